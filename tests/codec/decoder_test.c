// The format as docs/vertex-stream.md gives it, and what happens to bytes that break it.
#include "tests/codec/link.h"
#include "tests/codec/samples.h"
#include "tests/support/test.h"

// The worked example of the document.
static const uint8_t example_model[] = {
    'K', 'M',  'V', 'S',  1, 17, 0x64, 0x7f, 2,          //
    1,   0x20, 2,   0x50,                                //
    0,   0x50, 1,   0xf0, 0, 0,  0,    0,    0, 0, 0, 0, //
};
static const uint8_t example_key[] = {
    1,    0,    16,                              //
    0x28, 0xb5, 0x2f, 0xfd, 0x20, 5, 0x29, 0, 0, //
    0x02, 0x08, 0x09, 0xb5, 0x01,                //
};
static const uint8_t example_delta[] = {
    0,    1,    32,                              //
    0x28, 0xb5, 0x2f, 0xfd, 0x20, 1, 0x09, 0, 0, //
    0x01,                                        //
};

static test_link open_example(void) {
    return test_link_open((km_buffer){.bytes = (uint8_t *)example_model, .size = sizeof example_model},
                          km_best_kernels());
}

// From a block of exactly `size` bytes, so that the sanitizer sees a read past the end.
static km_status decode(test_link *link, const uint8_t *frame, size_t size, km_error *error) {
    uint8_t *copy = km_duplicate(frame, size, 1);
    km_status status = km_vertex_decode(link->decoder, copy, size, error);
    free(copy);
    return status;
}

static km_status try_model(const uint8_t *bytes, size_t size, km_error *error) {
    uint8_t *copy = km_duplicate(bytes, size, 1);
    km_vertex_model *model;
    km_status status = km_vertex_model_open(copy, size, &model, error);
    assert_true((status == KM_OK) == (model != NULL));
    km_vertex_model_close(model);
    free(copy);
    return status;
}

TEST(the_documented_example_decodes_to_the_documented_points) {
    test_link link = open_example();
    km_error error;
    assert_ok(decode(&link, example_key, sizeof example_key, &error), error);
    const int16_t after_key[96] = {[0] = 20, [1] = -2, [16] = 26, [32 + 16] = -5};
    assert_memory_equal(km_vertex_decoder_points(link.decoder), after_key, sizeof after_key);
    assert_ok(decode(&link, example_delta, sizeof example_delta, &error), error);
    const int16_t after_delta[96] = {[0] = 16, [1] = -2, [16] = 21, [32 + 16] = -5};
    assert_memory_equal(km_vertex_decoder_points(link.decoder), after_delta, sizeof after_delta);
    test_link_close(&link);
}

typedef struct fault {
    size_t offset;
    uint8_t value;
    km_status status;
    const char *words;
} fault;

TEST(each_fault_in_a_model_is_named) {
    static const fault faults[] = {
        {0, 'X', KM_ERROR_FORMAT, "KMVS"},   {4, 2, KM_ERROR_VERSION, "version 2"},
        {5, 0, KM_ERROR_FORMAT, "header"},   {5, 16, KM_ERROR_FORMAT, "do not cover"},
        {5, 18, KM_ERROR_FORMAT, "cut off"}, {8, 17, KM_ERROR_FORMAT, "header"},
        {9, 2, KM_ERROR_FORMAT, "a tier"},   {15, 16, KM_ERROR_FORMAT, "earlier group"},
    };
    for (const fault *each = faults; each < faults + KM_COUNT_OF(faults); each++) {
        uint8_t model[sizeof example_model];
        memcpy(model, example_model, sizeof model);
        model[each->offset] = each->value;
        km_error error;
        assert_int_equal(try_model(model, sizeof model, &error), each->status);
        assert_contains(error.message, each->words);
    }
}

TEST(each_fault_in_a_frame_is_named) {
    static const fault faults[] = {
        {0, 5, KM_ERROR_VERSION, "unknown flags"},   {0, 3, KM_ERROR_FORMAT, "header"},
        {0, 0, KM_ERROR_INVALID, "key frame"},       {2, 0, KM_ERROR_FORMAT, "header"},
        {3, 0x27, KM_ERROR_FORMAT, "zstd"},          {7, 0, KM_ERROR_FORMAT, "give its size"},
        {8, 4, KM_ERROR_FORMAT, "damaged"},          {16, 2, KM_ERROR_FORMAT, "a correction"},
        {16, 0x81, KM_ERROR_FORMAT, "a correction"},
    };
    test_link link = open_example();
    for (const fault *each = faults; each < faults + KM_COUNT_OF(faults); each++) {
        uint8_t frame[sizeof example_key];
        memcpy(frame, example_key, sizeof frame);
        frame[each->offset] = each->value;
        km_error error;
        assert_int_equal(decode(&link, frame, sizeof frame, &error), each->status);
        assert_contains(error.message, each->words);
    }
    test_link_close(&link);
}

TEST(nothing_cut_off_or_too_long_is_accepted) {
    uint8_t model[sizeof example_model + 1] = {0}, frame[sizeof example_key + 1] = {0};
    memcpy(model, example_model, sizeof example_model);
    memcpy(frame, example_key, sizeof example_key);
    for (size_t size = 0; size <= sizeof model; size++) {
        assert_int_equal(try_model(model, size, NULL),
                         size == sizeof example_model ? KM_OK : KM_ERROR_FORMAT);
    }
    test_link link = open_example();
    for (size_t size = 0; size <= sizeof frame; size++) {
        assert_int_equal(decode(&link, frame, size, NULL),
                         size == sizeof example_key ? KM_OK : KM_ERROR_FORMAT);
    }
    test_link_close(&link);
}

TEST(a_lost_frame_is_noticed_and_a_key_frame_recovers) {
    test_link link = open_example();
    test_link_send(&link);
    link.points[0] = 1000;
    test_link_encode(&link);
    for (int frame = 0; frame < 300; frame++) { // Past the point where the sequence number comes round.
        test_link_encode(&link);
        assert_int_equal(decode(&link, link.frame, link.frame_size, NULL), KM_ERROR_INVALID);
    }
    km_vertex_encoder_request_key(link.encoder);
    assert_between(test_link_send(&link).worst, 0, 8);
    assert_between(test_link_send(&link).worst, 0, 8);
    test_link_close(&link);
}

static void scramble(km_random *random, uint8_t *bytes, size_t size) {
    for (uint32_t count = 1 + km_random_below(random, 3); count > 0; count--) {
        size_t place = km_random_below(random, size);
        bytes[place] = (uint8_t)km_random_bits(random);
    }
}

TEST(a_scrambled_frame_that_is_refused_leaves_the_points_alone) {
    km_random random = {3};
    km_buffer model = test_wild_model(&random, 200);
    test_link link = test_link_open(model, km_best_kernels());
    int16_t *before = km_allocate(link.points_size, 1);
    int refused = 0;
    for (int trial = 0; trial < 4000; trial++) {
        test_wild_settings(&random, link.point_count, link.encoder);
        test_wild_points(&random, link.point_count, link.points);
        km_vertex_encoder_request_key(link.encoder);
        test_link_encode(&link);
        scramble(&random, link.frame, link.frame_size);
        memcpy(before, km_vertex_decoder_points(link.decoder), link.points_size);
        if (decode(&link, link.frame, link.frame_size, NULL) != KM_OK) {
            assert_memory_equal(km_vertex_decoder_points(link.decoder), before, link.points_size);
            refused++;
        }
    }
    assert_in_range(refused, 100, 3900);
    free(before);
    test_link_close(&link);
    km_buffer_free(&model);
}

TEST(a_scrambled_model_is_refused_or_carries_a_stream) {
    km_random random = {4};
    int refused = 0;
    for (int trial = 0; trial < 1500; trial++) {
        km_buffer model = test_wild_model(&random, 1 + km_random_below(&random, 60));
        scramble(&random, model.bytes, model.size);
        if (try_model(model.bytes, model.size, NULL) == KM_OK) {
            test_link link = test_link_open(model, km_best_kernels());
            test_wild_points(&random, link.point_count, link.points);
            test_link_send(&link);
            test_link_close(&link);
        } else {
            refused++;
        }
        km_buffer_free(&model);
    }
    assert_in_range(refused, 100, 1400);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_documented_example_decodes_to_the_documented_points),
        cmocka_unit_test(each_fault_in_a_model_is_named),
        cmocka_unit_test(each_fault_in_a_frame_is_named),
        cmocka_unit_test(nothing_cut_off_or_too_long_is_accepted),
        cmocka_unit_test(a_lost_frame_is_noticed_and_a_key_frame_recovers),
        cmocka_unit_test(a_scrambled_frame_that_is_refused_leaves_the_points_alone),
        cmocka_unit_test(a_scrambled_model_is_refused_or_carries_a_stream),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
