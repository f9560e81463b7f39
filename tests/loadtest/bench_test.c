// The benchmark, run as its users run it. Its times are not judged here; what it counts is.
#include "tests/support/program.h"

#include <jansson.h>

static const char bench[] = KM_BUILD_FOLDER "/kinemesh-bench";

#define run_bench(...) test_run(TEST_WORDS(bench, __VA_ARGS__))

enum { FRAMES = 45 };

static const char *write_script(void) {
    return test_write_text("script.txt", "0 path 0,0 0,5\n1.5 end\n");
}

// `part` names an object within the printed one, or is NULL.
static double printed_number(const test_process *process, const char *part, const char *key) {
    test_expect_status(process, 0);
    json_t *printed = json_loads(process->out, 0, NULL);
    json_t *value = json_object_get(part ? json_object_get(printed, part) : printed, key);
    require(json_is_number(value));
    double number = json_number_value(value);
    json_decref(printed);
    return number;
}

TEST(both_codecs_are_compared_at_the_same_error) {
    test_process run = run_bench(test_demo, "--script", write_script(), "--json");
    assert_near(printed_number(&run, NULL, "frames"), FRAMES, 0);
    // Rounding to a 2 mm grid leaves a variance of 1/3 on each axis, and at most half a cell's diagonal.
    assert_near(printed_number(&run, "meshopt_zstd", "rms_mm"), 1, 0.02);
    assert_between(printed_number(&run, "meshopt_zstd", "max_mm"), 1.6, 1.733);
    assert_between(printed_number(&run, "kinemesh", "rms_mm"), 0.8, 1);
    assert_between(printed_number(&run, "kinemesh", "max_mm"), 1, 3);
}

TEST(its_bytes_are_what_a_client_receives_less_the_headers) {
    test_process run = run_bench(test_demo, "--script", write_script(), "--json");
    test_server server = test_serve(test_demo);
    test_process client = test_kinemesh("record", server.url, "--character", "demo", "--script",
                                        write_script(), "-o", test_path("a.pc2"), "--json");
    test_server_stop(&server);
    double received = printed_number(&client, NULL, "frame_bytes") / FRAMES;
    assert_between(received - printed_number(&run, "kinemesh", "frame_bytes"), 8, 60);
}

TEST(a_table_is_the_default) {
    test_process run = run_bench(test_demo, "-s", write_script());
    test_expect_status(&run, 0);
    assert_contains(run.out, "45 frames of");
    assert_contains(run.out, "Against meshoptimizer + zstd: 0.");
}

static void expect_refusal(const char *character, const char *script_text, const char *message) {
    test_process run = run_bench(character, "--script", test_write_text("bad.txt", script_text));
    test_expect_status(&run, 1);
    assert_contains(run.err, message);
    assert_string_equal(run.out, "");
}

TEST(bad_input_is_named_and_gives_no_figures) {
    expect_refusal(test_path("missing.kmc"), "1 end\n", "missing.kmc");
    expect_refusal(test_demo, "0.5 motion no_such_motion\n1 end\n", "bad.txt:1");
    expect_refusal(test_demo, "0.03 end\n", "bad.txt: a benchmark takes from 2 to");
    expect_refusal(test_demo, "10000 end\n", "this plays 300000");
}

TEST(a_script_is_required) {
    test_process run = run_bench(test_demo);
    test_expect_status(&run, 2);
    assert_contains(run.err, "usage: kinemesh-bench");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(both_codecs_are_compared_at_the_same_error),
        cmocka_unit_test(its_bytes_are_what_a_client_receives_less_the_headers),
        cmocka_unit_test(a_table_is_the_default),
        cmocka_unit_test(bad_input_is_named_and_gives_no_figures),
        cmocka_unit_test(a_script_is_required),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
