// An unaligned character: its root motion, loops, cuts, steering and plans.
#include "character/private.h"
#include "tests/puppet/clay.h"
#include "tests/puppet/stage.h"

#include <kinemesh/plan.h>

static km_character *walker;

static int build(void **state) {
    (void)state;
    walker = test_build(clay_write_walker("clay", CLAY_COLOURS, ""), "clay.kmc");
    return 0;
}

static int release(void **state) {
    (void)state;
    km_character_close(walker);
    return 0;
}

typedef struct shot {
    uint32_t clip, frame;
} shot;

static shot shown(const km_step *step) {
    shot s = {0, km_pose_mesh_of(walker, &step->pose).number};
    for (; s.frame >= clay_walker[s.clip].frames; s.clip++) {
        s.frame -= clay_walker[s.clip].frames;
    }
    return s;
}

// How far through its cycle the gait is, from 0 to 1.
static float cycle_at(shot s) {
    return (float)(s.frame % clay_walker[s.clip].period) / (float)clay_walker[s.clip].period;
}

TEST(gaits_loop_over_whole_cycles_and_go_straight_ahead_at_their_speed) {
    for (uint32_t gait = CLAY_WALK; gait <= CLAY_RUN; gait++) {
        stage s = stage_open(walker);
        stage_do(&s, gait == CLAY_WALK ? "motion walk" : "motion run");
        stage_wait(&s, 1.2f);
        km_vec3 start = stage_place(&s);
        float heading = s.step.pose.placement.heading;
        for (int f = 0; f < 10 * CLAY_FPS; f++) {
            shot before = shown(&s.step);
            stage_step(&s);
            require(shown(&s.step).clip == gait);
            assert_int_equal(shown(&s.step).frame % clay_walker[gait].period,
                             (before.frame + 1) % clay_walker[gait].period);
        }
        km_vec3 way = km_subtract(stage_place(&s), start);
        assert_near(km_length(way) / 10, clay_walker[gait].speed, 0.02);
        assert_near(atan2f(way.x, way.z) / KM_RADIANS_PER_DEGREE, heading, 4);
        assert_near(heading, 0, 6); // Though idle, walk and run were each captured facing another way.
    }
}

TEST(standing_does_not_drift) {
    stage s = stage_open(walker);
    stage_wait(&s, 600);
    assert_near(km_length(stage_place(&s)), 0, 0.02);
    assert_near(s.step.pose.placement.heading, 0, 1);
}

TEST(a_change_of_motion_cuts_where_the_legs_match) {
    for (int wait = 0; wait < 24; wait++) {
        stage s = stage_open(walker);
        stage_do(&s, "motion walk");
        stage_wait(&s, 1 + (float)wait / CLAY_FPS);
        for (uint32_t next = CLAY_RUN; next != KM_NONE; next = next == CLAY_RUN ? CLAY_IDLE : KM_NONE) {
            stage_do(&s, next == CLAY_RUN ? "motion run" : "motion idle");
            shot last = shown(&s.step);
            for (int f = 0; stage_step(&s), shown(&s.step).clip != next; f++) {
                require(f < CLAY_FPS);
                last = shown(&s.step);
            }
            // A run takes up the walk's next frame. A stand comes when the legs are together, twice a cycle.
            last.frame += next == CLAY_RUN;
            assert_near(next == CLAY_RUN ? remainderf(cycle_at(shown(&s.step)) - cycle_at(last), 1)
                                         : remainderf(cycle_at(last), 0.5f),
                        0, 0.07);
        }
        assert_string_equal(s.story, "+idle -idle +walk -walk +run -run +idle ");
    }
}

TEST(a_motion_that_plays_once_is_seen_whole_and_returns) {
    stage s = stage_open(walker);
    stage_do(&s, "motion wave");
    uint32_t first = KM_NONE, count = 0;
    for (int f = 0; f < 3 * CLAY_FPS; f++) {
        stage_step(&s);
        if (shown(&s.step).clip == CLAY_WAVE) {
            first = KM_MIN(first, shown(&s.step).frame);
            assert_int_equal(shown(&s.step).frame, first + count++);
        }
    }
    require(first <= 2 && first + count >= 21);
    assert_string_equal(s.story, "+idle -idle +wave -wave +idle ");
}

TEST(it_is_steered_to_a_place_in_the_gait_that_suits_the_speed) {
    for (int trip = 0; trip < 16; trip++) {
        stage s = stage_open(walker);
        km_vec3 goal = km_turn(km_yaw_of((float)trip * 0.8f), (km_vec3){0, 0, 6 + 0.3f * (float)trip});
        char *line = km_format("goto %g,%g speed=%g", goal.x, goal.z, trip % 2 ? 2.4 : 1.0);
        stage_do(&s, line);
        free(line);
        stage_wait(&s, 16);
        assert_string_equal(s.story, trip % 2 ? "+idle -idle +run -run +idle end "
                                              : "+idle -idle +walk -walk +idle end ");
        assert_near(km_distance(stage_place(&s), goal), 0, 0.08);
    }
}

TEST(on_a_faster_clock_a_frame_is_held_where_it_was_captured) {
    stage s = stage_open(walker);
    stage_do(&s, "motion walk");
    stage_wait(&s, 1.5f);
    for (int f = 0; f < 100; f++) {
        km_step before = s.step;
        km_player_step(&s.player, walker, 0.5f / CLAY_FPS, &s.step);
        bool is_held = shown(&s.step).frame == shown(&before).frame;
        require(is_held == (f % 2 == 0));
        assert_near(hypot(s.step.pose.placement.x - before.pose.placement.x,
                          s.step.pose.placement.z - before.pose.placement.z),
                    is_held ? 0 : 1.2 / CLAY_FPS, is_held ? 1e-3 : 0.01);
    }
}

static km_plan plan_a_walk(void) {
    static const km_key_frame keys[] = {{"idle", 2}, {"run", 20}, {"wave", 12}};
    km_plan plan;
    km_error error;
    assert_ok(km_plan_find(walker, &(km_plan_request){keys, 3, 10, 8, 5}, &plan, &error), error);
    return plan;
}

TEST(a_plan_passes_its_key_frames_over_its_distance) {
    km_plan plan = plan_a_walk();
    km_plan_playback playback = {0};
    const shot keys[] = {{CLAY_IDLE, 2}, {CLAY_RUN, 20}, {CLAY_WAVE, 12}};
    km_placement before = {0};
    double metres = 0;
    uint32_t key = 0;
    for (km_step step; km_plan_step(walker, &plan, &playback, &step); before = step.pose.placement) {
        metres += hypot(step.pose.placement.x - before.x, step.pose.placement.z - before.z);
        if (key < KM_COUNT_OF(keys) && playback.frame - 1 == plan.key_starts[key]) {
            require(shown(&step).clip == keys[key].clip && shown(&step).frame == keys[key].frame);
            key++;
        }
    }
    require(key == 3 && plan.key_starts[2] + 1 == plan.frame_count);
    assert_near(metres, plan.metres, 0.01);
    assert_near(metres, 10, 0.4);
    assert_near(plan.seconds, 8, 0.3);
    km_plan_free(&plan);
}

TEST(a_live_character_shows_every_frame_of_a_plan_though_saved_at_each_step) {
    km_plan plan = plan_a_walk();
    km_itinerary itinerary = km_plan_itinerary(walker, &plan, 0);
    stage s = stage_open(walker);
    stage_do(&s, "motion walk");
    stage_wait(&s, 2);
    km_player_follow(&s.player, walker, &itinerary);
    km_plan_playback playback = {0};
    bool has_begun = false;
    for (uint32_t f = 0; f < plan.frame_count + 5 * CLAY_FPS; f++) {
        uint8_t bytes[KM_SAVED_PLAYER_BOUND];
        assert_ok(
            km_player_restore(&s.player, walker, bytes, km_player_save(&s.player, walker, bytes), &s.error),
            s.error);
        km_player_step(&s.player, walker, 1.0f / CLAY_FPS, &s.step);
        for (uint32_t e = 0; e < s.step.event_count; e++) {
            has_begun |= s.step.events[e].kind == KM_EVENT_PLAN_STARTED;
        }
        km_step planned;
        if (has_begun && km_plan_step(walker, &plan, &playback, &planned)) {
            assert_int_equal(s.step.pose.terms->frame, planned.pose.terms->frame);
        }
    }
    require(playback.frame == plan.frame_count && shown(&s.step).clip == CLAY_WALK);
    km_plan_free(&plan);
}

TEST(a_clip_that_turns_slowly_has_its_turn_found) {
    km_character *turner = test_build(
        clay_write("turner", CLAY_COLOURS, &(clay_clip){"bend", 60, 1.2f, 24, 10, 40}, 1, ""), "turner.kmc");
    assert_near(km_character_motion(turner, 0).parameters[0].initial, 40, 2);
    assert_near(turner->data.motions->course, 0, 0.1);
    km_character_close(turner);
}

TEST(a_transition_may_go_through_a_clip) {
    km_character *polite = test_build(
        test_write_text("clay/polite.yaml",
                        "aligned: false\nclips: {idle: idle, walk: walk, wave: wave}\n"
                        "motions: {idle: {loop: true, clips: [idle]}, walk: {loop: true, clips: [walk]}}\n"
                        "transitions: [{from: idle, to: walk, via: wave}]\ngraph: false\n"),
        "polite.kmc");
    stage s = stage_open(polite);
    stage_do(&s, "motion walk");
    int waving = 0;
    for (int f = 0; f < 3 * CLAY_FPS; f++) {
        stage_step(&s);
        waving += km_pose_mesh_of(polite, &s.step.pose).number >= 12 + 50;
    }
    assert_between(waving, 15, 30);
    assert_string_equal(s.story, "+idle -idle +walk ");
    km_character_close(polite);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(gaits_loop_over_whole_cycles_and_go_straight_ahead_at_their_speed),
        cmocka_unit_test(standing_does_not_drift),
        cmocka_unit_test(a_change_of_motion_cuts_where_the_legs_match),
        cmocka_unit_test(a_motion_that_plays_once_is_seen_whole_and_returns),
        cmocka_unit_test(it_is_steered_to_a_place_in_the_gait_that_suits_the_speed),
        cmocka_unit_test(on_a_faster_clock_a_frame_is_held_where_it_was_captured),
        cmocka_unit_test(a_plan_passes_its_key_frames_over_its_distance),
        cmocka_unit_test(a_live_character_shows_every_frame_of_a_plan_though_saved_at_each_step),
        cmocka_unit_test(a_clip_that_turns_slowly_has_its_turn_found),
        cmocka_unit_test(a_transition_may_go_through_a_clip),
    };
    return cmocka_run_group_tests(tests, build, release);
}
