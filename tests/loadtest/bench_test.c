// The benchmark, run as its users run it. Its times are not judged here; what it counts is.
#include "base/file.h"
#include "base/memory.h"
#include "tests/support/program.h"

#include <jansson.h>

static const char bench[] = KM_BUILD_FOLDER "/kinemesh-bench";

#define run_bench(...) test_run(TEST_WORDS(bench, __VA_ARGS__))

enum { FRAMES = 45 };

static const char *write_script(void) {
    return test_write_text("script.txt", "0 path 0,0 0,5\n1.5 end\n");
}

static json_t *printed_json(const test_process *process) {
    test_expect_status(process, 0);
    json_t *printed = json_load_file(process->out_path, 0, NULL);
    require(printed);
    return printed;
}

static double number(const json_t *object, const char *key) {
    json_t *value = json_object_get(object, key);
    require(json_is_number(value));
    return json_number_value(value);
}

static json_t *codec(const json_t *printed, const char *key) {
    json_t *found = json_object_get(json_object_get(printed, "codecs"), key);
    require(found);
    return found;
}

static const char *const grid_codecs[] = {"int16_zstd", "meshopt_zstd", "draco", "draco_deltas"};
static const char blink[] = "0 path 0,0 0,5\n0.2 end\n";

TEST(every_codec_is_decoded_and_compared_at_the_same_error) {
    test_process run = run_bench(test_demo, "--script", write_script(), "--error", "2", "--json");
    json_t *printed = printed_json(&run);
    assert_near(number(printed, "frames"), FRAMES, 0);
    double raw_bytes = 12 * number(printed, "points");
    assert_near(number(codec(printed, "float32"), "frame_bytes"), raw_bytes, 0);
    assert_near(number(codec(printed, "float32"), "max_mm"), 0, 0);
    for (size_t index = 0; index < KM_COUNT_OF(grid_codecs); index++) {
        // Rounding to a 4 mm grid leaves a variance of 4/3 on each axis, and at most half a cell's diagonal.
        json_t *figures = codec(printed, grid_codecs[index]);
        double grid = number(figures, "grid_mm");
        assert_near(grid, 4, 0.1);
        assert_between(number(figures, "rms_mm"), 1.98, 2);
        assert_between(number(figures, "max_mm"), 0.8 * grid, 0.8661 * grid);
        assert_between(number(figures, "frame_bytes"), 100, raw_bytes / 4);
    }
    assert_between(number(codec(printed, "vertex"), "rms_mm"), 1.9, 2);
    assert_between(number(codec(printed, "basis"), "rms_mm"), 1.9, 2);
    assert_between(number(codec(printed, "basis"), "frame_bytes"), 2,
                   number(codec(printed, "vertex"), "frame_bytes"));
    json_decref(printed);
}

static double received_bytes(const test_server *server, const char *stream) {
    test_process client =
        test_kinemesh("record", server->url, "--character", "demo", "--script", write_script(), "--stream",
                      stream, "-o", test_path("a.pc2"), "--json");
    json_t *printed = printed_json(&client);
    double bytes = number(printed, "frame_bytes") / FRAMES;
    json_decref(printed);
    return bytes;
}

TEST(its_bytes_as_served_are_what_a_client_receives_less_the_headers) {
    test_process run = run_bench(test_demo, "--script", write_script(), "--json");
    json_t *printed = printed_json(&run), *vertex = json_object_get(printed, "kinemesh");
    assert_between(number(vertex, "rms_mm"), 0.8, 1);
    assert_between(number(vertex, "max_mm"), 1, 3);
    test_server server = test_serve(test_demo);
    assert_between(received_bytes(&server, "vertex") - number(vertex, "frame_bytes"), 8, 60);
    test_server_stop(&server);
    json_decref(printed);
}

TEST(a_sweep_gives_falling_curves_and_draws_every_point) {
    const char *path = test_path("curves.svg");
    test_process run =
        run_bench(test_demo, "-s", test_write_text("blink.txt", blink), "--curves", path, "--json");
    json_t *printed = printed_json(&run), *figures;
    const char *key;
    size_t lossy_points = 0;
    json_object_foreach(json_object_get(printed, "codecs"), key, figures) {
        json_t *curve = json_object_get(figures, "curve");
        size_t count = json_array_size(curve);
        if (strcmp(key, "float32") != 0) {
            require(count >= 4);
            json_t *finest = json_array_get(curve, 0), *coarsest = json_array_get(curve, count - 1);
            assert_between(number(coarsest, "rms_mm"), 2 * number(finest, "rms_mm"), 4);
            require(number(coarsest, "frame_bytes") < number(finest, "frame_bytes"));
            lossy_points += count;
        }
    }
    json_decref(printed);

    km_mapped_file file;
    km_error error;
    assert_ok(km_file_map(path, &file, &error), error);
    char *svg = km_format("%.*s", (int)file.size, (const char *)file.bytes);
    assert_int_equal(test_count(svg, "<circle"), lossy_points);
    assert_int_equal(test_count(svg, "nan") + test_count(svg, "inf"), 0);
    assert_contains(svg, ">Kinemesh basis stream</text>");
    assert_contains(svg, "</svg>");
    free(svg);
    km_file_unmap(&file);
}

TEST(tables_are_the_default_and_name_a_codec_that_misses_the_error) {
    test_process run = run_bench(test_demo, "-s", test_write_text("blink.txt", blink), "--error", "0.12");
    test_expect_status(&run, 0);
    assert_contains(run.out, "6 frames of");
    assert_contains(run.out, "Against meshoptimizer + zstd: 0.");
    assert_contains(run.out, "Kinemesh basis stream misses this error");
    assert_int_equal(test_count(run.out, "misses"), 1);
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

TEST(a_picture_that_cannot_be_written_is_named) {
    test_process run = run_bench(test_demo, "-s", write_script(), "--curves", test_path("nowhere/a.svg"));
    test_expect_status(&run, 1);
    assert_contains(run.err, "nowhere/a.svg");
    assert_string_equal(run.out, "");
}

static void expect_usage_error(test_process run, const char *message) {
    test_expect_status(&run, 2);
    assert_contains(run.err, message);
    assert_contains(run.err, "usage: kinemesh-bench");
}

TEST(bad_usage_is_explained) {
    expect_usage_error(run_bench(test_demo), "missing --script");
    expect_usage_error(run_bench(test_demo, "-s", write_script(), "--error", "0"), "--error takes");
    expect_usage_error(run_bench(test_demo, "-s", write_script(), "--error", "nan"), "--error takes");
    expect_usage_error(run_bench(test_demo, "-s", write_script(), "--curves", test_path("a.kmc")),
                       "ends in .svg");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_codec_is_decoded_and_compared_at_the_same_error),
        cmocka_unit_test(its_bytes_as_served_are_what_a_client_receives_less_the_headers),
        cmocka_unit_test(a_sweep_gives_falling_curves_and_draws_every_point),
        cmocka_unit_test(tables_are_the_default_and_name_a_codec_that_misses_the_error),
        cmocka_unit_test(bad_input_is_named_and_gives_no_figures),
        cmocka_unit_test(a_picture_that_cannot_be_written_is_named),
        cmocka_unit_test(bad_usage_is_explained),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
