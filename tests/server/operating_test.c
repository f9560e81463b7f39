// Settings, keys, logs and metrics.
#include "tests/puppet/puppet.h"
#include "tests/server/guest.h"

#include <jansson.h>
#include <signal.h>

static void expect_session_limit(test_server server, int limit) {
    assert_int_equal(test_metric(&server, "kinemesh_sessions_limit"), limit);
    assert_int_equal(test_metric(&server, "kinemesh_workers"), 3);
    test_server_stop(&server);
}

TEST(a_flag_comes_before_a_variable_and_that_before_the_file) {
    const char *file = test_write_text("settings.yaml", "port: 0\nthreads: 3\nmax-sessions: 11\n");
    expect_session_limit(test_serve("--config", file), 11);
    char *named = km_format("KINEMESH_CONFIG=%s", file);
    expect_session_limit(
        test_server_start(TEST_WORDS("env", named, "KINEMESH_MAX_SESSIONS=22", test_program, "serve")), 22);
    expect_session_limit(test_server_start(TEST_WORDS("env", named, "KINEMESH_MAX_SESSIONS=22", test_program,
                                                      "serve", "--max-sessions", "33")),
                         33);
    free(named);
}

TEST(the_file_takes_lists_and_paths_beside_it) {
    test_write_text("etc/key", TEST_KEY);
    test_server server = test_serve(
        "--config", test_write_text("etc/server.yaml",
                                    "key-file: key\norigins: [https://a.example, https://b.example]\n"));
    test_guest guest = test_knock(&server, NULL, NULL);
    test_expect_error(&guest.websocket, 4004, "needs a token");
    test_server_stop(&server);
}

static test_process expect_failure(const char *const *words, int status, const char *said) {
    test_process process = test_run(words);
    test_expect_status(&process, status);
    assert_contains(process.err, said);
    return process;
}

static void expect_bad_file(const char *text, int status, const char *said) {
    expect_failure(TEST_WORDS(test_program, "serve", "--config", test_write_text("bad.yaml", text)), status,
                   said);
}

TEST(a_bad_setting_is_named_with_where_it_came_from) {
    expect_bad_file("port: 0\nmax-sesions: 3\n", 1, "bad.yaml:2");
    expect_bad_file("port: 0\n\nthreads: many\n", 2, "bad.yaml:3: threads");
    expect_bad_file("port: 0\ncharacters: hero.kmc\n", 1, "hero.kmc");
    expect_bad_file("port: 0\norigins: example.com\n", 2, "is not an origin");
    expect_bad_file("port: 0\nguests: none\n", 2, "--key-file");
    expect_bad_file("port: 0\ntls-key: a.pem\n", 2, "go together");
    expect_failure(TEST_WORDS("env", "KINEMESH_PORT=tcp://10.0.0.1:80", test_program, "serve"), 2,
                   "KINEMESH_PORT");
}

TEST(a_bad_key_stops_the_server_and_is_not_shown) {
    expect_failure(TEST_WORDS("env", "KINEMESH_KEY=", test_program, "serve", "--port", "0"), 1,
                   "no key in it");
    test_process process = expect_failure(
        TEST_WORDS("env", "KINEMESH_KEY=hunter2", test_program, "serve", "--port", "0"), 1, "7 bytes");
    require(!strstr(process.err, "hunter2"));
    process = expect_failure(TEST_WORDS(test_program, "serve", "--port", "0", "--key-file", TEST_KEY), 1,
                             "key file");
    require(!strstr(process.err, TEST_KEY));
    expect_failure(TEST_WORDS(test_program, "token"), 1, "there is no key");
}

// In a network namespace of its own, so that nothing is really open.
static bool warns_in_public(const char *variable) {
    test_process process = test_start(TEST_WORDS("unshare", "--map-root-user", "--net", "env", variable,
                                                 test_program, "serve", "--host", "0.0.0.0"));
    test_await_line(&process);
    require(kill(process.id, SIGINT) == 0);
    test_finish(&process);
    return strstr(process.err, "without a key");
}

TEST(listening_publicly_without_a_key_is_warned_of) {
    test_server server = test_serve(test_demo);
    test_server_stop(&server);
    require(!strstr(server.process.err, "without a key"));
    if (test_run(TEST_WORDS("unshare", "--map-root-user", "--net", "true")).status != 0) {
        print_message("Skipped: this user cannot make a network namespace.\n");
        skip();
    }
    require(warns_in_public("KINEMESH_GUESTS=player"));
    require(!warns_in_public("KINEMESH_KEY=" TEST_KEY));
}

#define AWKWARD "a\"}\n{\"level\":\"error\\\x1b[2J\xe2\x80\xa8%s"

static test_process log_of_a_visit(const char *format) {
    test_server server =
        test_serve("--key-file", test_key_file(), "--log-format", format, "--log-level", "debug");
    test_process minted = test_mint("--subject", AWKWARD, "--rooms", "hall");
    test_guest guest = test_enter(&server, "hall", minted.out);
    test_send_message(&guest.websocket, TEST_HELLO(.version = 1));
    test_expect_error(&guest.websocket, 4000, "a second Hello");
    test_server_stop(&server);
    require(!strchr(server.process.err, '\x1b') && !strstr(server.process.err, "\n{\"level"));
    return server.process;
}

TEST(every_line_of_a_json_log_is_an_event_and_clients_text_stays_text) {
    test_process text = log_of_a_visit("text"), json = log_of_a_visit("json");
    assert_contains(text.err, "warning: closing a connection: a second Hello came {");
    int refusals = 0;
    for (char *rest = NULL, *line = strtok_r(json.err, "\n", &rest); line;
         line = strtok_r(NULL, "\n", &rest)) {
        json_t *fields = json_loads(line, JSON_REJECT_DUPLICATES, NULL);
        const char *time, *level, *event, *message, *subject = "", *room = "";
        int code = 0;
        require(json_unpack(fields, "{s:s,s:s,s:s,s:s,s?s,s?s,s?i}", "time", &time, "level", &level, "event",
                            &event, "message", &message, "subject", &subject, "room", &room, "code",
                            &code) == 0);
        refusals += strcmp(event, "refused") == 0 && strcmp(subject, AWKWARD) == 0 &&
                    strcmp(room, "hall") == 0 && code == 4000;
        json_decref(fields);
    }
    assert_int_equal(refusals, 1);
}

TEST(promtool_accepts_the_metrics_whatever_a_character_is_called) {
    const char *manifest = puppet_write_athlete("a", "");
    require(test_run(TEST_WORDS("sed", "-i", "s/^name:.*/name: 'a\"} \\\\ b'/", manifest)).status == 0);
    test_server server = test_serve(manifest);
    test_response response = test_get(&server, "/metrics");
    assert_contains(response.body, "kinemesh_instances{character=\"a\\\"} \\\\ b\"} 0");
    test_process check = test_run(
        TEST_WORDS("sh", "-c", "promtool check metrics <\"$0\"", test_write_text("metrics", response.body)));
    test_expect_status(&check, 0);
    test_server_stop(&server);
}

int main(void) {
    unsetenv("KINEMESH_THREADS"); // It would come before the settings in the files.
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_flag_comes_before_a_variable_and_that_before_the_file),
        cmocka_unit_test(the_file_takes_lists_and_paths_beside_it),
        cmocka_unit_test(a_bad_setting_is_named_with_where_it_came_from),
        cmocka_unit_test(a_bad_key_stops_the_server_and_is_not_shown),
        cmocka_unit_test(listening_publicly_without_a_key_is_warned_of),
        cmocka_unit_test(every_line_of_a_json_log_is_an_event_and_clients_text_stays_text),
        cmocka_unit_test(promtool_accepts_the_metrics_whatever_a_character_is_called),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
