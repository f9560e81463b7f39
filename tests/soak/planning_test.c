// Live sessions, beside planners that are never idle.
#include "base/clock.h"
#include "base/random.h"
#include "tests/server/errands.h"
#include "tests/soak/walkers.h"

#include <math.h>

// A tick that a walker was not sent shows as a gap in the session's clock.
static unsigned count_missed(soak_walkers walkers, double from) {
    unsigned missed = 0;
    for (const soak_walker *w = walkers.each; w != walkers.each + walkers.count; w++) {
        assert_int_equal(w->connections, 1);
        for (uint32_t i = 1; i < w->count; i++) {
            double frames = (w->sightings[i].seconds - w->sightings[i - 1].seconds) * SOAK_FPS;
            missed += w->sightings[i].arrival >= from ? (unsigned)lround(frames) - 1 : 0;
        }
    }
    return missed;
}

TEST(sessions_go_on_while_plans_are_searched_for) {
    enum { PLANNERS = 2 };
    test_server server = test_serve("--threads", "1", "--planners", "2");
    soak_walkers walkers = soak_walkers_start(server.url, SOAK_SIZE(2, 100));
    soak_walkers_await(walkers, SOAK_SIZE(1, 60));
    double start = km_clock_seconds();
    soak_walkers_await(walkers, SOAK_SIZE(5, 300));
    double from = km_clock_seconds();
    soak_service before = soak_walkers_review(walkers, start, from);

    test_websocket asker = test_greet(&server, false, 0);
    km_random random = {1};
    km_buffer milliseconds = {0};
    for (int count = SOAK_SIZE(10, 800), i = 0; i < count + PLANNERS; i++) {
        if (i >= PLANNERS) {
            const Kinemesh__Reply *reply = test_expect(&asker, REPLY, reply);
            assert_int_equal(reply->result_case, KINEMESH__REPLY__RESULT_PLAN);
            km_buffer_append(&milliseconds, &(double){reply->plan->solve_ms}, sizeof(double));
        }
        if (i < count) {
            test_send_message(&asker, TEST_FIND_PLAN(TEST_KEY_FRAME("idle", 0), TEST_KEY_FRAME("walk", 16),
                                                     km_random_between(&random, 1, 20),
                                                     km_random_between(&random, 1, 40), ));
        }
    }
    soak_walkers_await(walkers, 1);
    soak_service during = soak_walkers_review(walkers, from, km_clock_seconds());
    soak_walkers_stop(walkers);
    soak_judge("frames that were missed", count_missed(walkers, from), 0, "");
    soak_note("delay at the 99th percentile, before", 1e3 * before.high_delay, "ms");
    soak_note("delay at the 99th percentile, during", 1e3 * during.high_delay, "ms");
    soak_note("longest time between frames", 1e3 * during.longest_gap, "ms");
    soak_judge("a search, at the 95th percentile", soak_quantile(milliseconds, 0.95), 100, "ms");
    km_buffer_free(&milliseconds);
    test_websocket_close(&asker);
    test_server_stop(&server);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(sessions_go_on_while_plans_are_searched_for)};
    return soak_verdict(cmocka_run_group_tests(tests, NULL, NULL));
}
