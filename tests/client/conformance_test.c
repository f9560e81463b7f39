// The recorded streams that every client must pass, and random damage to them.
#include "base/random.h"
#include "clients/c/inner.h"
#include "tests/client/cases.h"

#include <glob.h>
#include <zlib.h>

#define RESYNC KINEMESH__CLIENT_MESSAGE__BODY_RESYNC

static double number(const json_t *object, const char *key) {
    return json_number_value(json_object_get(object, key));
}

static void compare_frame(const km_replica *replica, const json_t *wanted) {
    const km_shape *shape = km_replica_latest(replica);
    assert_near(shape->placement.x, number(wanted, "x") / 10000, 1e-9);
    assert_near(shape->placement.z, number(wanted, "z") / 10000, 1e-9);
    require(shape->placement.heading == (float)number(wanted, "heading"));
    size_t stride = replica->asset->info.point_stride,
           count = shape->level ? shape->level->point_count : replica->asset->info.point_count;
    assert_int_equal(count, number(wanted, "point_count"));
    const json_t *samples = json_object_get(wanted, "points");
    assert_int_equal(shape->basis, samples != NULL);
    if (samples) {
        int16_t *points = KM_NEW(int16_t, 3 * stride);
        km_basis_expand(replica->asset->basis, shape->coefficients, points);
        for (size_t i = 0; i < json_array_size(samples); i++) {
            size_t sampled = i % 3 * stride + i / 3 * 16;
            assert_near(points[sampled], json_number_value(json_array_get(samples, i)), 1);
        }
        free(points);
        return;
    }
    uLong crc = 0;
    for (size_t i = 0; i < 3 * count; i++) {
        uint16_t value = (uint16_t)shape->points[i % 3 * stride + i / 3];
        crc = crc32(crc, (uint8_t[]){(uint8_t)value, value >> 8}, 2);
    }
    assert_int_equal(crc, number(wanted, "crc"));
}

static void play_step(km_client *client, const uint32_t characters[2], const json_t *step) {
    km_buffer message = test_case_message(step);
    require(km_client_feed(client, message.bytes, (uint32_t)message.size) == KM_CLIENT_OK);
    km_buffer_free(&message);
    const json_t *frames = json_object_get(step, "frames");
    size_t delivered = 0;
    int errors = 0;
    for (const km_client_news *news; (news = km_client_next(client));) {
        assert_int_not_equal(news->kind, KM_CLIENT_DISCONNECTED);
        errors += news->kind == KM_CLIENT_DAMAGED && news->text;
        if (news->kind == KM_CLIENT_FRAME) {
            const json_t *wanted = json_array_get(frames, delivered++);
            require(wanted && news->character == characters[(int)number(wanted, "instance")]);
            compare_frame(km_client_replica(client, news->character), wanted);
        }
    }
    assert_int_equal(delivered, json_array_size(frames));
    assert_int_equal(errors, json_is_true(json_object_get(step, "error")));
    assert_int_equal(test_count_output(client, RESYNC), errors);
}

TEST(every_case_passes) {
    glob_t found;
    require(glob(TEST_CASES "/*.json", 0, NULL, &found) == 0 && found.gl_pathc >= 5);
    for (size_t i = 0; i < found.gl_pathc; i++) {
        json_t *recorded = test_case_load(strrchr(found.gl_pathv[i], '/') + 1),
               *steps = json_object_get(recorded, "steps");
        uint32_t characters[2];
        km_client *client = test_case_client((km_client_options){0}, NULL, characters);
        for (size_t step = 0; step < json_array_size(steps); step++) {
            play_step(client, characters, json_array_get(steps, step));
        }
        km_client_destroy(client);
        json_decref(recorded);
    }
    globfree(&found);
}

// Returns the kind of news that the damage made.
static uint32_t damage(km_client *client, const json_t *step, km_random *random) {
    km_buffer message = test_case_message(step);
    uint32_t place = km_random_below(random, km_random_below(random, 8) ? (uint32_t)message.size : 2);
    message.bytes[place] ^= 1 + km_random_below(random, 255);
    km_client_feed(client, message.bytes, km_random_below(random, 2) ? place : (uint32_t)message.size);
    km_buffer_free(&message);
    const km_client_news *news = km_client_next(client);
    require(news && news->text);
    return news->kind;
}

TEST(no_damage_to_a_tick_reaches_a_mesh) {
    json_t *recorded = test_case_load("views.json"), *steps = json_object_get(recorded, "steps");
    km_random random = {6};
    for (int trial = 0; trial < 200; trial++) {
        uint32_t characters[2], hit = km_random_below(&random, (uint32_t)json_array_size(steps));
        km_client *client = test_case_client((km_client_options){0}, NULL, characters);
        for (size_t step = 0; step < hit; step++) {
            play_step(client, characters, json_array_get(steps, step));
        }
        uint32_t kind = damage(client, json_array_get(steps, hit), &random);
        assert_int_equal(test_count_output(client, RESYNC), kind == KM_CLIENT_DAMAGED);
        // Changes of view bring key frames, so some later frames come through. They must be right.
        for (size_t step = hit + 1; step < json_array_size(steps); step++) {
            km_buffer message = test_case_message(json_array_get(steps, step));
            km_client_feed(client, message.bytes, (uint32_t)message.size);
            km_buffer_free(&message);
            const json_t *frames = json_object_get(json_array_get(steps, step), "frames");
            for (const km_client_news *news; (news = km_client_next(client));) {
                if (news->kind == KM_CLIENT_FRAME) {
                    compare_frame(km_client_replica(client, news->character),
                                  json_array_get(frames, news->character == characters[1]));
                }
            }
        }
        km_client_destroy(client);
    }
    json_decref(recorded);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_case_passes),
        cmocka_unit_test(no_damage_to_a_tick_reaches_a_mesh),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
