// Plans for whole characters, judged on the vertices that come out.
#include "tests/plan/planning.h"

static km_character *athlete;

static int start(void **state) {
    (void)state;
    athlete = test_build(puppet_write_athlete("athlete", ""), "athlete.kmc");
    return 0;
}

static int stop(void **state) {
    (void)state;
    km_character_close(athlete);
    return 0;
}

static void expect_keys(km_watch *watch, const km_plan *plan, const km_key_frame *keys, uint32_t count) {
    require(plan->key_count == count);
    require(plan->key_starts[0] == 0 && plan->key_starts[plan->key_count - 1] == plan->frame_count - 1);
    km_plan_playback playback = {0};
    uint32_t key = 0;
    while (km_plan_step(watch->character, plan, &playback, &watch->step)) {
        for (; key < count && plan->key_starts[key] == playback.frame - 1; key++) {
            assert_between(test_key_miss(watch, keys[key]), 0, 1e-4);
        }
    }
    assert_int_equal(key, plan->key_count);
}

static void expect_true_plans(const km_character *character, int count) {
    km_watch watch = km_watch_create(character);
    km_gauge *gauge = km_gauge_create(&watch);
    km_quality takes = km_audit_takes(&watch, gauge);
    km_random random = {8};
    for (int i = 0; i < count; i++) {
        km_key_frame keys[5];
        uint32_t key_count = 2 + km_random_below(&random, 4);
        for (uint32_t k = 0; k < key_count; k++) {
            keys[k] = test_random_key(character, &random);
        }
        km_plan plan = test_plan(character, keys, key_count, i % 3 ? km_random_between(&random, 0, 15) : NAN,
                                 i % 4 ? 5 + i % 24 : NAN);
        expect_keys(&watch, &plan, keys, key_count);
        km_plan_audit audit = km_audit_plan(&watch, gauge, &plan);
        assert_near(audit.metres, plan.metres, 0.02 + 0.01 * plan.metres);
        assert_near(audit.seconds, plan.seconds, 1e-6);
        assert_between(audit.quality.jolt, 0, 1.001 * takes.jolt);
        assert_between(plan.bound, 0, plan.cost);
        km_plan_free(&plan);
    }
    km_gauge_free(gauge);
    km_watch_free(&watch);
}

TEST(the_output_passes_every_key_frame_goes_as_far_as_is_said_and_never_jolts) {
    expect_true_plans(athlete, 24);
}

TEST(the_same_holds_for_captures) {
    static const char *const names[] = {"walker", "horse", "actor"};
    for (size_t i = 0; i < KM_COUNT_OF(names); i++) {
        km_character *character = test_capture(names[i]);
        expect_true_plans(character, 12);
        km_character_close(character);
    }
}

TEST(targets_are_met_together_and_alone) {
    static const double targets[][2] = {{10, 20}, {12, 8}, {3, 30}, {7, NAN}, {NAN, 9}};
    for (size_t i = 0; i < KM_COUNT_OF(targets); i++) {
        km_plan plan = test_plan(athlete, TEST_KEYS({"idle", 0}, {"slow", 30}), targets[i][0], targets[i][1]);
        assert_false(fabs(plan.metres - targets[i][0]) > 0.3 || fabs(plan.seconds - targets[i][1]) > 0.35);
        km_plan_free(&plan);
    }
}

TEST(with_no_target_two_frames_of_one_take_give_what_lies_between) {
    km_plan plan = test_plan(athlete, TEST_KEYS({"slow", 10}, {"slow", 40}), NAN, NAN);
    require(plan.optimal && plan.cost == 0 && plan.segment_count == 1 && plan.frame_count == 31);
    assert_near(plan.metres, 0.8, 0.02);
    km_plan_free(&plan);
}

// Its fastest clip makes 2 m/s. A metre short costs as much as 1.1 s late.
TEST(an_impossible_target_gets_the_nearest_plan) {
    km_plan plan = test_plan(athlete, TEST_KEYS({"fast", 20}, {"fast", 30}), 20, 2);
    assert_near(plan.metres, 20, 0.7);
    assert_near(plan.seconds, 10, 0.5);
    km_plan_free(&plan);
}

TEST(a_plan_too_long_for_a_player_to_hold_comes_out_whole) {
    const km_key_frame keys[] = {{"idle", 3}, {"high", 40}};
    km_plan plan = test_plan(athlete, keys, 2, 3000, 2400);
    require(plan.segment_count > 2 * KM_MAX_ITINERARY_BRIDGES);
    km_watch watch = km_watch_create(athlete);
    km_gauge *gauge = km_gauge_create(&watch);
    expect_keys(&watch, &plan, keys, KM_COUNT_OF(keys));
    km_plan_audit audit = km_audit_plan(&watch, gauge, &plan);
    assert_near(audit.metres, 3000, 15);
    assert_near(audit.seconds, 2400, 2);
    assert_between(audit.quality.jolt, 0, 1.01 * km_audit_takes(&watch, gauge).jolt);
    km_gauge_free(gauge);
    km_watch_free(&watch);
    km_plan_free(&plan);
}

TEST(bad_requests_get_the_reason) {
    km_key_frame idle = {"idle", 0};
    test_no_plan(athlete, idle, (km_key_frame){"sprint", 0}, "no clip \"sprint\"; it has idle, slow");
    test_no_plan(athlete, (km_key_frame){"idle", 72}, idle, "idle has no frame 72; it has 0 to 71");
    test_no_plan(athlete, (km_key_frame){"slow", 74}, idle,
                 "the last transition out of slow leaves at frame");
    test_no_plan(athlete, idle, (km_key_frame){"slow", 0},
                 "the earliest frame of slow that can be reached is");
    const km_plan_request bad[] = {{TEST_KEYS(idle), 1, 1, 1},
                                   {TEST_KEYS(idle, idle), -1, 1, 1},
                                   {TEST_KEYS(idle, idle), 1, INFINITY, 1},
                                   {TEST_KEYS(idle, idle), 1, 1, NAN}};
    static const char *const words[] = {"key frames", "distance", "time", "deadline"};
    for (size_t i = 0; i < KM_COUNT_OF(bad); i++) {
        km_error error;
        assert_int_equal(km_plan_find(athlete, &bad[i], &(km_plan){0}, &error), KM_ERROR_INVALID);
        assert_contains(error.message, words[i]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_output_passes_every_key_frame_goes_as_far_as_is_said_and_never_jolts),
        cmocka_unit_test(the_same_holds_for_captures),
        cmocka_unit_test(targets_are_met_together_and_alone),
        cmocka_unit_test(with_no_target_two_frames_of_one_take_give_what_lies_between),
        cmocka_unit_test(an_impossible_target_gets_the_nearest_plan),
        cmocka_unit_test(a_plan_too_long_for_a_player_to_hold_comes_out_whole),
        cmocka_unit_test(bad_requests_get_the_reason),
    };
    return cmocka_run_group_tests(tests, start, stop);
}
