// What a fitted stream promises: bounded errors in few bytes, whatever the body and however it is played.
#include "tests/codec/link.h"
#include "tests/codec/samples.h"
#include "tests/support/test.h"

static const test_body person = {.point_count = 1500, .height = 1.8f, .training_frames = 60};

// The size of a frame with no corrections: its header, and an empty zstd frame.
enum { EMPTY_FRAME = 3 + 9 };

typedef struct stream {
    test_body body;
    uint32_t *order;
    test_link link;
} stream;

typedef struct summary {
    double rms_mm, worst_mm, mean_bytes;
} summary;

static stream open_stream(test_body body) {
    uint32_t *order = KM_NEW(uint32_t, body.point_count);
    km_buffer model = test_body_fit(body, order);
    stream opened = {body, order, test_link_open(model, km_best_kernels())};
    km_buffer_free(&model);
    return opened;
}

static void close_stream(stream *played) {
    test_link_close(&played->link);
    free(played->order);
}

// Sends `count` poses, `spacing` frames apart.
static summary play(stream *played, uint32_t first, uint32_t count, uint32_t spacing) {
    double millimetres = 1000 * test_body_unit(played->body);
    summary total = {0};
    for (uint32_t i = 0; i < count; i++) {
        test_body_points(played->body, played->order, first + i * spacing, played->link.points);
        test_errors errors = test_link_send(&played->link);
        total.rms_mm += errors.rms * errors.rms / count;
        total.worst_mm = fmax(total.worst_mm, errors.worst * millimetres);
        total.mean_bytes += (double)played->link.frame_size / count;
    }
    total.rms_mm = sqrt(total.rms_mm) * millimetres;
    return total;
}

static void assert_within_errors(summary played, double scale) {
    assert_between(played.rms_mm, 0, 1 * scale);
    assert_between(played.worst_mm, 0, 3 * scale);
}

TEST(errors_stay_bounded_long_after_the_training_frames) {
    stream played = open_stream(person);
    for (uint32_t first = 0; first < 900; first += 100) {
        summary part = play(&played, first, 100, 1);
        assert_within_errors(part, 1);
        assert_between(part.mean_bytes * 8 / person.point_count, 0, 2);
    }
    close_stream(&played);
}

TEST(skipped_poses_cost_bytes_and_not_accuracy) {
    stream played = open_stream(person);
    summary every = play(&played, 100, 50, 1), few = play(&played, 150, 50, 7);
    assert_within_errors(few, 1);
    assert_between(few.mean_bytes, every.mean_bytes, 7 * every.mean_bytes);
    close_stream(&played);
}

TEST(a_body_that_nothing_predicts_keeps_the_same_errors) {
    test_body noisy = person;
    for (int tenfold = 0; tenfold < 3; tenfold++) {
        noisy.roughness = 0.001f * powf(10, (float)tenfold);
        stream played = open_stream(noisy);
        assert_within_errors(play(&played, 100, 60, 1), 1);
        close_stream(&played);
    }
}

TEST(a_still_pose_settles_and_then_sends_nothing) {
    stream played = open_stream(person);
    play(&played, 0, 20, 1);
    play(&played, 20, 10, 0);
    assert_near(play(&played, 20, 100, 0).mean_bytes, EMPTY_FRAME, 1e-9);
    assert_within_errors(play(&played, 21, 30, 1), 1);
    close_stream(&played);
}

TEST(a_small_body_gets_errors_to_match) {
    test_body mouse = person;
    mouse.height = 0.05f;
    stream played = open_stream(mouse);
    assert_within_errors(play(&played, 0, 60, 1), 0.05);
    close_stream(&played);
}

TEST(points_coarser_than_the_errors_are_sent_exactly) {
    test_body giant = person;
    giant.height = 60;
    stream played = open_stream(giant);
    assert_near(play(&played, 0, 20, 1).worst_mm, 0, 0);
    close_stream(&played);
}

TEST(a_coarser_precision_trades_error_for_bytes) {
    stream played = open_stream(person);
    summary normal = play(&played, 0, 60, 1);
    km_vertex_encoder_set_precision(played.link.encoder, 4 * KM_NORMAL_PRECISION);
    summary coarse = play(&played, 60, 60, 1);
    assert_within_errors(coarse, 4);
    assert_between(coarse.mean_bytes, 0, 0.6 * normal.mean_bytes);
    km_vertex_encoder_set_precision(played.link.encoder, KM_NORMAL_PRECISION / 2);
    assert_within_errors(play(&played, 120, 60, 1), 0.5);
    close_stream(&played);
}

TEST(a_level_of_detail_sends_a_prefix_of_the_points) {
    stream played = open_stream(person);
    play(&played, 0, 5, 1);
    km_vertex_encoder_set_detail(played.link.encoder, 100);
    assert_within_errors(play(&played, 5, 30, 1), 1);
    assert_int_equal(km_vertex_decoder_detail(played.link.decoder), 112);
    const int16_t *points = km_vertex_decoder_points(played.link.decoder);
    for (size_t index = 0; index < 3 * played.link.stride; index++) {
        assert_true(index % played.link.stride < 112 || points[index] == 0);
    }
    km_vertex_encoder_set_detail(played.link.encoder, UINT32_MAX);
    assert_within_errors(play(&played, 35, 30, 1), 1);
    assert_int_equal(km_vertex_decoder_detail(played.link.decoder), person.point_count);
    close_stream(&played);
}

TEST(any_number_of_points_and_training_frames_works) {
    static const uint32_t sizes[][2] = {{1, 1},  {3, 1},  {3, 40},  {16, 2},
                                        {17, 2}, {33, 1}, {700, 1}, {66000, 2}};
    for (size_t i = 0; i < KM_COUNT_OF(sizes); i++) {
        stream played = open_stream((test_body){sizes[i][0], .height = 1.8f, .training_frames = sizes[i][1]});
        assert_within_errors(play(&played, 0, KM_MIN(100, 500000 / sizes[i][0]), 1), 1);
        close_stream(&played);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(errors_stay_bounded_long_after_the_training_frames),
        cmocka_unit_test(skipped_poses_cost_bytes_and_not_accuracy),
        cmocka_unit_test(a_body_that_nothing_predicts_keeps_the_same_errors),
        cmocka_unit_test(a_still_pose_settles_and_then_sends_nothing),
        cmocka_unit_test(a_small_body_gets_errors_to_match),
        cmocka_unit_test(points_coarser_than_the_errors_are_sent_exactly),
        cmocka_unit_test(a_coarser_precision_trades_error_for_bytes),
        cmocka_unit_test(a_level_of_detail_sends_a_prefix_of_the_points),
        cmocka_unit_test(any_number_of_points_and_training_frames_works),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
