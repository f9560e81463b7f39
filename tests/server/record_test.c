// `kinemesh record`, against `kinemesh play`.
#include "formats/script.h"
#include "tests/client/certificate.h"
#include "tests/server/guest.h"
#include "tests/server/peer.h"
#include "tests/server/twin.h"
#include "tests/support/frames.h"

#include <jansson.h>
#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

#define RMS_ERROR 0.001
#define WORST_BASIS_ERROR 0.03

// Holds each quarter to the limits by itself, so that an error which grows cannot hide in the mean. The
// basis stream promises only the mean over all poses.
static uint32_t compare_files(const char *recorded_path, const char *played_path, bool basis) {
    km_frames recorded = test_read_cache(recorded_path), played = test_read_cache(played_path);
    assert_int_equal(recorded.frame_count, played.frame_count);
    assert_int_equal(recorded.vertex_count, played.vertex_count);
    size_t count = (size_t)played.frame_count * played.vertex_count;
    size_t parts = basis ? 1 : 4;
    for (size_t part = 0; part < parts; part++) {
        size_t first = count * part / parts, end = count * (part + 1) / parts;
        double squares = 0, worst = 0;
        for (size_t i = first; i < end; i++) {
            double distance = km_distance(recorded.positions[i], played.positions[i]);
            squares += distance * distance;
            worst = fmax(worst, distance);
        }
        assert_between(sqrt(squares / (double)(end - first)), 0, RMS_ERROR);
        assert_between(worst, 0, basis ? WORST_BASIS_ERROR : TEST_WORST_ERROR);
    }
    uint32_t frame_count = played.frame_count;
    km_frames_free(&recorded);
    km_frames_free(&played);
    return frame_count;
}

typedef struct comparison {
    test_process record, play;
    json_int_t frames, frame_bytes, setup_bytes;
} comparison;

static comparison record_and_play(const test_server *server, const char *stream, const char *name,
                                  const char *character, const char *script) {
    const char *recorded = test_path("recorded.pc2"), *played = test_path("played.pc2");
    double bytes_before = test_metric(server, "kinemesh_sent_bytes_total");
    comparison result = {
        .record = test_kinemesh("record", server->url, "--character", name, "--script", script, "-o",
                                recorded, "--stream", stream, "--json"),
        .play = test_kinemesh("play", character, "--script", script, "-o", played),
    };
    test_expect_status(&result.record, 0);
    test_expect_status(&result.play, 0);
    json_t *report = json_loads(result.record.out, 0, NULL);
    require(json_unpack(report, "{sI sI sI}", "frames", &result.frames, "frame_bytes", &result.frame_bytes,
                        "setup_bytes", &result.setup_bytes) == 0);
    json_decref(report);
    assert_int_equal(compare_files(recorded, played, strcmp(stream, "basis") == 0), result.frames);
    assert_int_equal(test_metric(server, "kinemesh_sent_bytes_total") - bytes_before,
                     result.frame_bytes + result.setup_bytes);
    return result;
}

// What meshoptimizer and zstd make of a script's frames, leaving out the first and all headers.
static double peer_bytes(const char *character_path, const char *script_path) {
    km_script script;
    km_error error;
    assert_ok(km_script_read(script_path, &script, &error), error);
    km_character *character = test_character_open(character_path);
    test_twin twin = test_twin_open(character);
    test_peer *peer = test_peer_create(twin.info);
    size_t total = 0;
    for (size_t line = 0; twin.next_frame < km_frame_at_time(script.end_seconds, twin.info->fps);) {
        while (line < script.line_count &&
               km_frame_at_time(script.lines[line].seconds, twin.info->fps) <= twin.next_frame) {
            test_twin_command(&twin, &script.lines[line++].command);
        }
        test_twin_step(&twin);
        test_twin_blend(&twin);
        size_t size = test_peer_encode(peer, twin.points);
        total += twin.next_frame > 1 ? size : 0;
    }
    test_peer_free(peer);
    test_twin_close(&twin);
    km_character_close(character);
    km_script_free(&script);
    return (double)total;
}

// Returns the stream's size as a share of the peer's.
static double check_tour(const test_server *server, const char *name, const char *character,
                         const char *script, json_int_t frames) {
    comparison result = record_and_play(server, "vertex", name, character, script);
    assert_int_equal(result.frames, frames);
    return (double)result.frame_bytes / peer_bytes(character, script);
}

static double basis_frame_bytes(const test_server *server, const char *name, const char *character,
                                const char *script) {
    comparison result = record_and_play(server, "basis", name, character, script);
    return (double)result.frame_bytes / (double)result.frames;
}

TEST(the_demos_tour_is_recorded_as_it_plays) {
    test_server server = test_serve(test_demo);
    assert_between(check_tour(&server, "demo", test_demo, KM_BUILD_FOLDER "/demo/tour.txt", 840), 0, 0.55);
    assert_between(basis_frame_bytes(&server, "demo", test_demo, KM_BUILD_FOLDER "/demo/tour.txt"), 1, 200);
    test_server_stop(&server);
}

TEST(the_captures_tours_are_recorded_as_they_play) {
    const char *walker = test_capture_path("walker"), *actor = test_capture_path("actor");
    test_server server = test_serve(walker, actor, "--threads", "1");
    assert_between(check_tour(&server, "walker", walker, test_data_path("walker/tour.txt"), 840), 0, 0.55);
    assert_between(check_tour(&server, "actor", actor, test_data_path("actor/tour.txt"), 600), 0, 0.55);
    assert_between(basis_frame_bytes(&server, "walker", walker, test_data_path("walker/tour.txt")), 1, 100);
    assert_between(basis_frame_bytes(&server, "actor", actor, test_data_path("actor/tour.txt")), 1, 200);
    test_server_stop(&server);
}

TEST(refused_and_clamped_commands_are_the_same_warnings_as_in_play) {
    const char *script = test_write_text("warnings.txt", "# Two of these cannot be done as they stand.\n"
                                                         "0.2 motion fly\n"
                                                         "0.4 motion move speed=50 turn=0\n"
                                                         "0.8 set speed=1.5\n"
                                                         "1.0 path 0,3 2,5 speed=1.2\n"
                                                         "2 end\n");
    test_server server = test_serve(test_demo);
    comparison result = record_and_play(&server, "vertex", "demo", test_demo, script);
    assert_int_equal(result.frames, 60);
    assert_int_equal(test_count(result.record.err, "warning: "), 2);
    assert_contains(result.record.err, "warnings.txt:2: ");
    assert_contains(result.record.err, "warnings.txt:3: ");
    assert_contains(result.play.err, result.record.err);
    test_server_stop(&server);
}

TEST(a_script_may_hold_more_commands_than_the_server_does) {
    const char *path = test_path("long.txt");
    FILE *script = fopen(path, "w");
    require(script);
    fputs("0 motion move speed=1.5 turn=0\n", script);
    for (int i = 0; i < 1000; i++) { // The first 400 are all for one frame.
        fprintf(script, "%.3f set turn=%d\n", 0.5 + 0.004 * KM_MAX(i - 400, 0), i * 7 % 41 - 20);
    }
    fputs("3 end\n", script);
    require(fclose(script) == 0);
    test_server server = test_serve(test_demo);
    assert_int_equal(record_and_play(&server, "vertex", "demo", test_demo, path).frames, 90);
    assert_int_equal(test_metric(&server, "kinemesh_commands_total{result=\"accepted\"}"), 1001);
    test_server_stop(&server);
}

static test_process start_recording(const char *url, const char *name, const char *script) {
    return test_start(TEST_WORDS(test_program, "record", url, "--character", name, "--script",
                                 test_write_text("script.txt", script), "-o", test_path("failed.pc2")));
}

static void expect_failure(test_process process, const char *words) {
    test_finish(&process);
    test_expect_status(&process, 1);
    assert_contains(process.err, words);
    assert_string_equal(process.out, "");
    assert_int_not_equal(access(test_path("failed.pc2"), F_OK), 0);
}

TEST(a_recording_that_cannot_start_says_why) {
    test_server server = test_serve(test_demo);
    expect_failure(start_recording(server.url, "nobody", "1 end\n"), "\"nobody\". This server has: demo");
    expect_failure(start_recording(server.url, "demo", "0 dance\n1 end\n"), "script.txt:1");
    expect_failure(start_recording(server.url + strlen("ws://"), "demo", "1 end\n"), "ws://HOST:PORT/stream");
    char *elsewhere = km_format("%s/elsewhere", server.url);
    expect_failure(start_recording(elsewhere, "demo", "1 end\n"), "HTTP status 404");
    free(elsewhere);
    test_server_stop(&server);
}

TEST(a_private_basis_cannot_be_recorded) {
    test_server server = test_serve(test_demo, "--private-basis", "demo");
    expect_failure(test_start(TEST_WORDS(test_program, "record", server.url, "--character", "demo",
                                         "--script", test_write_text("script.txt", "1 end\n"), "-o",
                                         test_path("failed.pc2"), "--stream", "basis")),
                   "basis");
    test_server_stop(&server);
}

TEST(a_recording_that_is_cut_off_leaves_no_file) {
    const int signals[] = {SIGINT, SIGKILL};
    const char *words[] = {"the server is stopping", "the connection to the server was lost"};
    for (size_t i = 0; i < KM_COUNT_OF(signals); i++) {
        test_server server = test_serve(test_demo);
        test_process recording = start_recording(server.url, "demo", "600 end\n");
        test_await_metric(&server, "kinemesh_ticks_total{result=\"sent\"}", 20, INFINITY);
        require(kill(server.process.id, signals[i]) == 0);
        expect_failure(recording, words[i]);
        require(waitpid(server.process.id, NULL, 0) == server.process.id);
    }
}

TEST(a_recording_takes_a_token_and_wss) {
    const char *chain = test_certify("chain.pem", TEST_FOR_LOOPBACK), *played = test_path("played.pc2");
    const char *script = test_write_text("short.txt", "0 motion move\n2 end\n");
    test_server server = test_serve(test_demo, "--key-file", test_key_file(), "--tls-certificate", chain,
                                    "--tls-key", test_path("private.pem"));
    const char *const *words =
        TEST_WORDS(test_program, "record", server.url, "--character", "demo", "--script", script, "-o",
                   test_path("failed.pc2"), "--ca-file", chain);
    expect_failure(test_start(words), "needs a token");
    require(setenv("KINEMESH_TOKEN", test_mint("--subject", "recorder").out, true) == 0);
    expect_failure(start_recording(server.url, "demo", "1 end\n"), "not trusted");
    test_process recording = test_run(words);
    unsetenv("KINEMESH_TOKEN");
    test_expect_status(&recording, 0);
    assert_int_equal(test_kinemesh("play", test_demo, "--script", script, "-o", played).status, 0);
    assert_int_equal(compare_files(test_path("failed.pc2"), played, false), 60);
    remove(test_path("failed.pc2"));
    test_server_stop(&server);
}

TEST(a_recording_keeps_to_the_servers_command_rate) {
    km_buffer script = {0};
    for (int i = 0; i < 150; i++) {
        km_buffer_append(&script, "0 motion idle\n", strlen("0 motion idle\n"));
    }
    km_buffer_append(&script, "1 end\n", strlen("1 end\n"));
    const char *path = test_write("burst.txt", script.bytes, script.size);
    km_buffer_free(&script);
    test_server server = test_serve(test_demo, "--max-command-rate", "50");
    assert_int_equal(record_and_play(&server, "vertex", "demo", test_demo, path).frames, 30);
    test_server_stop(&server);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_demos_tour_is_recorded_as_it_plays),
        cmocka_unit_test(the_captures_tours_are_recorded_as_they_play),
        cmocka_unit_test(refused_and_clamped_commands_are_the_same_warnings_as_in_play),
        cmocka_unit_test(a_script_may_hold_more_commands_than_the_server_does),
        cmocka_unit_test(a_recording_that_cannot_start_says_why),
        cmocka_unit_test(a_private_basis_cannot_be_recorded),
        cmocka_unit_test(a_recording_that_is_cut_off_leaves_no_file),
        cmocka_unit_test(a_recording_takes_a_token_and_wss),
        cmocka_unit_test(a_recording_keeps_to_the_servers_command_rate),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
