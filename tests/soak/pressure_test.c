// Clients that stop reading, and more of them than there are descriptors.
#include "base/clock.h"
#include "tests/server/websocket.h"
#include "tests/soak/walkers.h"

#include <math.h>
#include <stdio.h>
#include <sys/resource.h>
#include <unistd.h>

enum { WINDOW = 16, MOST_WINDOW = 64 };

// What the kernel holds of what the server has written.
static double unsent_kilobytes(const test_server *server) {
    FILE *table = fopen("/proc/net/tcp", "re");
    require(table);
    double bytes = 0;
    for (char line[256], local[32], queues[32]; fgets(line, sizeof line, table);) {
        if (sscanf(line, "%*s %31s %*s %*s %31s", local, queues) == 2 && strchr(local, ':') &&
            strtoul(strchr(local, ':') + 1, NULL, 16) == server->port) {
            bytes += (double)strtoul(queues, NULL, 16);
        }
    }
    fclose(table);
    return bytes / 1000;
}

static soak_service watch(soak_walkers walkers, const char *when) {
    double from = km_clock_seconds();
    soak_walkers_await(walkers, SOAK_SIZE(15, 300));
    soak_service service = soak_walkers_review(walkers, from, km_clock_seconds());
    char what[80];
    snprintf(what, sizeof what, "others' frames, %s", when);
    soak_note(what, service.frame_rate, "a second");
    snprintf(what, sizeof what, "others' delay at the 99th percentile, %s", when);
    soak_note(what, 1e3 * service.high_delay, "ms");
    return service;
}

// Some stop in the middle of the Description. The others stop after it, and have asked for the largest
// window.
static test_websocket stop_reading(const test_server *server, uint32_t number) {
    return number % 2 ? test_stall(server) : test_join(server, false, MOST_WINDOW);
}

TEST(clients_that_stop_reading_cost_little_and_hold_up_no_other) {
    enum { MOST = 200 };
    uint32_t count = SOAK_SIZE(10, MOST);
    test_server server = test_serve("--threads", "1");
    soak_walkers walkers = soak_walkers_start(server.url, SOAK_SIZE(2, 20));
    soak_service before = watch(walkers, "before");
    double resident = soak_resident_kilobytes(&server);

    test_websocket stalled[MOST];
    for (uint32_t i = 0; i < count; i++) {
        stalled[i] = stop_reading(&server, i);
        km_sleep(0.01);
    }
    test_await_metric(&server, "kinemesh_sessions", count + walkers.count, count + walkers.count);
    soak_walkers_await(walkers, MOST_WINDOW + 10);
    soak_service during = watch(walkers, "during");
    double grown = soak_resident_kilobytes(&server) - resident, unsent = unsent_kilobytes(&server);
    assert_int_equal(test_metric(&server, "kinemesh_sessions"), count + walkers.count);
    assert_between(unsent / count, 1, 128);
    soak_judge("frames that the others lose", 100 * (1 - during.frame_rate / before.frame_rate), 1, "%");
    soak_judge("delay that the others gain", 1e3 * (during.high_delay - before.high_delay), 5, "ms");
    soak_note("resident memory for each that has stopped", grown / count, "KB");
    soak_judge("the same with its socket's send queue", (grown + unsent) / count, 256, "KB");

    for (uint32_t i = 0; i < count; i++) {
        test_websocket_close(&stalled[i]);
    }
    test_await_metric(&server, "kinemesh_connections", walkers.count, walkers.count);
    soak_walkers_await(walkers, SOAK_SIZE(5, 180));
    soak_judge("memory that has not returned 6 s after they left",
               100 * (soak_resident_kilobytes(&server) - resident) / grown, 10, "%");
    soak_walkers_stop(walkers);
    test_server_stop(&server);
}

TEST(one_that_reads_again_sees_the_present) {
    double skipped = SOAK_SIZE(30, 300);
    test_server server = test_serve("--threads", "1");
    test_websocket sleeper = test_join(&server, false, WINDOW);
    test_await_metric(&server, "kinemesh_ticks_total{result=\"no_credit\"}", skipped, INFINITY);
    double woke = km_clock_seconds();
    uint64_t stale = 0;
    while ((double)test_expect(&sleeper, TICK, tick)->number < skipped + (double)stale) {
        test_send_message(&sleeper, TEST_ACK(++stale));
    }
    assert_between(stale, 1, WINDOW);
    soak_note("old ticks, which were in its own socket", (double)stale, "");
    soak_judge("time until it has the present", 1e3 * (km_clock_seconds() - woke), 100, "ms");
    test_websocket_close(&sleeper);
    test_server_stop(&server);
}

static double cpu_seconds(const test_server *server) {
    clockid_t clock;
    require(clock_getcpuclockid(server->process.id, &clock) == 0);
    return km_seconds_on(clock);
}

static void judge_effort(const test_server *server, soak_walkers walkers, const char *what) {
    double from = km_clock_seconds(), used = cpu_seconds(server);
    soak_walkers_await(walkers, SOAK_SIZE(10, 150));
    soak_judge(what, 100 * (cpu_seconds(server) - used) / (km_clock_seconds() - from), 5, "% of a core");
}

static void expect_turned_away(int socket) {
    char answer[sizeof "HTTP/1.1 503"] = "";
    require(test_receive(socket, answer, sizeof answer - 1));
    assert_string_equal(answer, "HTTP/1.1 503");
}

TEST(out_of_descriptors_it_refuses_and_plays_on) {
    enum { CALLERS = 200 };
    const struct rlimit usual = {64, 64}, none = {8, 64};
    test_server server =
        test_server_start(TEST_WORDS("prlimit", "--nofile=64", test_program, "serve", "--port", "0",
                                     "--threads", "1", "--handshake-seconds", "600"));
    soak_walkers walkers = soak_walkers_start(server.url, 2);
    judge_effort(&server, walkers, "CPU with two sessions");
    int sockets[CALLERS];
    for (int i = 0; i < CALLERS; i++) {
        sockets[i] = test_connect(&server);
    }
    for (size_t i = usual.rlim_cur; i < CALLERS; i++) {
        expect_turned_away(sockets[i]);
    }
    judge_effort(&server, walkers, "the same, out of descriptors");

    // Now it has not even one with which to say no, so the caller stays in the backlog, which stays readable.
    require(prlimit(server.process.id, RLIMIT_NOFILE, &none, NULL) == 0);
    int waiting = test_connect(&server);
    judge_effort(&server, walkers, "the same, while accept() fails");
    require(prlimit(server.process.id, RLIMIT_NOFILE, &usual, NULL) == 0);
    expect_turned_away(waiting);
    close(waiting);
    for (int i = 0; i < CALLERS; i++) {
        close(sockets[i]);
    }
    soak_walkers_stop(soak_walkers_start(server.url, 1));
    soak_walkers_stop(walkers);
    assert_int_equal(walkers.each[0].connections + walkers.each[1].connections, 2);
    test_server_stop(&server);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(clients_that_stop_reading_cost_little_and_hold_up_no_other),
        cmocka_unit_test(one_that_reads_again_sees_the_present),
        cmocka_unit_test(out_of_descriptors_it_refuses_and_plays_on),
    };
    return soak_verdict(cmocka_run_group_tests(tests, NULL, NULL));
}
