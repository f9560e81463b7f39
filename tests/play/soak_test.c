// An hour of seeded random commands.
#include "audit/watch.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "tests/puppet/puppet.h"
#include "tests/puppet/whims.h"

enum { PLAYERS = 6, SECONDS_EACH = 3600, LOOK_EVERY = 7 };

typedef struct run {
    const km_character *character;
    int seconds;
    uint64_t hash;      // Of every frame looked at.
    float deepest;      // Below the floor.
    float longest_air;  // Seconds with nothing near the floor.
    float longest_wait; // Seconds from a request for a loop until it plays, if nothing else was asked.
    int bad_frames;
} run;

static void look(km_watch *watch, run *r, float *air) {
    const km_character_info *info = &watch->character->info;
    km_watch_show(watch, &watch->step.pose);
    float lowest = INFINITY, sum = 0;
    for (uint32_t v = 0; v < info->vertex_count; v++) {
        uint32_t bits;
        sum += watch->positions[v].x + watch->positions[v].y + watch->positions[v].z;
        memcpy(&bits, &watch->positions[v].x, sizeof bits);
        r->hash = (r->hash ^ bits) * 0x100000001b3U;
        lowest = KM_MIN(lowest, watch->positions[v].y);
    }
    r->bad_frames += !isfinite(sum);
    r->deepest = fmaxf(r->deepest, -lowest);
    *air = lowest > 0.04f ? *air + LOOK_EVERY / info->fps : 0;
    r->longest_air = fmaxf(r->longest_air, *air);
}

static void soak(void *runs, size_t index) {
    run *r = (run *)runs + index;
    km_watch watch = km_watch_create(r->character);
    km_random random = {index};
    float fps = r->character->info.fps, air = 0, waited = 0;
    uint32_t awaited = KM_NONE;
    for (long frame = 0, next = 0; frame < lroundf((float)r->seconds * fps); frame++) {
        if (frame == next) {
            km_command command = test_random_command(r->character, watch.step.pose.placement, &random);
            km_outcome outcome;
            if (km_player_command(&watch.player, r->character, &command, &outcome, NULL) == KM_OK) {
                bool is_loop = command.kind == KM_COMMAND_MOTION &&
                               km_character_motion(r->character, outcome.motion).loops;
                awaited = is_loop ? outcome.motion : KM_NONE;
                waited = 0;
            }
            next += 1 + km_random_below(&random, km_random_below(&random, 2) ? 8 : 300);
        }
        km_player_step(&watch.player, r->character, 1 / fps, &watch.step);
        waited = awaited != KM_NONE && watch.step.motion != awaited ? waited + 1 / fps : 0;
        r->longest_wait = fmaxf(r->longest_wait, waited);
        if (frame % LOOK_EVERY == 0) {
            look(&watch, r, &air);
        }
    }
    km_watch_free(&watch);
}

// The first player has the hour. The others crowd it for a while, from other threads.
static void expect_sound(km_character *character, float deepest, float longest_wait) {
    run runs[2][PLAYERS];
    for (int pass = 0; pass < 2; pass++) {
        setenv("KINEMESH_THREADS", pass ? "6" : "1", 1);
        for (int i = 0; i < PLAYERS; i++) {
            runs[pass][i] = (run){character, i == 0 ? SECONDS_EACH : SECONDS_EACH / 20};
        }
        km_parallel_for(PLAYERS, soak, runs[pass]);
    }
    unsetenv("KINEMESH_THREADS");
    for (int i = 0; i < PLAYERS; i++) {
        assert_int_equal(runs[0][i].hash, runs[1][i].hash);
        assert_int_equal(runs[0][i].bad_frames, 0);
        assert_between(runs[0][i].deepest, 0, deepest);
        assert_between(runs[0][i].longest_air, 0, 1.2);
        assert_between(runs[0][i].longest_wait, 0.1, longest_wait);
    }
    print_message("in an hour: %.0f mm deep, %.2f s in the air, %.2f s waited\n", runs[0][0].deepest * 1000,
                  runs[0][0].longest_air, runs[0][0].longest_wait);
    km_character_close(character);
}

TEST(the_puppet_stays_sound) {
    expect_sound(test_build(puppet_write_athlete("free", ""), "free.kmc"), 0.015f, 2);
}

TEST(the_puppet_stays_sound_under_rules) {
    const char *rules =
        "tolerance: 0.1\ntransitions:\n  - {from: \"*\", to: \"*\", allow: false}\n"
        "  - {from: idle, to: \"*\"}\n  - {from: \"*\", to: idle}\n  - {from: move, to: idle, via: halt}\n"
        "  - {from: idle, to: wave, allow: false}\n  - {from: jump, to: wave}\n";
    expect_sound(test_build(puppet_write_athlete("ruled", rules), "ruled.kmc"), 0.015f, 6);
}

TEST(the_walker_stays_sound) {
    // Its takes themselves go 4 cm under the floor.
    expect_sound(test_capture("walker"), 0.06f, 2);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_puppet_stays_sound),
        cmocka_unit_test(the_puppet_stays_sound_under_rules),
        cmocka_unit_test(the_walker_stays_sound),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
