// build, info and play, through the real program.
#include "base/file.h"
#include "base/memory.h"
#include "tests/puppet/puppet.h"
#include "tests/support/program.h"

#include <jansson.h>
#include <unistd.h>

static const char *manifest, *built;

static char *read_text(const char *path, size_t *size) {
    km_mapped_file file;
    km_error error;
    assert_ok(km_file_map(path, &file, &error), error);
    char *text = km_allocate(file.size + 1, 1);
    memcpy(text, file.bytes, *size = file.size);
    km_file_unmap(&file);
    return text;
}

TEST(build_reports_and_gives_the_same_bytes_on_any_number_of_threads) {
    setenv("KINEMESH_THREADS", "1", 1);
    test_process first = test_succeed(test_kinemesh("build", manifest, "-o", built));
    assert_contains(first.err, "Blending move");
    assert_contains(first.out, "puppet: 168 vertices, 288 triangles");
    assert_contains(first.out, ", speed 0.");
    setenv("KINEMESH_THREADS", "5", 1);
    test_succeed(test_kinemesh("build", manifest, "-o", test_path("again.kmc")));
    size_t size, other_size;
    char *one = read_text(built, &size), *other = read_text(test_path("again.kmc"), &other_size);
    assert_true(size == other_size && memcmp(one, other, size) == 0);
    free(one);
    free(other);
}

TEST(info_gives_the_facts_as_text_and_as_json) {
    assert_contains(test_succeed(test_kinemesh("info", built)).out, "slow_right");
    assert_contains(test_succeed(test_kinemesh("info", test_path("athlete/idle.pc2"))).out,
                    "frames       72");
    test_process process = test_succeed(test_kinemesh("info", built, "--json"));
    json_t *facts = json_load_file(process.out_path, 0, NULL);
    int vertices = 0, loops = 0;
    const char *name = NULL;
    double fastest = 0;
    assert_int_equal(json_unpack(facts, "{si s[{}{ss sb s[{sf}]}]}", "vertices", &vertices, "motions", "name",
                                 &name, "loop", &loops, "parameters", "maximum", &fastest),
                     0);
    assert_int_equal(vertices, 4 * PUPPET_TUBE);
    assert_string_equal(name, "move");
    assert_true(loops);
    assert_near(fastest, 2, 0.04);
    json_decref(facts);
}

TEST(play_writes_frames_a_trace_and_events_and_goes_on_after_bad_lines) {
    const char *script =
        test_write_text("s.txt", "0 motion move speed=9\n0.5 motion fly\n1 goto 0,3\n5 end\n");
    test_process process =
        test_succeed(test_kinemesh("play", built, "--script", script, "-o", test_path("a.pc2"), "--trace",
                                   test_path("t.csv"), "--events", test_path("e.csv")));
    assert_contains(process.err, "s.txt:1: outside what \"move\" can do; clamped to speed=2");
    assert_contains(process.err, "s.txt:2: puppet has no motion \"fly\"");
    size_t size;
    free(read_text(test_path("a.pc2"), &size));
    assert_int_equal(size, 32 + sizeof(km_vec3) * 4 * PUPPET_TUBE * 150);
    char *trace = read_text(test_path("t.csv"), &size), *events = read_text(test_path("e.csv"), &size);
    assert_contains(trace, "time,motion,x,z,heading\n0.0000,idle,0.0000,0.0000,0.00\n");
    assert_int_equal(test_count(trace, "\n"), 151);
    assert_contains(events, ",motion_started,move,");
    assert_contains(events, ",foot_down,1,");
    assert_int_equal(test_count(events, "path_finished"), 1);
    free(trace);
    free(events);
}

TEST(the_report_advises_draws_and_keeps_names_as_text) {
    const puppet_clip clips[] = {{"slow", 2.5f, 0.6f, 1}, {"fast", 2, 2.6f, 0.5f}};
    const char *odd = puppet_write(
        "odd", 2, clips, 2, "motions: {\"<b>&go\": {loop: true, parameters: [speed], clips: [slow, fast]}}");
    test_succeed(test_kinemesh("build", odd, "-o", test_path("odd.kmc")));
    test_succeed(test_kinemesh("info", test_path("odd.kmc"), "--report", test_path("odd.html")));
    size_t size;
    char *page = read_text(test_path("odd.html"), &size);
    assert_contains(page, "<b>&#60;b&#62;&#38;go</b> turns only by steering");
    assert_null(strstr(page, "<b>&go"));
    assert_contains(page, "Add a clip at about 1.6 m/s: there is none between <b>slow</b> and <b>fast</b>");
    assert_contains(page, "Add an idle clip");
    assert_int_equal(test_count(page, "<svg"), 2);
    assert_int_equal(test_count(page, "base64,iVBORw0KGgo"),
                     3); // PNGs: a heat map, and a sheet for each clip.
    assert_null(strstr(page, ">nan<"));
    free(page);
}

static void expect_failure(test_process process, int status, const char *cause) {
    test_expect_status(&process, status);
    assert_contains(process.err, cause);
    assert_string_equal(process.out, "");
}

TEST(a_failure_names_its_cause_and_leaves_files_as_they_were) {
    const char *old = test_write_text("old.kmc", "old"), *script = test_write_text("end.txt", "1 end\n");
    const char *broken = puppet_write("broken", 2, &(puppet_clip){"walk", 1}, 1, "");
    assert_int_equal(truncate(test_path("broken/walk.pc2"), 5000), 0);
    expect_failure(test_kinemesh("build", broken, "-o", old), 1, "walk.pc2");
    size_t size;
    free(read_text(old, &size));
    assert_int_equal(size, 3);
    expect_failure(test_kinemesh("build", manifest, "-o", test_path("absent/a.kmc")), 1, "absent/a.kmc");
    expect_failure(test_kinemesh("info", old), 1, "old.kmc: not a character file");
    expect_failure(test_kinemesh("play", built, "--script", script, "-o", test_path("b.txt"), "--trace",
                                 test_path("b.csv")),
                   1, "b.txt");
    assert_int_not_equal(access(test_path("b.csv"), F_OK), 0);
    expect_failure(test_kinemesh("play", built), 2, "--script");
    expect_failure(test_kinemesh("dance"), 2, "unknown verb");
}

TEST(every_verb_has_an_example_and_suggests_what_was_meant) {
    test_process list = test_succeed(test_kinemesh("--help"));
    size_t count = 0;
    char verb[32], example[64];
    for (const char *line = list.out; (line = strstr(line, "\n  ")) && sscanf(++line, "%31s", verb) == 1;
         count++) {
        snprintf(example, sizeof example, "Example:\n  kinemesh %s ", verb);
        assert_contains(test_succeed(test_kinemesh(verb, "--help")).out, example);
        expect_failure(test_kinemesh(verb, "--hepl"), 2, "Did you mean \"--help\"?");
    }
    require(count >= 9);
    expect_failure(test_kinemesh("biuld"), 2, "Did you mean \"build\"?");
    expect_failure(test_kinemesh("play", "--scirpt"), 2, "Did you mean \"--script\"?");
}

TEST(a_file_over_the_limits_is_refused_at_once_under_a_memory_cap) {
#ifdef __SANITIZE_ADDRESS__
    print_message("Skipped: AddressSanitizer cannot run under a cap on address space.\n");
    skip();
#endif
    const char *huge =
        test_write_text("huge.ply", "ply\nformat binary_little_endian 1.0\nelement vertex 2000000000\n"
                                    "property float x\nproperty float y\nproperty float z\nend_header\n");
    expect_failure(test_run(TEST_WORDS("/bin/sh", "-c", "ulimit -v 200000 && exec \"$0\" info \"$1\"",
                                       test_program, huge)),
                   1, "the limit is 4000000");
}

int main(void) {
    manifest = puppet_write_athlete("athlete", "");
    built = test_path("athlete.kmc");
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(build_reports_and_gives_the_same_bytes_on_any_number_of_threads),
        cmocka_unit_test(info_gives_the_facts_as_text_and_as_json),
        cmocka_unit_test(play_writes_frames_a_trace_and_events_and_goes_on_after_bad_lines),
        cmocka_unit_test(the_report_advises_draws_and_keeps_names_as_text),
        cmocka_unit_test(every_verb_has_an_example_and_suggests_what_was_meant),
        cmocka_unit_test(a_file_over_the_limits_is_refused_at_once_under_a_memory_cap),
        cmocka_unit_test(a_failure_names_its_cause_and_leaves_files_as_they_were),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
