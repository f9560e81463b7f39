// Three servers behind HAProxy, of which one is killed, or all are restarted.
#include "base/clock.h"
#include "tests/soak/walkers.h"

#include <math.h>
#include <signal.h>
#include <stdio.h>

static const char cluster_script[] = KM_SOURCE_FOLDER "/deploy/cluster";
static const double MOST_METRES = 0.1;

typedef struct cluster {
    test_server proxy;
    const char *state;
    soak_walkers walkers;
} cluster;

static cluster start_cluster(const char *name) {
    cluster made = {.state = test_path(name)};
    made.proxy =
        test_server_start(TEST_WORDS(cluster_script, "--build", KM_BUILD_FOLDER, "--state", made.state));
    made.walkers = soak_walkers_start(made.proxy.url, SOAK_SIZE(9, 300));
    soak_walkers_await(made.walkers, SOAK_SIZE(30, 200));
    return made;
}

static void order(const cluster *running, const char *verb, const char *server) {
    test_process process = test_run(TEST_WORDS(cluster_script, verb, running->state, server));
    test_expect_status(&process, 0);
}

typedef struct course {
    km_placement at[SOAK_MOST_SIGHTINGS]; // Each tick.
} course;

// Where the character would have been had nothing happened, by a player that no server has seen.
static void plot(const km_character *demo, uint32_t number, uint64_t set_off, course *plotted) {
    km_player player;
    km_command command = soak_course(number);
    km_player_start(&player, demo);
    for (uint64_t tick = 0; tick < KM_COUNT_OF(plotted->at); tick++) {
        km_step step;
        require(tick != set_off || km_player_command(&player, demo, &command, NULL, NULL) == KM_OK);
        km_player_step(&player, demo, tick ? 1.0f / SOAK_FPS : 0, &step);
        plotted->at[tick] = step.pose.placement;
    }
}

static double distance_at(const course *plotted, double tick, const soak_sighting *seen) {
    require(tick >= 0 && tick + 1 < SOAK_MOST_SIGHTINGS);
    const km_placement *at = &plotted->at[(size_t)tick];
    double share = tick - floor(tick);
    return hypot(at[0].x + share * (at[1].x - at[0].x) - seen->x,
                 at[0].z + share * (at[1].z - at[0].z) - seen->z);
}

// Without a clock: every frame lies on the course, and none is further back than the one before.
static void expect_on_course(const soak_walker *walker, const course *plotted) {
    double tick = 0;
    for (const soak_sighting *seen = walker->sightings; seen != walker->sightings + walker->count; seen++) {
        while (distance_at(plotted, tick, seen) > MOST_METRES) {
            tick += 0.125;
        }
    }
    assert_between(hypot(plotted->at[(size_t)tick].x, plotted->at[(size_t)tick].z), 0.3, INFINITY);
}

// With one: how far any frame is from where the character would have been at that moment.
static double furthest_off(const soak_walker *walker, const course *plotted) {
    double first_epoch = soak_walker_epoch(walker, 0), furthest = 0;
    for (uint32_t connection = 0; connection < walker->connections; connection++) {
        double later = soak_walker_epoch(walker, connection) - first_epoch;
        for (const soak_sighting *seen = walker->sightings; seen != walker->sightings + walker->count;
             seen++) {
            if (seen->connection == connection) {
                furthest = fmax(furthest, distance_at(plotted, (seen->seconds + later) * SOAK_FPS, seen));
            }
        }
    }
    return furthest;
}

static void judge_courses(soak_walkers walkers) {
    km_character *demo;
    km_error error;
    assert_ok(km_character_open(test_demo, &demo, &error), error);
    course *plotted = KM_NEW(course, 1);
    double furthest = 0;
    for (uint32_t i = 0; i < walkers.count; i++) {
        assert_int_equal(walkers.each[i].fresh_starts, 0);
        plot(demo, i, walkers.each[i].set_off, plotted);
        expect_on_course(&walkers.each[i], plotted);
        furthest = soak_is_full() ? fmax(furthest, furthest_off(&walkers.each[i], plotted)) : 0;
    }
    soak_judge("furthest from where it would have been", 100 * furthest, 100 * MOST_METRES, "cm");
    free(plotted);
    km_character_close(demo);
}

// Returns how many walkers changed server.
static uint32_t finish(cluster *running, double since) {
    soak_walkers_await(running->walkers, SOAK_SIZE(30, 150));
    soak_walkers_stop(running->walkers);
    require(kill(running->proxy.process.id, SIGTERM) == 0);
    test_finish(&running->proxy.process);

    km_buffer gaps = {0};
    uint32_t moved = 0;
    for (const soak_walker *walker = running->walkers.each;
         walker != running->walkers.each + running->walkers.count; walker++) {
        moved += walker->connections > 1;
        for (const soak_sighting *seen = walker->sightings + 1; seen < walker->sightings + walker->count;
             seen++) {
            if (seen->connection != seen[-1].connection) {
                km_buffer_append(&gaps, &(double){seen->arrival - seen[-1].arrival}, sizeof(double));
            }
        }
    }
    soak_note("sessions that changed server", moved, "");
    soak_note("median time between their frames, across the change", 1e3 * soak_quantile(gaps, 0.5), "ms");
    soak_judge("longest time between any session's frames",
               1e3 * soak_walkers_review(running->walkers, since, km_clock_seconds()).longest_gap, 1000,
               "ms");
    km_buffer_free(&gaps);
    judge_courses(running->walkers);
    return moved;
}

TEST(the_sessions_of_a_killed_server_go_on_elsewhere) {
    cluster running = start_cluster("killed");
    double since = km_clock_seconds();
    order(&running, "kill", "2");
    uint32_t moved = finish(&running, since);
    assert_between(moved, 0.2 * running.walkers.count, 0.5 * running.walkers.count);
}

TEST(a_rolling_restart_loses_no_session) {
    cluster running = start_cluster("rolled");
    double since = km_clock_seconds();
    order(&running, "roll", NULL);
    assert_int_equal(finish(&running, since), running.walkers.count);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_sessions_of_a_killed_server_go_on_elsewhere),
        cmocka_unit_test(a_rolling_restart_loses_no_session),
    };
    return soak_verdict(cmocka_run_group_tests(tests, NULL, NULL));
}
