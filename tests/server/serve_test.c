// Starting and stopping the server, and how it gets rid of clients that hold on to its resources.
#include "tests/server/websocket.h"

#include <arpa/inet.h>
#include <signal.h>
#include <stdio.h>
#include <unistd.h>

static void expect_failure(test_process process, int status, const char *words) {
    test_expect_status(&process, status);
    assert_contains(process.err, words);
    assert_string_equal(process.out, "");
}

TEST(bad_characters_are_named) {
    const char *damaged = test_write_text("damaged.kmc", "not a character");
    expect_failure(test_kinemesh("serve", "--port", "0", test_path("missing.kmc")), 1, "missing.kmc");
    expect_failure(test_kinemesh("serve", "--port", "0", test_demo, damaged), 1, damaged);
    expect_failure(test_kinemesh("serve", "--port", "0", test_demo, test_demo), 1,
                   "both hold a character named \"demo\"");
}

TEST(bad_options_are_usage_errors) {
    expect_failure(test_kinemesh("serve", "--port", "65536"), 2, "--port");
    expect_failure(test_kinemesh("serve", "--port", "0", "--threads", "0"), 2, "--threads");
    expect_failure(test_kinemesh("serve", "--port", "0", "--web", ""), 2, "--web");
}

TEST(a_busy_port_is_reported_and_a_freed_one_can_be_taken_at_once) {
    test_server server = test_serve(test_demo);
    char port[8];
    snprintf(port, sizeof port, "%u", server.port);
    expect_failure(test_kinemesh("serve", "--port", port), 1, "Choose another with --port");
    test_websocket websocket = test_greet(&server, false, 0);
    test_server_stop(&server);
    test_websocket_close(&websocket);
    server = test_serve("--port", port);
    test_server_stop(&server);
}

// How many sockets in one of the kernel's tables listen at an address that ends in `local`.
static size_t count_listeners(const char *table, const char *local) {
    FILE *stream = fopen(table, "r");
    size_t count = 0;
    for (char line[256], address[64], state[8]; stream && fgets(line, sizeof line, stream);) {
        count += sscanf(line, "%*s %63s %*s %7s", address, state) == 2 && strcmp(state, "0A") == 0 &&
                 strstr(address, local);
    }
    if (stream) {
        fclose(stream);
    }
    return count;
}

TEST(it_listens_on_loopback_only) {
    test_server server = test_serve(test_demo);
    char loopback[32];
    snprintf(loopback, sizeof loopback, "%08X:%04X", htonl(INADDR_LOOPBACK), server.port);
    const char *any = strchr(loopback, ':');
    assert_int_equal(count_listeners("/proc/net/tcp", loopback), 1);
    assert_int_equal(count_listeners("/proc/net/tcp", any) + count_listeners("/proc/net/tcp6", any), 1);
    test_server_stop(&server);
}

TEST(the_demo_and_the_page_are_found_beside_the_program) {
    const char *program = test_write_text("installed/kinemesh", "");
    require(unlink(program) == 0 && test_run(TEST_WORDS("cp", test_program, program)).status == 0);
    expect_failure(test_run(TEST_WORDS(program, "serve", "--port", "0")), 1, "installed/demo.kmc");

    require(symlink(test_demo, test_path("installed/demo.kmc")) == 0);
    test_server server = test_server_start(TEST_WORDS(program, "serve", "--port", "0"));
    assert_int_equal(test_get(&server, "/").status, 404);
    test_write_text("installed/web/index.html", "the page");
    assert_string_equal(test_get(&server, "/").body, "the page");
    test_websocket websocket = test_greet(&server, false, 0);
    assert_string_equal(websocket.message->welcome->characters[0]->name, "demo");
    test_websocket_close(&websocket);
    test_server_stop(&server);
    assert_contains(server.process.err, "no page to show");
}

TEST(stopping_tells_every_client_and_waits_for_none) {
    test_server server = test_serve("--threads", "2");
    test_websocket told[] = {test_websocket_open(&server), test_greet(&server, false, 0),
                             test_join(&server, false, 0), test_join(&server, true, 0)};
    test_send_message(&told[3],
                      TEST_COMMAND(.when_case = KINEMESH__COMMAND__WHEN_TIME, .time = 1000,
                                   .action_case = KINEMESH__COMMAND__ACTION_SET,
                                   .set = TEST_MESSAGE(SetParameters, set_parameters, .n_values = 0)));
    test_expect_quiet(&told[3]);
    int silent = test_connect(&server);
    test_websocket deaf = test_stall(&server);
    test_await_metric(&server, "kinemesh_instances{character=\"demo\"}", 3, 3);

    require(kill(server.process.id, SIGINT) == 0);
    for (size_t i = 0; i < KM_COUNT_OF(told); i++) {
        test_expect_error(&told[i], 1001, "the server is stopping");
    }
    test_finish(&server.process);
    test_expect_status(&server.process, 0);
    test_websocket_close(&deaf);
    close(silent);
}

TEST(clients_that_never_finish_their_handshake_are_dropped) {
    test_server server = test_serve("--handshake-seconds", "3");
    test_websocket polite = test_greet(&server, true, 0), shy = test_websocket_open(&server);
    int silent = test_connect(&server), slow = test_connect(&server);
    test_send(slow, "GET / HT", 8);
    test_expect_error(&shy, 4002, "no Hello came within 3 s");
    test_await_close(silent);
    test_await_close(slow);
    test_expect_quiet(&polite);
    test_websocket_close(&polite);
    test_server_stop(&server);
}

TEST(a_client_that_answers_no_ping_loses_its_session) {
    test_server server = test_serve("--idle-seconds", "4");
    test_websocket stalled = test_stall(&server), vanished = test_join(&server, true, 0),
                   alive = test_join(&server, true, 0);
    for (int naps = 0; test_metric(&server, "kinemesh_sessions") > 1;
         test_nap(&naps, "two sessions to end")) {
        test_expect_quiet(&alive);
    }
    test_expect_quiet(&alive);
    require(alive.pings > 0);
    test_websocket_close(&stalled);
    test_websocket_close(&vanished);
    test_websocket_close(&alive);
    test_server_stop(&server);
}

TEST(out_of_descriptors_it_turns_clients_away_and_recovers) {
    enum { DESCRIPTORS = 64 };
    test_server server =
        test_server_start(TEST_WORDS("prlimit", "--nofile=64", test_program, "serve", "--port", "0",
                                     "--threads", "1", "--handshake-seconds", "3600"));
    test_websocket first = test_join(&server, true, 0);
    int sockets[DESCRIPTORS];
    for (size_t i = 0; i < DESCRIPTORS; i++) {
        sockets[i] = test_connect(&server);
    }
    char answer[sizeof "HTTP/1.1 503"] = "";
    require(test_receive(sockets[DESCRIPTORS - 1], answer, sizeof answer - 1));
    assert_string_equal(answer, "HTTP/1.1 503");
    test_expect_quiet(&first);
    for (size_t i = 0; i < DESCRIPTORS; i++) {
        close(sockets[i]);
    }
    for (int naps = 0; test_get(&server, "/healthz").status != 200;) {
        test_nap(&naps, "free descriptors");
    }
    test_websocket_close(&first);
    test_server_stop(&server);
}

TEST(clients_cannot_flood_the_log) {
    test_server server = test_serve(test_demo);
    for (int i = 0; i < 50; i++) {
        test_websocket websocket = test_websocket_open(&server);
        test_send_message(&websocket, TEST_HELLO(.version = 9));
        test_expect_error(&websocket, 4001, "version 9");
    }
    assert_int_equal(test_metric(&server, "kinemesh_closes_total{code=\"4001\"}"), 50);
    test_server_stop(&server);
    assert_int_equal(test_count(server.process.err, "{\"peer\":\"127.0.0.1\",\"code\":4001}"), 20);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bad_characters_are_named),
        cmocka_unit_test(bad_options_are_usage_errors),
        cmocka_unit_test(a_busy_port_is_reported_and_a_freed_one_can_be_taken_at_once),
        cmocka_unit_test(it_listens_on_loopback_only),
        cmocka_unit_test(the_demo_and_the_page_are_found_beside_the_program),
        cmocka_unit_test(stopping_tells_every_client_and_waits_for_none),
        cmocka_unit_test(clients_that_never_finish_their_handshake_are_dropped),
        cmocka_unit_test(a_client_that_answers_no_ping_loses_its_session),
        cmocka_unit_test(out_of_descriptors_it_turns_clients_away_and_recovers),
        cmocka_unit_test(clients_cannot_flood_the_log),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
