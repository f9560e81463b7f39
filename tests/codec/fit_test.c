// The fitter's searches against brute force, and its weights against known answers.
#include "codec/neighbour_weights.h"
#include "codec/point_tree.h"
#include "tests/codec/link.h"
#include "tests/codec/samples.h"
#include "tests/support/test.h"

#include <stdbool.h>

enum { POINTS = 500 };

// Whole numbers, so that distances are exact in floats. Many points coincide.
static km_track *make_tracks(void) {
    km_random random = {1};
    km_track *tracks = KM_NEW(km_track, POINTS);
    for (int point = 0; point < POINTS; point++) {
        int u = (int)km_random_below(&random, 25), v = (int)km_random_below(&random, 25);
        for (int i = 0; i < KM_TRACK_SIZE; i++) {
            tracks[point].at[i] = (float)(u * (i % 5 - 2) + v * (i % 3) + u * v % (i + 1));
        }
    }
    return tracks;
}

static double distance(const km_track *a, const km_track *b) {
    double sum = 0;
    for (int i = 0; i < KM_TRACK_SIZE; i++) {
        sum += (a->at[i] - b->at[i]) * (a->at[i] - b->at[i]);
    }
    return sum;
}

TEST(each_point_in_the_order_is_the_farthest_from_those_before) {
    km_track *tracks = make_tracks();
    uint32_t order[POINTS];
    km_point_tree_free(km_point_tree_create(tracks, POINTS, order));
    double gaps[POINTS];
    for (int point = 0; point < POINTS; point++) {
        gaps[point] = INFINITY;
    }
    for (int rank = 0; rank < POINTS; rank++) {
        double chosen = gaps[order[rank]];
        assert_true(chosen >= 0); // No point comes twice.
        for (int point = 0; point < POINTS; point++) {
            assert_true(gaps[point] <= chosen);
            gaps[point] = fmin(gaps[point], distance(&tracks[point], &tracks[order[rank]]));
        }
        gaps[order[rank]] = -1;
    }
    free(tracks);
}

TEST(no_earlier_point_is_nearer_than_those_found) {
    enum { WANTED = 12 };
    km_track *tracks = make_tracks();
    uint32_t order[POINTS], ranks[WANTED];
    km_point_tree *tree = km_point_tree_create(tracks, POINTS, order);
    for (uint32_t limit = 1; limit < POINTS; limit++) {
        const km_track *track = &tracks[order[limit]];
        uint32_t count = km_point_tree_nearest(tree, track, limit, WANTED, ranks);
        assert_int_equal(count, KM_MIN(limit, WANTED));
        bool found[POINTS] = {false};
        double reach = 0;
        for (uint32_t i = 0; i < count; i++) {
            require(ranks[i] < limit && !found[ranks[i]]);
            assert_true(distance(track, &tracks[order[ranks[i]]]) >= reach);
            reach = distance(track, &tracks[order[ranks[i]]]);
            found[ranks[i]] = true;
        }
        for (uint32_t rank = 0; rank < limit; rank++) {
            assert_true(found[rank] || distance(track, &tracks[order[rank]]) >= reach);
        }
    }
    km_point_tree_free(tree);
    free(tracks);
}

TEST(independent_candidates_are_weighted_by_inverse_variance) {
    static const double variances[] = {99, 2, 99, 4, 8, 99, 16, 32, 99, 32};
    km_candidates candidates = {.count = KM_COUNT_OF(variances)};
    for (uint32_t i = 0; i < candidates.count; i++) {
        candidates.products[i][i] = variances[i];
    }
    km_neighbour neighbours[KM_NEIGHBOURS];
    km_choose_neighbours(&candidates, neighbours);
    for (int k = 0; k < KM_NEIGHBOURS; k++) {
        assert_near(neighbours[k].weight, 64 / variances[neighbours[k].number], 0);
    }
}

TEST(weights_that_would_not_fit_a_byte_are_held_to_one) {
    // Candidates at 100 to 107 along a line from the point: reaching it exactly takes weights of about 10.
    km_candidates candidates = {.count = 8};
    for (uint32_t a = 0; a < candidates.count; a++) {
        for (uint32_t b = 0; b < candidates.count; b++) {
            candidates.products[a][b] = (100.0 + a) * (100.0 + b) + (a == b ? 0.001 : 0);
        }
    }
    km_neighbour neighbours[KM_NEIGHBOURS];
    km_choose_neighbours(&candidates, neighbours);
    int sum = 0;
    for (int k = 0; k < KM_NEIGHBOURS; k++) {
        assert_between(neighbours[k].weight, INT8_MIN, INT8_MAX);
        sum += neighbours[k].weight;
    }
    assert_int_equal(sum, 64);
}

TEST(the_model_does_not_depend_on_the_number_of_threads) {
    const test_body body = {.point_count = POINTS, .height = 1.8f, .training_frames = 20};
    uint32_t orders[2][POINTS];
    setenv("KINEMESH_THREADS", "1", 1);
    km_buffer one = test_body_fit(body, orders[0]);
    setenv("KINEMESH_THREADS", "5", 1);
    km_buffer five = test_body_fit(body, orders[1]);
    unsetenv("KINEMESH_THREADS");
    assert_memory_equal(orders[0], orders[1], sizeof orders[0]);
    assert_int_equal(one.size, five.size);
    assert_memory_equal(one.bytes, five.bytes, one.size);
    km_buffer_free(&one);
    km_buffer_free(&five);
}

TEST(points_that_coincide_or_are_not_finite_still_give_a_model) {
    static const km_vec3 positions[3 * POINTS] = {[7] = {NAN, 0, 0}, [POINTS + 9] = {0, INFINITY, -1e30f}};
    const km_training_run runs[] = {{0, NULL}, {1, positions}, {3, positions}};
    km_vertex_training training = {POINTS, 0.0001f, 1.8f, KM_COUNT_OF(runs), runs};
    uint32_t order[POINTS];
    km_buffer model = {0};
    km_vertex_model_fit(&training, order, &model);
    test_link link = test_link_open(model, km_best_kernels());
    for (int point = 0; point < POINTS; point++) {
        link.points[point] = (int16_t)(37 * point);
    }
    assert_between(test_link_send(&link).worst, 0, 30);
    test_link_close(&link);
    km_buffer_free(&model);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_point_in_the_order_is_the_farthest_from_those_before),
        cmocka_unit_test(no_earlier_point_is_nearer_than_those_found),
        cmocka_unit_test(independent_candidates_are_weighted_by_inverse_variance),
        cmocka_unit_test(weights_that_would_not_fit_a_byte_are_held_to_one),
        cmocka_unit_test(the_model_does_not_depend_on_the_number_of_threads),
        cmocka_unit_test(points_that_coincide_or_are_not_finite_still_give_a_model),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
