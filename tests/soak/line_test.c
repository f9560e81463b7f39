// 100 ms of delay and 2% loss, in each direction.
#include "base/clock.h"
#include "tests/soak/line.h"
#include "tests/soak/walkers.h"

#include <math.h>

static const double DELAY_SECONDS = 0.1;

// Linux's usual congestion control slows down at each loss, and so is a harder case than BBR.
static void use_cubic(void) {
    test_process routing = test_run(
        TEST_WORDS("ip", "route", "replace", SOAK_CLIENT_ADDRESS, "dev", "line", "congctl", "cubic"));
    test_expect_status(&routing, 0);
}

static double metres_walked(const soak_walker *walker) {
    double metres = 0;
    for (const soak_sighting *seen = walker->sightings + 1; seen < walker->sightings + walker->count;
         seen++) {
        metres += hypot(seen->x - seen[-1].x, seen->z - seen[-1].z);
    }
    return metres;
}

TEST(over_a_bad_line_the_client_keeps_moving_and_the_delay_does_not_grow) {
    soak_line line = soak_line_open(DELAY_SECONDS, 0.02f);
    soak_line_enter(&line, SOAK_SERVER_SIDE);
    use_cubic();
    test_server server = {
        test_start(TEST_WORDS(test_program, "serve", "--host", SOAK_SERVER_ADDRESS, "--port", "80"))};
    test_await_line(&server.process);
    soak_line_enter(&line, SOAK_CLIENT_SIDE);
    soak_walkers walkers = soak_walkers_start("ws://" SOAK_SERVER_ADDRESS "/stream", SOAK_SIZE(2, 8));
    soak_walkers_await(walkers, SOAK_SIZE(10, 150));

    double start = km_clock_seconds(), span = SOAK_SIZE(3, 90);
    km_sleep(span);
    soak_walkers_await(walkers, 30);
    soak_walkers_stop(walkers);
    for (uint32_t i = 0; i < walkers.count; i++) {
        assert_int_equal(walkers.each[i].connections, 1);
        assert_between(metres_walked(&walkers.each[i]), span / 2, INFINITY);
    }
    double loss = (double)*line.dropped / (double)(*line.dropped + *line.carried);
    assert_between(loss, 0.005, 0.04);
    if (soak_is_full()) {
        soak_service whole = soak_walkers_review(walkers, start, start + span);
        soak_service first = soak_walkers_review(walkers, start, start + span / 3);
        soak_service last = soak_walkers_review(walkers, start + 2 * span / 3, start + span);
        soak_note("packets lost", 100 * loss, "%");
        soak_note("frames", whole.frame_rate, "a second");
        soak_note("median delay above the line's, in the first 30 s", 1e3 * first.median_delay, "ms");
        soak_note("median delay above the line's, in the last 30 s", 1e3 * last.median_delay, "ms");
        soak_note("99th percentile, in the first 30 s", 1e3 * first.high_delay, "ms");
        soak_note("99th percentile, in the last 30 s", 1e3 * last.high_delay, "ms");
        soak_judge("growth of the median", 1e3 * (last.median_delay - first.median_delay), 1e3 / SOAK_FPS,
                   "ms");
        soak_judge("longest time between frames", 1e3 * whole.longest_gap, 2000, "ms");
    }
    test_server_stop(&server);
    soak_line_close(&line);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(over_a_bad_line_the_client_keeps_moving_and_the_delay_does_not_grow)};
    return soak_verdict(cmocka_run_group_tests(tests, NULL, NULL));
}
