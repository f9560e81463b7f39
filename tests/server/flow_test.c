// Credit, slow clients, and many sessions at once.
#include "base/file.h"
#include "tests/server/guest.h"
#include "tests/server/twin.h"

#include <math.h>
#include <signal.h>
#include <unistd.h>

#define SENT "kinemesh_ticks_total{result=\"sent\"}"
#define SKIPPED "kinemesh_ticks_total{result=\"no_credit\"}"
#define LATE "kinemesh_ticks_total{result=\"late\"}"

static km_character *demo;

static km_command move(float speed, float turn) {
    return (km_command){.motion = "move", .value_count = 2, .values = {{"speed", speed}, {"turn", turn}}};
}

TEST(no_more_than_the_window_is_unacknowledged) {
    test_server server = test_serve("--threads", "1");
    test_websocket websocket = test_join(&server, false, 3);
    uint64_t last = 0;
    for (int i = 0; i < 3; i++) {
        last = test_expect(&websocket, TICK, tick)->number;
    }
    test_await_metric(&server, SKIPPED, test_metric(&server, SKIPPED) + 10, INFINITY);
    test_expect_quiet(&websocket);
    assert_int_equal(test_metric(&server, SENT), 3);

    test_send_message(&websocket, TEST_ACK(1));
    assert_between(test_expect(&websocket, TICK, tick)->number, last + 11, INFINITY);
    test_send_message(&websocket, TEST_ACK(1)); // A count, so saying it again gives nothing.
    test_await_metric(&server, SKIPPED, test_metric(&server, SKIPPED) + 3, INFINITY);
    test_expect_quiet(&websocket);
    test_websocket_close(&websocket);
    test_server_stop(&server);
}

TEST(a_stepped_session_waits_for_credit_and_misses_nothing) {
    test_server server = test_serve("--threads", "1");
    test_websocket websocket = test_join(&server, true, 2);
    test_send_message(&websocket, TEST_ADVANCE(1000));
    for (uint64_t count = 2; count < 20; count += 2) {
        assert_int_equal(test_expect(&websocket, TICK, tick)->number, count - 2);
        assert_int_equal(test_expect(&websocket, TICK, tick)->number, count - 1);
        assert_int_equal(test_metric(&server, SENT), count);
        test_expect_quiet(&websocket);
        test_send_message(&websocket, TEST_ACK(count));
    }
    test_websocket_close(&websocket);
    test_server_stop(&server);
}

// Sets a real-time session moving, and its twin with it, from whichever frame the command acts on.
static void set_off(test_client *client, test_twin *twin) {
    km_command command = move(3, 20);
    test_client_order(client, &command);
    const km_client_news *news;
    while ((news = test_twin_follow(twin, client))->kind == KM_CLIENT_FRAME) {
    }
    while (twin->next_frame < news->tick) {
        test_twin_step(twin);
    }
    test_twin_command(twin, &command);
}

// Follows `count` frames, and returns the most that were skipped at once.
static uint64_t follow(test_client *client, test_twin *twin, int count) {
    uint64_t longest_gap = 0;
    for (int i = 0; i < count; i++) {
        uint64_t expected = twin->next_frame;
        const km_client_news *news = test_twin_follow(twin, client);
        assert_int_equal(news->kind, KM_CLIENT_FRAME);
        longest_gap = KM_MAX(longest_gap, news->tick - expected);
    }
    return longest_gap;
}

TEST(a_slow_client_skips_frames_and_stays_right) {
    test_server server = test_serve("--threads", "1");
    test_client client = test_client_join(&server, false, 2);
    test_twin twin = test_twin_open(demo);
    set_off(&client, &twin);
    test_await_metric(&server, SKIPPED, test_metric(&server, SKIPPED) + 45, INFINITY);
    assert_between(follow(&client, &twin, 3), 20, INFINITY);
    assert_between(twin.events_followed, 3, INFINITY); // The start of the run and its first steps.
    follow(&client, &twin, 10);
    test_twin_close(&twin);
    km_visit_close(&client);
    test_server_stop(&server);
}

TEST(a_late_server_skips_frames_instead_of_rushing_them) {
    test_server server = test_serve("--threads", "1");
    test_client client = test_client_join(&server, false, 0);
    test_twin twin = test_twin_open(demo);
    set_off(&client, &twin);
    uint64_t longest_gap = 0;
    // A pause of over a second slips the clock and skips nothing, so a busy machine may need another try.
    for (int tries = 0; tries < 10 && test_metric(&server, LATE) < 5; tries++) {
        require(kill(server.process.id, SIGSTOP) == 0);
        usleep(300000);
        require(kill(server.process.id, SIGCONT) == 0);
        longest_gap += follow(&client, &twin, 20);
    }
    assert_between(test_metric(&server, LATE), 5, INFINITY);
    assert_between(longest_gap, 1, INFINITY);
    test_twin_close(&twin);
    km_visit_close(&client);
    test_server_stop(&server);
}

TEST(a_client_that_reads_nothing_holds_up_no_other) {
    test_server server = test_serve("--threads", "1");
    test_websocket deaf = test_stall(&server), quitter = test_stall(&server);
    test_await_metric(&server, SKIPPED, 20, INFINITY);
    assert_int_equal(test_metric(&server, SENT), 2); // One waits for each, though the window has room for 64.
    test_websocket_close(&quitter);
    test_await_metric(&server, "kinemesh_connections", 1, 1);

    test_client client = test_client_join(&server, false, 0);
    test_twin twin = test_twin_open(demo);
    follow(&client, &twin, 10);
    assert_int_equal(test_expect(&deaf, WELCOME, welcome)->window, 64);
    assert_string_equal(test_expect(&deaf, DESCRIPTION, description)->name, "demo");
    test_send_message(&deaf, TEST_ACK(1000)); // Now that it reads, it is listened to again.
    test_expect_error(&deaf, 4000, "an Ack counts 1000");
    test_twin_close(&twin);
    km_visit_close(&client);
    test_server_stop(&server);
}

TEST(many_sessions_each_play_their_own_commands) {
    enum { SESSIONS = 48, FRAMES = 40 };
    test_server server = test_serve("--threads", "3");
    test_client clients[SESSIONS];
    test_twin *twins = KM_NEW(test_twin, SESSIONS);
    for (int i = 0; i < SESSIONS; i++) {
        clients[i] = test_client_join(&server, true, 1 + i % 8);
        twins[i] = test_twin_open(demo);
        km_command command = move(1 + 0.05f * (float)i, (float)i - 24);
        test_twin_command(&twins[i], &command);
        test_client_order(&clients[i], &command);
        assert_int_equal(test_client_receive(&clients[i])->kind, KM_CLIENT_REPLY);
        test_client_advance(&clients[i], FRAMES);
    }
    assert_int_equal(test_metric(&server, "kinemesh_sessions"), SESSIONS);
    for (int frame = 0; frame < FRAMES; frame++) {
        for (int i = 0; i < SESSIONS; i++) {
            assert_int_equal(follow(&clients[i], &twins[i], 1), 0);
        }
    }
    for (int i = 0; i < SESSIONS; i++) {
        km_visit_close(&clients[i]);
        test_twin_close(&twins[i]);
    }
    free(twins);
    test_await_metric(&server, "kinemesh_connections", 0, 0);
    test_server_stop(&server);
}

TEST(sessions_may_end_at_any_moment) {
    test_server server = test_serve("--threads", "3");
    test_websocket websockets[16];
    Kinemesh__PlayMotion *jump = TEST_MESSAGE(PlayMotion, play_motion, .name = "jump");
    for (size_t i = 0; i < 300 + KM_COUNT_OF(websockets); i++) {
        test_websocket *websocket = &websockets[i % KM_COUNT_OF(websockets)];
        if (i >= KM_COUNT_OF(websockets)) {
            test_websocket_close(websocket);
        }
        if (i < 300) {
            bool stepped = i % 2;
            *websocket = i % 3 ? test_join(&server, stepped, 64) : test_greet(&server, stepped, 64);
            test_send_message(websocket, TEST_SPAWN(.id = 1));
            test_send_message(websocket,
                              TEST_COMMAND(.when_case = KINEMESH__COMMAND__WHEN_TIME,
                                           .time = 0.1 * (double)(i % 5),
                                           .action_case = KINEMESH__COMMAND__ACTION_MOTION, .motion = jump));
            test_send_message(websocket, stepped ? TEST_ADVANCE(1000) : TEST_PING(0));
        }
    }
    test_await_metric(&server, "kinemesh_connections", 0, 0);
    assert_int_equal(test_metric(&server, "kinemesh_sessions"), 0);
    assert_int_equal(test_metric(&server, "kinemesh_instances{character=\"demo\"}"), 0);
    test_server_stop(&server);
}

static uint64_t read_count(const char *path) {
    km_mapped_file file;
    km_error error;
    assert_ok(km_file_map(path, &file, &error), error);
    uint64_t count = *(const uint64_t *)file.bytes;
    km_file_unmap(&file);
    return count;
}

// Without snapshots, which OpenSSL allocates to sign.
TEST(ticks_allocate_nothing) {
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
    print_message("Skipped: the sanitizers bring their own malloc().\n");
    skip();
#endif
    const char *path = test_write("allocations", &(uint64_t){0}, sizeof(uint64_t));
    const char *preload = "LD_PRELOAD=" KM_BUILD_FOLDER "/tests/libcount_allocations.so";
    char *setting = km_format("ALLOCATION_COUNT=%s", path);
    test_server server = test_server_start(
        TEST_WORDS("env", setting, preload, test_program, "serve", "--port", "0", "--threads", "1"));
    for (int stepped = 0; stepped <= 1; stepped++) {
        test_guest guest = {test_join(&server, stepped, 1), .figures[0].is_here = true};
        test_ask(&guest, TEST_GO_TO(0, 3, 5));
        if (stepped) {
            test_send_message(&guest.websocket, TEST_ADVANCE(UINT64_MAX));
        }
        test_listen_until(&guest, guest.ticks >= 3);
        uint64_t before = read_count(path);
        require(before > 0);
        test_listen_until(&guest, guest.ticks >= (stepped ? 300 : 25));
        assert_int_equal(read_count(path), before);
        test_websocket_close(&guest.websocket);
    }
    test_server_stop(&server);
    free(setting);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_more_than_the_window_is_unacknowledged),
        cmocka_unit_test(a_stepped_session_waits_for_credit_and_misses_nothing),
        cmocka_unit_test(a_slow_client_skips_frames_and_stays_right),
        cmocka_unit_test(a_late_server_skips_frames_instead_of_rushing_them),
        cmocka_unit_test(a_client_that_reads_nothing_holds_up_no_other),
        cmocka_unit_test(many_sessions_each_play_their_own_commands),
        cmocka_unit_test(sessions_may_end_at_any_moment),
        cmocka_unit_test(ticks_allocate_nothing),
    };
    demo = test_character_open(test_demo);
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    km_character_close(demo);
    return failures;
}
