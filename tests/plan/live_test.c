// A character under live control goes into a plan, and comes back.
#include "tests/plan/planning.h"
#include "tests/puppet/whims.h"

enum { TRIPS = 40, ENTRY_FRAMES = 300 };
static const float POP = 0.006f; // Metres. A fade may add the jolt that a jump of this size would.

typedef struct trip {
    km_watch watch;
    km_gauge *gauge;
    km_player restored; // Goes through bytes at every step.
    km_random random;
    unsigned events[KM_EVENT_PLAN_FINISHED + 1];
} trip;

static void step(trip *t) {
    const km_character *character = t->watch.character;
    uint8_t bytes[KM_SAVED_PLAYER_BOUND];
    km_error error;
    km_step other;
    assert_ok(km_player_restore(&t->restored, character, bytes,
                                km_player_save(&t->watch.player, character, bytes), &error),
              error);
    km_player_step(&t->restored, character, 1 / character->info.fps, &other);
    km_watch_step(&t->watch, 1 / character->info.fps);
    const km_pose *pose = &t->watch.step.pose;
    require(other.pose.term_count == pose->term_count && other.pose.placement.x == pose->placement.x &&
            other.event_count == t->watch.step.event_count);
    assert_memory_equal(other.pose.terms, pose->terms, pose->term_count * sizeof *pose->terms);
    km_gauge_add(t->gauge, t->watch.positions);
    for (uint32_t i = 0; i < other.event_count; i++) {
        t->events[other.events[i].kind]++;
    }
}

static void roam(trip *t, uint32_t frames) {
    km_command command;
    do {
        command = test_random_command(t->watch.character, t->watch.step.pose.placement, &t->random);
    } while (km_player_command(&t->watch.player, t->watch.character, &command, &(km_outcome){0}, NULL) !=
             KM_OK);
    for (uint32_t i = 0; i < frames; i++) {
        step(t);
    }
}

// Returns how far the character was from the middle key frame when that was due.
static float travel(trip *t, bool is_cut_short) {
    const km_character *character = t->watch.character;
    km_key_frame keys[3];
    for (int k = 0; k < 3; k++) {
        keys[k] = test_random_key(character, &t->random);
    }
    km_plan plan = test_plan(character, keys, 3, NAN, NAN);
    km_itinerary itinerary = km_plan_itinerary(character, &plan, 0);
    km_player_follow(&t->watch.player, character, &itinerary);
    memset(t->events, 0, sizeof t->events);
    for (int i = 0; !t->events[KM_EVENT_PLAN_STARTED]; i++) {
        require(i < ENTRY_FRAMES);
        step(t);
    }
    float miss = 0;
    uint32_t frames = is_cut_short ? plan.frame_count / 3 : plan.frame_count;
    for (uint32_t frame = 1; frame < frames; frame++) {
        step(t);
        // The fades in and out may overlap a plan's ends.
        if (frame == plan.key_starts[1] && frame > 20 && frame + 20 < frames) {
            miss = test_key_miss(&t->watch, keys[1]);
        }
    }
    require(is_cut_short || t->events[KM_EVENT_PLAN_FINISHED] == 1);
    if (is_cut_short && !t->events[KM_EVENT_PLAN_FINISHED]) {
        roam(t, plan.frame_count);
        assert_int_equal(t->events[KM_EVENT_PLAN_FINISHED], 0);
    }
    for (int i = 0; i < 60; i++) {
        step(t);
    }
    require(t->watch.step.motion < character->info.motion_count);
    km_plan_free(&plan);
    return miss;
}

static void expect_no_pop(km_character *character) {
    trip t = {km_watch_create(character), .random = {3}};
    t.gauge = km_gauge_create(&t.watch);
    float most_jolt = km_audit_takes(&t.watch, t.gauge).jolt;
    for (int i = 0; i < TRIPS; i++) {
        roam(&t, 10 + km_random_below(&t.random, 60));
    }
    most_jolt = fmaxf(most_jolt, km_gauge_read(t.gauge).jolt);
    for (int i = 0; i < TRIPS; i++) {
        roam(&t, 10 + km_random_below(&t.random, 60));
        assert_between(travel(&t, i % 4 == 3), 0, 1e-3);
        assert_between(km_gauge_read(t.gauge).jolt, 0,
                       most_jolt + POP * character->info.fps * character->info.fps);
    }
    km_gauge_free(t.gauge);
    km_watch_free(&t.watch);
    km_character_close(character);
}

TEST(a_puppet_goes_in_and_out_without_a_pop) {
    expect_no_pop(test_build(test_write_trio("true"), "trio.kmc")); // No landing hides a small pop here.
    expect_no_pop(test_build(puppet_write_athlete("athlete", ""), "athlete.kmc"));
}

TEST(so_does_the_walker) {
    expect_no_pop(test_capture("walker"));
}

TEST(a_character_with_no_loop_can_be_called_out_of_a_plan) {
    static const puppet_clip clips[] = {{"sway", 2.4f, .swing = 6}};
    km_character *character =
        puppet_build("unlooped", 2, clips, 1, "motions:\n  sway: {clips: [sway]}\ngraph: true\n");
    km_plan plan = test_plan(character, TEST_KEYS({"sway", 5}, {"sway", 40}), NAN, NAN);
    km_itinerary itinerary = km_plan_itinerary(character, &plan, 0);
    km_player player;
    km_step played;
    km_error error;
    km_player_start(&player, character);
    km_player_follow(&player, character, &itinerary);
    km_player_follow(&player, character, &itinerary);
    km_player_step(&player, character, 0, &played);
    assert_ok(km_player_command(&player, character, &(km_command){KM_COMMAND_MOTION, .motion = "sway"},
                                &(km_outcome){0}, &error),
              error);
    km_plan_free(&plan);
    km_character_close(character);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_puppet_goes_in_and_out_without_a_pop),
        cmocka_unit_test(so_does_the_walker),
        cmocka_unit_test(a_character_with_no_loop_can_be_called_out_of_a_plan),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
