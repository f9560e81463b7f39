#include "base/random.h"
#include "codec/coefficients.h"
#include "tests/support/test.h"

#include <math.h>
#include <string.h>

TEST(a_frame_has_the_bytes_that_the_format_says) {
    const float coefficients[16] = {0.4f, -1, 1.2f, -2, 0, 0, 0, 1};
    km_coefficient_state end = {0};
    uint8_t frame[KM_COEFFICIENT_FRAME_BOUND];
    assert_int_equal(km_coefficients_encode(&end, coefficients, 16, 16, frame), 4);
    assert_memory_equal(frame, ((uint8_t[]){16, 0x02, 0xe4, 0x80}),
                        4); // 0, 1, 2, 3, 0, 0, 0, 2 in two bits each.
    assert_int_equal(km_coefficients_encode(&end, coefficients, 16, 16, frame), 2);
    assert_memory_equal(frame, ((uint8_t[]){0, 0}), 2);
}

TEST(every_coefficient_comes_back_within_half_a_step) {
    km_random random = {9};
    for (int round = 0; round < 200; round++) {
        uint32_t count = KM_COMPONENT_GROUP * (1 + km_random_below(&random, 32)), precision = 16;
        km_coefficient_state sender = {0}, receiver = {0};
        for (int f = 0; f < 20; f++) {
            float sent[KM_MAX_COMPONENTS], got[KM_MAX_COMPONENTS], size = 0;
            for (uint32_t k = 0; k < count; k++) {
                size = k % KM_COMPONENT_GROUP ? size : exp2f(km_random_between(&random, -2, 17.9f));
                sent[k] = km_random_between(&random, -size, size);
            }
            precision = km_random_below(&random, 4) ? precision : 1 + km_random_below(&random, 255);
            uint8_t frame[KM_COEFFICIENT_FRAME_BOUND];
            size_t length = km_coefficients_encode(&sender, sent, count, precision, frame);
            km_error error;
            assert_ok(km_coefficients_decode(&receiver, frame, length, count, got, &error), error);
            for (uint32_t k = 0; k < count; k++) {
                assert_near(got[k], sent[k], precision / 32.0 + 3e-7 * fabsf(sent[k]));
            }
        }
    }
}

TEST(after_a_bad_frame_only_a_key_frame_is_taken) {
    km_coefficient_state end = {0};
    float got[8];
    km_error error;
    const uint8_t key[] = {16, 1, 0xff}, next[] = {0, 0};
    assert_int_equal(km_coefficients_decode(&end, next, 2, 8, got, &error), KM_ERROR_FORMAT);
    assert_ok(km_coefficients_decode(&end, key, 3, 8, got, &error), error);
    assert_ok(km_coefficients_decode(&end, next, 2, 8, got, &error), error);
    assert_near(got[7], -1, 0);
    assert_int_equal(km_coefficients_decode(&end, key, 2, 8, got, &error), KM_ERROR_FORMAT);
    assert_contains(error.message, "2 bytes, not 3");
    assert_int_equal(km_coefficients_decode(&end, next, 2, 8, got, &error), KM_ERROR_FORMAT);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_frame_has_the_bytes_that_the_format_says),
        cmocka_unit_test(every_coefficient_comes_back_within_half_a_step),
        cmocka_unit_test(after_a_bad_frame_only_a_key_frame_is_taken),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
