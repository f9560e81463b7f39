// Motions, parameters and transitions, judged by the puppet's vertices.
#include "base/memory.h"
#include "tests/puppet/stage.h"

static km_character *athlete;

static float lowest(const stage *s) {
    return fminf(s->positions[puppet_sole(0)].y, s->positions[puppet_sole(1)].y);
}

static km_vec3 middle_of_sole(const stage *s, int leg) {
    return km_mix(s->positions[puppet_sole(leg)], s->positions[puppet_sole(leg) + PUPPET_SIDES / 2], 0.5f);
}

TEST(it_starts_at_the_origin_facing_z_and_idles_in_place) {
    stage s = stage_open(athlete);
    assert_true(s.step.pose.placement.x == 0 && s.step.pose.placement.z == 0 &&
                s.step.pose.placement.heading == 0);
    assert_near(middle_of_sole(&s, 0).x - middle_of_sole(&s, 1).x, 0.3, 0.01);
    stage_wait(&s, 120);
    assert_near(km_length(stage_place(&s)), 0, 0.02);
    assert_string_equal(s.story, "+idle ");
}

TEST(speed_and_turn_are_what_was_asked) {
    const float asked[][2] = {{0.9f, 0}, {1.3f, 35}, {1.9f, -30}, {1.1f, -60}};
    for (size_t i = 0; i < KM_COUNT_OF(asked); i++) {
        stage s = stage_open(athlete);
        char *line = km_format("motion move speed=%g turn=%g", asked[i][0], asked[i][1]);
        stage_do(&s, line);
        free(line);
        assert_false(s.outcome.clamped);
        stage_wait(&s, 3);
        float length = 0, turned = 0;
        for (int f = 0; f < 10 * PUPPET_FPS; f++) {
            km_vec3 left = s.positions[0], right = s.positions[PUPPET_SIDES / 2],
                    across = km_subtract(left, right);
            stage_step(&s);
            km_vec3 now = km_subtract(s.positions[0], s.positions[PUPPET_SIDES / 2]);
            length += km_distance(km_mix(left, right, 0.5f), km_add_scaled(s.positions[0], now, -0.5f));
            turned += atan2f(km_cross(across, now).y, km_dot(across, now)) / KM_RADIANS_PER_DEGREE;
        }
        assert_near(length / 10, asked[i][0], 0.04 * asked[i][0]); // The neck is off the centroid's circle.
        assert_near(turned / 10, asked[i][1], 1);
    }
}

TEST(a_request_outside_the_space_is_clamped_and_said_to_be) {
    stage s = stage_open(athlete);
    stage_do(&s, "motion move speed=50 turn=0");
    assert_true(s.outcome.clamped);
    assert_near(s.outcome.parameters[0], 2, 0.04);
    assert_near(s.outcome.parameters[1], 0, 1);
    stage_do(&s, "set speed=1.95 turn=75"); // Each is in range, but not both at once.
    assert_true(s.outcome.clamped);
    assert_between(s.outcome.parameters[1], 40, 72);
}

TEST(a_change_of_speed_is_eased) {
    stage s = stage_open(athlete);
    stage_do(&s, "motion move speed=0.85");
    stage_wait(&s, 2);
    stage_do(&s, "set speed=1.95");
    for (int f = 0; f < 45; f++) {
        float before = s.step.parameters[0];
        stage_step(&s);
        assert_between(s.step.parameters[0] - before, 0, 0.1);
    }
    assert_near(s.step.parameters[0], 1.95, 0.01);
    assert_string_equal(s.story, "+idle +move -idle ");
}

TEST(a_request_shows_on_the_next_frame_and_keeps_the_arm_its_length) {
    stage s = stage_open(athlete), untouched = s;
    stage_do(&s, "motion wave"); // A linear fade over these 120 degrees would halve the arm.
    stage_step(&s);
    stage_step(&untouched);
    assert_between(km_distance(s.positions[PUPPET_HAND], untouched.positions[PUPPET_HAND]), 0.001, 0.08);
    for (int f = 0; f < 60; f++) {
        if (f == 12) {
            stage_do(&s, "motion move speed=1.8");
        }
        stage_step(&s);
        assert_near(km_distance(s.positions[PUPPET_HAND], s.positions[PUPPET_SHOULDER]), PUPPET_ARM_LENGTH,
                    0.04);
    }
    assert_string_equal(s.story, "+idle +wave +move -idle -wave ");
}

TEST(a_jump_reaches_its_height_and_returns_to_the_last_loop) {
    stage s = stage_open(athlete);
    stage_do(&s, "motion move speed=1.5");
    stage_wait(&s, 2);
    stage_do(&s, "motion jump height=0.35");
    float highest = 0;
    for (int f = 0; f < 4 * PUPPET_FPS; f++) {
        stage_step(&s);
        highest = fmaxf(highest, lowest(&s));
    }
    assert_near(highest, 0.35, 0.02);
    assert_string_equal(s.story, "+idle +move -idle +jump -move +move -jump ");
    assert_near(s.step.parameters[0], 1.5, 0.01);
}

TEST(a_leap_covers_its_distance) {
    stage s = stage_open(athlete);
    km_vec3 start = middle_of_sole(&s, 0);
    stage_do(&s, "motion leap distance=1.2");
    stage_wait(&s, 4);
    assert_near(middle_of_sole(&s, 0).z - start.z, 1.2, 0.05);
}

TEST(a_jump_in_flight_lands_first) {
    stage s = stage_open(athlete);
    stage_do(&s, "motion jump height=0.6");
    for (int f = 0; lowest(&s) < 0.2f; f++) {
        require(f < 60);
        stage_step(&s);
    }
    stage_do(&s, "motion wave");
    for (int f = 0; !strstr(s.story, "+wave"); f++) {
        require(f < 30);
        stage_step(&s);
    }
    assert_near(lowest(&s), 0, 0.03);
}

TEST(planted_feet_stay_put_through_blends_and_transitions) {
    stage s = stage_open(athlete);
    const char *lines[] = {"motion move speed=1.3", "set turn=50", "set speed=1.8 turn=-20", "motion idle",
                           "goto 0,0"};
    float slid = 0, frames = 0;
    for (int f = 0; f < 300; f++) {
        if (f % 60 == 0) {
            stage_do(&s, lines[f / 60]);
        }
        km_vec3 before[2] = {middle_of_sole(&s, 0), middle_of_sole(&s, 1)};
        stage_step(&s);
        assert_near(lowest(&s), 0, 0.03);
        slid += fminf(km_distance(before[0], middle_of_sole(&s, 0)),
                      km_distance(before[1], middle_of_sole(&s, 1)));
        frames++;
    }
    assert_between(slid / frames * PUPPET_FPS, 0, 0.06);
}

TEST(the_hand_gets_to_a_point_in_the_world) {
    stage s = stage_open(athlete);
    stage_do(&s, "motion move speed=1 turn=45");
    stage_wait(&s, 2);
    stage_do(&s, "motion idle");
    stage_wait(&s, 2);
    km_vec3 ahead = km_turn(km_yaw_of(s.step.pose.placement.heading * KM_RADIANS_PER_DEGREE),
                            (km_vec3){0.26f, 1.66f, 0.85f});
    km_vec3 target = km_add(stage_place(&s), ahead);
    char *line = km_format("reach %f,%f,%f", target.x, target.y, target.z);
    stage_do(&s, line);
    free(line);
    assert_false(s.outcome.clamped);
    float nearest = INFINITY;
    for (int f = 0; f < 60; f++) {
        stage_step(&s);
        nearest = fminf(nearest, km_distance(s.positions[PUPPET_HAND], target));
    }
    assert_near(nearest, 0, 0.02);
}

static void expect_refusal(stage *s, const km_command *command, const char *cause) {
    km_player before = s->player;
    assert_int_equal(km_player_command(&s->player, athlete, command, &s->outcome, &s->error),
                     KM_ERROR_INVALID);
    assert_contains(s->error.message, cause);
    assert_memory_equal(&before, &s->player, sizeof before);
}

TEST(a_bad_command_is_explained_and_changes_nothing) {
    stage s = stage_open(athlete);
    stage_do(&s, "goto 5,5");
    stage_wait(&s, 1);
    expect_refusal(&s, &(km_command){KM_COMMAND_MOTION, "fly"}, "no motion \"fly\"; it has idle, move, jump");
    expect_refusal(&s, &(km_command){KM_COMMAND_MOTION, "move", 1, {{"pace", 1}}},
                   "\"pace\"; it has speed, turn");
    expect_refusal(&s, &(km_command){KM_COMMAND_SET, "", 1, {{"height", 1}}},
                   "move has no parameter \"height\"");
    expect_refusal(&s, &(km_command){KM_COMMAND_SET, "", 1, {{"speed", NAN}}}, "speed must be a number");
    expect_refusal(&s, &(km_command){KM_COMMAND_PATH, .point_count = 1}, "two different points");
    expect_refusal(&s, &(km_command){KM_COMMAND_PATH, .point_count = 3, .points = {{1, 2}, {1, 2}, {1, 2}}},
                   "two different points");
    expect_refusal(&s, &(km_command){KM_COMMAND_PATH, .point_count = 2, .points = {{1, INFINITY}}},
                   "z must be a number");
    expect_refusal(&s, &(km_command){KM_COMMAND_GO_TO, "", 1, {{"speed", -1}}}, "speed must be above 0");
    expect_refusal(&s, &(km_command){KM_COMMAND_HEAD, "", 1, {{"speed", 1}}}, "needs a heading");
    expect_refusal(&s, &(km_command){KM_COMMAND_REACH, .target = {0, NAN, 0}}, "target must be a number");
}

int main(void) {
    athlete = test_build(puppet_write_athlete("athlete", ""), "athlete.kmc");
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_starts_at_the_origin_facing_z_and_idles_in_place),
        cmocka_unit_test(speed_and_turn_are_what_was_asked),
        cmocka_unit_test(a_request_outside_the_space_is_clamped_and_said_to_be),
        cmocka_unit_test(a_change_of_speed_is_eased),
        cmocka_unit_test(a_request_shows_on_the_next_frame_and_keeps_the_arm_its_length),
        cmocka_unit_test(a_jump_reaches_its_height_and_returns_to_the_last_loop),
        cmocka_unit_test(a_leap_covers_its_distance),
        cmocka_unit_test(a_jump_in_flight_lands_first),
        cmocka_unit_test(planted_feet_stay_put_through_blends_and_transitions),
        cmocka_unit_test(the_hand_gets_to_a_point_in_the_world),
        cmocka_unit_test(a_bad_command_is_explained_and_changes_nothing),
    };
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    km_character_close(athlete);
    return failures;
}
