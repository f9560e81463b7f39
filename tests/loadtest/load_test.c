// kinemesh-load. Nothing here depends on how fast the machine is.
#include "loadtest/load/report.h"
#include "loadtest/load/scan.h"
#include "loadtest/load/schedule.h"
#include "loadtest/load/search.h"
#include "tests/client/certificate.h"

#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>

static const char program[] = KM_BUILD_FOLDER "/kinemesh-load";

// However busy the machine is, this server refuses nothing for that.
#define serve_demo(...) test_serve(test_demo, "--max-load", "1000", __VA_ARGS__)

#define start_load(server, ...)                                                                              \
    test_start(                                                                                              \
        TEST_WORDS(program, (server).url, "--character", "demo", "--ramp", "0.2", "--json", __VA_ARGS__))

static json_t *finish_load(test_process *process, int status) {
    test_finish(process);
    test_expect_status(process, status);
    json_t *report = json_load_file(process->out_path, 0, NULL);
    require(report);
    return report;
}

static double figure(const json_t *object, const char *name) {
    const json_t *value = json_object_get(object, name);
    if (!json_is_number(value)) {
        test_fail_at(__FILE__, __LINE__, "the report has no number \"%s\"", name);
    }
    return json_number_value(value);
}

// The text holds until the next call.
static const char *read_text(const char *path) {
    static char text[1 << 16];
    FILE *file = fopen(path, "r");
    require(file);
    text[fread(text, 1, sizeof text - 1, file)] = '\0';
    fclose(file);
    return text;
}

TEST(percentiles_are_within_one_percent) {
    static km_durations durations;
    require(isnan(km_durations_quantile(&durations, 0.5)));
    for (int ms = 1; ms <= 1000; ms++) {
        km_durations_add(&durations, ms, 3);
    }
    assert_between(km_durations_quantile(&durations, 0.5), 500, 505);
    assert_between(km_durations_quantile(&durations, 0.99), 990, 1000);
    km_durations_add(&durations, 1e9, 1);
    assert_near(km_durations_quantile(&durations, 1), 1e9, 0);
}

TEST(a_tick_is_on_time_until_the_next_is_due) {
    km_schedule schedule = {10};
    const double start = 100.25;
    require(km_schedule_note(&schedule, 0, 100.04, INFINITY).place < 0);
    require(km_schedule_note(&schedule, 1, 100.10, start).place <
            0); // The soonest: tick n is due at 100 + n / 10.
    require(km_schedule_note(&schedule, 2, 100.26, start).place <
            0); // Came after the start, but was due before.
    km_arrival third = km_schedule_note(&schedule, 3, 100.39, start);
    require(third.place == 0 && third.on_time);
    assert_near(third.late_seconds, 0.09, 1e-9);
    km_arrival fifth = km_schedule_note(&schedule, 5, 100.61, start);
    require(fifth.place == 2 && !fifth.on_time);
}

TEST(the_search_ends_within_five_percent_of_any_capacity) {
    for (long capacity = 0; capacity < 1300; capacity++) {
        km_search search = {1200};
        int trials = 0;
        for (long load = 50; load > 0; load = km_search_next(&search, load, load <= capacity)) {
            require(load <= 1200 && ++trials <= 12);
        }
        double best = fmin((double)capacity, 1200);
        assert_between(search.held, best / 1.05, best);
    }
}

TEST(the_scanner_reads_each_wire_type_and_notices_a_cut) {
    static const uint8_t bytes[] = {0x08, 0xac, 0x02, 0x12, 2, 'h', 'i', 0x1d, 1, 2, 3,
                                    4,    0x21, 1,    2,    3, 4,   5,   6,    7, 8};
    static const uint64_t values[] = {300, 2, 4, 8}, ends[] = {0, 3, 7, 12, 21};
    for (size_t size = 0; size <= sizeof bytes; size++) {
        km_byte_reader reader = {bytes, bytes + size};
        size_t count = 0;
        for (km_field field; count < 4 && km_scan_field(&reader, &field); count++) {
            require(field.number == count + 1 && field.value == values[count]);
        }
        assert_int_equal(reader.failed, size != ends[count]);
    }
}

TEST(the_page_shows_a_name_as_text) {
    km_asset asset = {.info = {.name = "<script>&\xff", .fps = 30}};
    km_second second = {0};
    km_tally tally = {.plan = {.seconds = 1}, .seconds = &second};
    FILE *page = fopen(test_path("name.html"), "w");
    require(page);
    km_findings_write_page(&(km_findings){&(km_target){.asset = &asset}, &tally, 1, &tally}, page);
    fclose(page);
    assert_contains(read_text(test_path("name.html")), "&#60;script&#62;&#38;?");
}

TEST(both_streams_are_steered_counted_and_decoded) {
    test_server server = serve_demo("--threads", "1");
    const char *streams[] = {"vertex", "basis"}, *page = test_path("report.html");
    double frame_bytes[2];
    for (int i = 0; i < 2; i++) {
        test_process load = start_load(server, "--sessions", "3", "--characters", "12", "--seconds", "2",
                                       "--stream", streams[i], "--min-on-time", "0", "--html", page);
        json_t *report = finish_load(&load, 0);
        assert_int_equal(figure(report, "frames_expected"), 3 * 12 * 2 * 30);
        assert_between(figure(report, "frames_received"), 1, figure(report, "frames_expected"));
        assert_between(figure(report, "frames_on_time"), 0, figure(report, "frames_received"));
        assert_between(figure(report, "frames_decoded"), figure(report, "frames_received") / 12, INFINITY);
        assert_between(figure(report, "commands"), 1, 3 * 12 * 3);
        require(figure(report, "errors") == 0 && figure(report, "commands_refused") == 0);
        require(figure(json_object_get(report, "latencies"), "p50_ms") > 0);
        require(figure(json_object_get(report, "server"), "cpu_us_per_frame") > 0);
        assert_int_equal(figure(report, "snapshot_bytes"), 0);
        frame_bytes[i] = figure(report, "frame_bytes") / figure(report, "frames_received");
        assert_int_equal(test_count(load.err, "measuring"), 2);
        assert_int_equal(test_count(read_text(page), "<svg"), 6);
        json_decref(report);
    }
    assert_between(frame_bytes[1], 10, frame_bytes[0] / 2);
    test_server_stop(&server);
}

TEST(a_load_takes_a_token_and_wss_and_counts_its_snapshots) {
    const char *chain = test_certify("chain.pem", TEST_FOR_LOOPBACK);
    const char *key = test_write_text("key", "an example key, which only tests use");
    test_server server =
        serve_demo("--key-file", key, "--tls-certificate", chain, "--tls-key", test_path("private.pem"));
    test_process load = start_load(server, "--sessions", "1", "--seconds", "1", "--ca-file", chain);
    test_finish(&load);
    assert_contains(load.err, "needs a token");
    load = start_load(server, "--sessions", "1", "--seconds", "1");
    test_finish(&load);
    assert_contains(load.err, "not trusted");

    test_process minted = test_kinemesh("token", "--key-file", key);
    require(setenv("KINEMESH_TOKEN", strtok(minted.out, "\n"), true) == 0);
    load = start_load(server, "--sessions", "3", "--characters", "12", "--seconds", "2", "--min-on-time", "0",
                      "--ca-file", chain, "--snapshots");
    unsetenv("KINEMESH_TOKEN");
    json_t *report = finish_load(&load, 0);
    require(figure(report, "frames_decoded") > 0 && figure(json_object_get(report, "server"), "cores") > 0);
    assert_between(figure(report, "snapshot_bytes") / figure(report, "snapshots"), 32, 2048);
    require(figure(report, "snapshot_bytes") < figure(report, "frame_bytes"));
    json_decref(report);
    test_server_stop(&server);
}

TEST(characters_over_a_connections_limit_are_refusals_and_not_errors) {
    test_server server = serve_demo("--max-session-characters", "3");
    test_process load =
        start_load(server, "--sessions", "2", "--characters", "5", "--seconds", "1", "--min-on-time", "0");
    json_t *report = finish_load(&load, 1);
    require(figure(report, "characters_admitted") == 6 && figure(report, "spawns_refused") == 4);
    assert_int_equal(figure(report, "errors"), 0);
    json_decref(report);
    test_server_stop(&server);
}

TEST(a_missed_threshold_is_status_1) {
    test_server server = serve_demo("--threads", "1");
    test_process load =
        test_run(TEST_WORDS(program, server.url, "--character", "demo", "--sessions", "1", "--characters",
                            "20", "--seconds", "1", "--min-on-time", "0", "--max-p99", "0"));
    test_expect_status(&load, 1);
    assert_contains(load.out, "does not hold: the 99th percentile of latency");
    test_server_stop(&server);
}

static test_process start_and_await_load(const test_server *server, const char *seconds) {
    test_process load = start_load(*server, "--sessions", "2", "--characters", "10", "--seconds", seconds);
    for (int naps = 0; !strstr(read_text(load.err_path), "warming");) {
        test_nap(&naps, "the end of the warm-up");
    }
    return load;
}

TEST(a_frozen_server_misses_its_frames_and_commands) {
    test_server server = serve_demo("--threads", "1");
    test_process load = start_and_await_load(&server, "3");
    require(kill(server.process.id, SIGSTOP) == 0);
    test_finish(&load);
    require(kill(server.process.id, SIGCONT) == 0);
    test_expect_status(&load, 1);
    assert_contains(load.err, "of frames were on time, not 99.9%");
    json_t *report = json_load_file(load.out_path, 0, NULL);
    assert_int_equal(figure(report, "frames_expected"), 2 * 10 * 3 * 30);
    require(figure(report, "frames_received") < figure(report, "frames_expected"));
    require(figure(report, "commands_unanswered") > 0);
    json_decref(report);
    test_server_stop(&server);
}

TEST(a_server_that_stops_ends_the_run_with_errors) {
    test_server server = serve_demo("--threads", "1");
    test_process load = start_and_await_load(&server, "60");
    test_server_stop(&server);
    json_t *report = finish_load(&load, 1);
    assert_int_equal(figure(report, "errors"), 2);
    assert_contains(load.err, "the server is stopping");
    json_decref(report);
}

TEST(the_search_finds_the_servers_limit_on_sessions) {
    test_server server = serve_demo("--threads", "1", "--max-sessions", "2");
    test_process load =
        start_load(server, "--sessions", "1", "--search", "3", "--seconds", "1", "--min-on-time", "0");
    json_t *report = finish_load(&load, 0), *last = json_array_get(json_object_get(report, "trials"), 2);
    assert_int_equal(figure(report, "sessions"), 2);
    require(figure(last, "sessions") == 3 && figure(last, "sessions_refused") > 0 &&
            figure(last, "errors") == 0);
    json_decref(report);
    test_server_stop(&server);
}

TEST(a_run_that_cannot_start_says_why) {
    static const struct {
        const char *option, *value;
        int status;
        const char *words;
    } cases[] = {
        {"--character", "nobody", 1, "This server has: demo"},
        {"--stream", "basis", 1, "basis"},
        {"--stream", "pigeon", 2, "--stream takes"},
        {"--sessions", "0", 2, "--sessions takes"},
        {"--min-on-time", "nan", 2, "--min-on-time takes"},
        {"--html", KM_BUILD_FOLDER "/absent/report.html", 1, "absent/report.html"},
    };
    test_server server = serve_demo("--threads", "1", "--private-basis", "demo");
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        test_process load =
            start_load(server, "--sessions", "1", "--seconds", "1", cases[i].option, cases[i].value);
        test_finish(&load);
        test_expect_status(&load, cases[i].status);
        assert_contains(load.err, cases[i].words);
        assert_string_equal(load.out, "");
    }
    test_server_stop(&server);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(percentiles_are_within_one_percent),
        cmocka_unit_test(a_tick_is_on_time_until_the_next_is_due),
        cmocka_unit_test(the_search_ends_within_five_percent_of_any_capacity),
        cmocka_unit_test(the_scanner_reads_each_wire_type_and_notices_a_cut),
        cmocka_unit_test(the_page_shows_a_name_as_text),
        cmocka_unit_test(both_streams_are_steered_counted_and_decoded),
        cmocka_unit_test(a_load_takes_a_token_and_wss_and_counts_its_snapshots),
        cmocka_unit_test(characters_over_a_connections_limit_are_refusals_and_not_errors),
        cmocka_unit_test(a_missed_threshold_is_status_1),
        cmocka_unit_test(a_frozen_server_misses_its_frames_and_commands),
        cmocka_unit_test(a_server_that_stops_ends_the_run_with_errors),
        cmocka_unit_test(the_search_finds_the_servers_limit_on_sessions),
        cmocka_unit_test(a_run_that_cannot_start_says_why),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
