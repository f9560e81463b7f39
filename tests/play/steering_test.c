// Paths, headings and the rules of the graph.
#include "base/memory.h"
#include "tests/puppet/stage.h"

static km_character *athlete;

// Returns the seconds that it took.
static float finish_path(stage *s) {
    int frames = 0;
    for (s->story[0] = '\0'; !strstr(s->story, "end"); stage_step(s)) {
        require(++frames < 60 * PUPPET_FPS);
    }
    return (float)frames / PUPPET_FPS;
}

TEST(five_points_on_a_circle_give_that_circle) {
    stage s = stage_open(athlete);
    stage_do(&s, "path 0,0 3,3 6,0 3,-3 0,0 speed=1.5");
    float sum = 0, frames = 0;
    for (; !strstr(s.story, "end"); stage_step(&s)) {
        require(++frames < 20 * PUPPET_FPS);
        sum += fabsf(km_distance(stage_place(&s), (km_vec3){3, 0, 0}) - 3);
    }
    assert_between(sum / frames, 0, 0.03);
    assert_near(frames / PUPPET_FPS, 6 * KM_PI / 1.5 + 1, 0.7);
    stage_wait(&s, 3);
    assert_near(km_length(stage_place(&s)), 0, 0.05);
    assert_string_equal(s.story, "+idle +move -idle +idle end -move ");
}

TEST(it_slows_for_a_bend_and_speeds_up_after) {
    stage s = stage_open(athlete);
    stage_do(&s, "path 0,0 0,3 0,6 0,7 0.7,7.7 1.4,7 1.4,6 1.4,3 1.4,-3 speed=2");
    float before = 0, at_bend = INFINITY, after = 0;
    for (int f = 0; f < 15 * PUPPET_FPS; f++) {
        km_vec3 from = stage_place(&s);
        stage_step(&s);
        float speed = km_distance(from, stage_place(&s)) * PUPPET_FPS;
        at_bend = from.z > 7 ? fminf(at_bend, speed) : at_bend;
        before = from.x < 0.5f ? fmaxf(before, speed) : before;
        after = from.x > 1 ? fmaxf(after, speed) : after;
    }
    assert_true(before > 1.9f && after > 1.9f);
    assert_between(at_bend, 0.5, 1.4);
}

TEST(it_gets_to_a_point_on_any_side_however_near) {
    stage s = stage_open(athlete);
    for (int i = 0; i < 120; i++) {
        float distance = 0.02f * powf(1.6f, (float)(i % 12));
        float angle = s.step.pose.placement.heading * KM_RADIANS_PER_DEGREE + 2.4f * (float)i;
        km_vec3 target = km_add(stage_place(&s), km_turn(km_yaw_of(angle), (km_vec3){0, 0, distance}));
        char *line = km_format("goto %f,%f speed=%d", target.x, target.z, 1 + i % 2);
        stage_do(&s, line);
        free(line);
        assert_between(finish_path(&s), 0, 6 + distance);
        stage_wait(&s, (float)(i % 3));
        assert_near(km_distance(stage_place(&s), target), 0, 0.1);
    }
}

TEST(a_path_that_turns_straight_back_ends) {
    stage s = stage_open(athlete);
    stage_do(&s, "path 0,0 0,3 0,3 0,0.5");
    finish_path(&s);
    assert_near(km_distance(stage_place(&s), (km_vec3){0, 0, 0.5f}), 0, 0.1);
}

TEST(a_heading_is_kept_through_a_jump_until_the_speed_is_zero) {
    stage s = stage_open(athlete);
    stage_do(&s, "head heading=-120 speed=1.5");
    stage_wait(&s, 2);
    stage_do(&s, "motion jump");
    stage_wait(&s, 0.5f);
    stage_do(&s, "head heading=170 speed=1.5");
    stage_wait(&s, 6);
    km_vec3 from = stage_place(&s);
    stage_wait(&s, 4);
    km_vec3 way = km_subtract(stage_place(&s), from);
    assert_near(atan2f(way.x, way.z) / KM_RADIANS_PER_DEGREE, 170, 1.5);
    assert_near(km_length(way), 6, 0.15);
    stage_do(&s, "head heading=170 speed=0");
    stage_wait(&s, 1);
    assert_string_equal(s.story, "+idle +move -idle +jump -move +move -jump +idle -move ");
}

TEST(with_one_straight_clip_steering_is_the_only_turn_and_it_stops_by_freezing) {
    km_character *c = puppet_build("lone", 2, &(puppet_clip){"walk", 2.5f, 1.2f, 0.9f}, 1, "");
    stage s = stage_open(c);
    stage_do(&s, "set turn=-30");
    stage_wait(&s, 3);
    assert_near(s.step.pose.placement.heading, -84, 2); // Easing in costs 0.2 s.
    stage_do(&s, "goto 4,-2");
    finish_path(&s);
    stage_wait(&s, 2);
    assert_near(km_distance(stage_place(&s), (km_vec3){4, 0, -2}), 0, 0.1);
    stage_do(&s, "motion walk");
    stage_wait(&s, 3);
    assert_between(km_distance(stage_place(&s), (km_vec3){4, 0, -2}), 3, 3.7);
    km_character_close(c);
}

static void expect_arrival(const km_character *character, const char *first, const char *then,
                           km_vec3 target) {
    stage s = stage_open(character);
    stage_do(&s, first);
    stage_wait(&s, 3);
    target = km_add(stage_place(&s), target);
    char *line = km_format("goto %f,%f", target.x, target.z);
    stage_do(&s, line);
    free(line);
    finish_path(&s);
    stage_wait(&s, 2);
    assert_near(km_distance(stage_place(&s), target), 0, 0.1);
    assert_string_equal(stage_motion(&s), then);
}

TEST(a_point_just_behind_a_runner_is_come_back_to) {
    expect_arrival(athlete, "motion move speed=2", "idle", (km_vec3){0, 0, -0.4f});
    expect_arrival(athlete, "motion move speed=2", "idle", (km_vec3){0.55f, 0, 0});
}

TEST(a_jump_on_the_last_step_of_a_path_does_not_lose_its_end) {
    stage s = stage_open(athlete);
    stage_do(&s, "goto 0,3");
    for (s.story[0] = '\0'; !strstr(s.story, "+idle"); stage_step(&s)) {
        require(stage_place(&s).z < 3);
    }
    stage_do(&s, "motion jump");
    finish_path(&s);
    assert_contains(s.story, "+jump");
    assert_near(stage_place(&s).z, 3, 0.1);
}

TEST(odd_gaits_get_there_too) {
    const puppet_clip clips[] = {{"back", 2.5f, -1, 1},      {"idle", 2.4f, .swing = 5},
                                 {"left", 2.5f, 1, 1, 40},   {"sharp", 2.5f, 1, 1, 80},
                                 {"walk", 2.5f, 1.3f, 0.9f}, {"flap", 2.4f, .swing = 80}};
    const struct {
        const char *motions, *first, *then;
    } cases[] = {
        {"{back: {loop: true, clips: [back]}, idle: {loop: true, clips: [idle]}}", "motion back", "idle"},
        {"{go: {loop: true, parameters: [turn], clips: [left, sharp]}}", "motion go", "go"},
        {"{go: {loop: true, parameters: [speed], clips: [idle, walk]}}", "motion go", "go"},
        {"{flap: {loop: true, clips: [flap]}, sharp: {loop: true, clips: [sharp]}, walk: {loop: true, clips: "
         "[walk]},"
         " idle: {loop: true, clips: [idle]}}",
         "motion flap", "idle"},
    };
    for (size_t i = 0; i < KM_COUNT_OF(cases); i++) {
        char *rest = km_format("motions: %s\n", cases[i].motions);
        km_character *c = puppet_build("odd", 2, clips, KM_COUNT_OF(clips), rest);
        expect_arrival(c, cases[i].first, cases[i].then, (km_vec3){-3, 0, 1});
        km_character_close(c);
        free(rest);
    }
}

TEST(rules_forbid_transitions_and_route_them_through_clips) {
    km_character *c = test_build(puppet_write_athlete("ruled", "tolerance: 0.1\ntransitions:\n"
                                                               "  - {from: \"*\", to: wave, allow: false}\n"
                                                               "  - {from: idle, to: wave}\n"
                                                               "  - {from: \"*\", to: leap, allow: false}\n"
                                                               "  - {from: move, to: idle, via: halt}\n"),
                                 "ruled.kmc");
    assert_contains(puppet_warnings(), "no allowed transitions lead from idle to leap");
    stage s = stage_open(c);
    assert_int_equal(stage_try(&s, "motion leap"), KM_ERROR_INVALID);
    assert_contains(s.error.message, "no allowed transitions lead from idle to leap");
    stage_do(&s, "motion move speed=0.9");
    stage_wait(&s, 2);
    s.story[0] = '\0';
    stage_do(&s, "motion wave");
    stage_wait(&s, 4);
    assert_string_equal(s.story,
                        "-move +idle +wave -idle "); // Move ends before idle starts: halt lay between.

    stage_do(&s, "motion move");
    stage_wait(&s, 2);
    s.story[0] = '\0';
    stage_do(&s, "motion idle");
    stage_wait(&s, 0.1f);
    stage_do(&s, "motion move");
    stage_wait(&s, 2);
    assert_string_equal(stage_motion(&s), "move");
    assert_null(strstr(s.story, "idle"));
    km_character_close(c);
}

int main(void) {
    athlete = test_build(puppet_write_athlete("athlete", ""), "athlete.kmc");
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(five_points_on_a_circle_give_that_circle),
        cmocka_unit_test(it_slows_for_a_bend_and_speeds_up_after),
        cmocka_unit_test(it_gets_to_a_point_on_any_side_however_near),
        cmocka_unit_test(a_path_that_turns_straight_back_ends),
        cmocka_unit_test(a_heading_is_kept_through_a_jump_until_the_speed_is_zero),
        cmocka_unit_test(with_one_straight_clip_steering_is_the_only_turn_and_it_stops_by_freezing),
        cmocka_unit_test(a_point_just_behind_a_runner_is_come_back_to),
        cmocka_unit_test(a_jump_on_the_last_step_of_a_path_does_not_lose_its_end),
        cmocka_unit_test(odd_gaits_get_there_too),
        cmocka_unit_test(rules_forbid_transitions_and_route_them_through_clips),
    };
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    km_character_close(athlete);
    return failures;
}
