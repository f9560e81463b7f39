// synth, through the real program.
#include "base/file.h"
#include "tests/puppet/puppet.h"
#include "tests/support/program.h"

#include <jansson.h>
#include <unistd.h>

enum { PC2_HEADER = 32, VERTICES = 4 * PUPPET_TUBE };

static const char *built;

static int start(void **state) {
    (void)state;
    km_character_close(test_build(puppet_write_athlete("athlete", ""), "athlete.kmc"));
    built = test_path("athlete.kmc");
    return 0;
}

// The frames differ by a turn and a shift on the floor, which leave heights and spans alone.
static void expect_frame(const km_mapped_file *output, size_t frame, const char *clip, size_t key) {
    km_mapped_file source;
    km_error error;
    assert_ok(km_file_map(test_path(clip), &source, &error), error);
    const km_vec3 *got = (const km_vec3 *)(output->bytes + PC2_HEADER) + frame * VERTICES,
                  *wanted = (const km_vec3 *)(source.bytes + PC2_HEADER) + key * VERTICES;
    for (int v = 0; v < VERTICES; v++) {
        assert_near(got[v].y, wanted[v].y, 3e-4);
        assert_near(km_distance(got[v], got[PUPPET_HAND]), km_distance(wanted[v], wanted[PUPPET_HAND]), 5e-4);
    }
    km_file_unmap(&source);
}

TEST(the_file_holds_the_key_frames_where_the_json_says) {
    test_process process =
        test_kinemesh("synth", built, "--from", "slow:12", "--via", "high:50", "--to", "wave:20",
                      "--distance", "8", "--time", "15", "-o", test_path("out.pc2"), "--json");
    test_expect_status(&process, 0);
    json_t *facts = json_load_file(process.out_path, 0, NULL);
    double metres = 0, seconds = 0, cost = 0, milliseconds = 0;
    int frames = 0, via = 0, optimal = 0;
    const char *first_clip = NULL;
    assert_int_equal(json_unpack(facts, "{sF sF sF sb sF si s[ii] s[{ss}]}", "distance", &metres, "time",
                                 &seconds, "cost", &cost, "optimal", &optimal, "solve_ms", &milliseconds,
                                 "frames", &frames, "key_frames", &via, &via, "segments", "clip",
                                 &first_clip),
                     0);
    assert_near(metres, 8, 0.5);
    assert_near(seconds, 15, 0.5);
    assert_near(seconds * PUPPET_FPS, frames, 1e-3);
    assert_string_equal(first_clip, "slow");
    require(cost > 0 && milliseconds > 0);
    json_decref(facts);

    km_mapped_file output;
    km_error error;
    assert_ok(km_file_map(test_path("out.pc2"), &output, &error), error);
    assert_int_equal(output.size, PC2_HEADER + (size_t)frames * VERTICES * sizeof(km_vec3));
    expect_frame(&output, 0, "athlete/slow.pc2", 12);
    expect_frame(&output, (size_t)via, "athlete/high.pc2", 50);
    expect_frame(&output, (size_t)frames - 1, "athlete/wave.pc2", 20);
    km_file_unmap(&output);
}

TEST(an_impossible_target_is_warned_of_with_its_error) {
    test_process process = test_kinemesh("synth", built, "--from", "fast:20", "--to", "fast:30", "--distance",
                                         "20", "--time", "2");
    test_expect_status(&process, 0);
    assert_contains(process.err, "s over the 2 s asked for");
    assert_contains(process.out, "fast ");
}

TEST(a_key_frame_out_of_reach_or_badly_written_leaves_no_file) {
    const char *output = test_path("none.pc2");
    test_process process = test_kinemesh("synth", built, "--from", "idle:0", "--to", "slow:0", "-o", output);
    test_expect_status(&process, 1);
    assert_contains(process.err, "there is no way from idle:0 to slow:0");
    process = test_kinemesh("synth", built, "--from", "idle", "--to", "slow:9", "-o", output);
    test_expect_status(&process, 2);
    assert_contains(process.err, "--from takes CLIP:FRAME");
    require(access(output, F_OK) != 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_file_holds_the_key_frames_where_the_json_says),
        cmocka_unit_test(an_impossible_target_is_warned_of_with_its_error),
        cmocka_unit_test(a_key_frame_out_of_reach_or_badly_written_leaves_no_file),
    };
    return cmocka_run_group_tests(tests, start, NULL);
}
