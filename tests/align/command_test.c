// `kinemesh align`, through the real program.
#include "base/file.h"
#include "formats/mesh_file.h"
#include "tests/align/takes.h"
#include "tests/capture/loose_clips.h"

#include <unistd.h>

// Its feet move up to 9 cm a frame.
static const take stride = {"stride", 5, -0.08f, 0.04f};

static size_t count_of(const json_t *facts, const char *key) {
    return json_array_size(json_object_get(facts, key));
}

static char *text_of(const char *name) {
    km_mapped_file file;
    km_error error;
    assert_ok(km_file_map(test_path(name), &file, &error), error);
    char *text = km_format("%.*s", (int)file.size, (const char *)file.bytes);
    km_file_unmap(&file);
    return text;
}

static void expect_refusal(test_process process, int status, const char *words) {
    test_expect_status(&process, status);
    assert_contains(process.err, words);
}

TEST(clips_that_stand_apart_and_face_other_ways_share_one_correspondence) {
    const take takes[] = {stride, {"elsewhere", 4, 0.06f, 0.04f, 150, {3, 0, -2}}};
    json_t *facts = facts_of(test_align("pair", take_write(&takes[0]), take_write(&takes[1]), "--json"));
    assert_int_equal(count_of(facts, "templates"), 1);
    assert_int_equal(count_of(facts, "failed"), 0);
    assert_int_equal(count_of(facts, "fits"), 9);
    assert_between(json_real_value(json_object_get(facts, "mean_distance")), 0.001, 0.005);
    assert_between(worst_drift("pair", takes, 2), 0, 0.04); // Its round limbs do not show their twist.
    json_decref(facts);
    test_succeed(test_kinemesh("build", test_path("pair/character.yaml"), "-o", test_path("pair.kmc")));
}

// It is in a pose and a place that no frame has, and in overlapping pieces whose triangles share no vertices.
TEST(a_given_template_keeps_its_vertices_and_their_order) {
    km_mesh given = take_frame(&(take){.phase = 0.13f, .degrees = -70, .start = {1, 0, 1}}, 0);
    test_write_frame("given", 0, &given);
    test_succeed(test_align("kept", take_write(&stride), "--template", test_path("given/0000.ply")));
    km_mesh written, first = take_frame(&stride, 0);
    km_error error;
    assert_ok(km_mesh_read(test_path("kept/mesh.obj"), &written, &error), error);
    assert_int_equal(written.triangle_count, given.triangle_count);
    assert_memory_equal(written.triangles, given.triangles, 3 * sizeof(uint32_t) * given.triangle_count);
    km_frames frames = aligned_frames("kept", "stride");
    assert_int_equal(frames.vertex_count, given.vertex_count);
    float sum = 0;
    for (uint32_t v = 0; v < given.vertex_count; v++) {
        sum += km_distance(frames.positions[v], first.positions[v]);
    }
    assert_between(sum / (float)given.vertex_count, 0, 0.03);
    km_frames_free(&frames);
    km_mesh_free(&given);
    km_mesh_free(&written);
    km_mesh_free(&first);
}

TEST(a_run_that_was_stopped_ends_as_if_it_had_not_been_on_any_number_of_threads) {
    const char *clip = take_write(&stride);
    setenv("KINEMESH_THREADS", "1", 1);
    test_succeed(test_align("whole", clip));
    setenv("KINEMESH_THREADS", "3", 1);
    test_write_text("stopped/stride.pc2/in the way", "");
    expect_refusal(test_align("stopped", clip), 1, "stride.pc2");
    require(rename(test_path("stopped/stride.pc2"), test_path("out of the way")) == 0);
    test_process again = test_succeed(test_align("stopped", clip));
    unsetenv("KINEMESH_THREADS");
    assert_null(strstr(again.err, "Comparing frames"));
    km_frames whole = aligned_frames("whole", "stride"), stopped = aligned_frames("stopped", "stride");
    assert_memory_equal(whole.positions, stopped.positions,
                        sizeof(km_vec3) * whole.vertex_count * stride.frames);
    km_frames_free(&whole);
    km_frames_free(&stopped);
}

// Six frames of a post, and then the figure.
static const char *write_swap(const char *name, uint32_t figure_frames) {
    const char *folder = take_write(&(take){name, 6 + figure_frames, 0, 0.02f});
    km_mesh post = {0};
    test_add_box(&post, (km_vec3){5, 0, 0}, (km_vec3){5.1f, 1.8f, 0.1f});
    for (uint32_t f = 0; f < 6; f++) {
        test_write_frame(name, f, &post);
    }
    km_mesh_free(&post);
    return folder;
}

TEST(a_new_template_starts_where_the_first_cannot_follow) {
    test_process run = test_succeed(test_align("two", write_swap("swap", 5)));
    assert_contains(run.err, "a new template starts at swap:6, for 5 frames, which are in template-2/");
    assert_contains(run.out, " 0 failed");
    km_frames post = aligned_frames("two", "swap_0_5"),
              figure = aligned_frames("two/template-2", "swap_6_10");
    assert_int_equal(figure.frame_count, 5);
    assert_int_equal(post.frame_count, 6);
    assert_near(post.positions[0].x, 5.05, 0.06);
    assert_near(figure.positions[0].x, 0, 0.7);
    km_frames_free(&figure);
    km_frames_free(&post);
}

TEST(a_template_folder_from_an_earlier_run_is_called_stale_and_kept) {
    const char *swap = write_swap("swap", 5);
    test_process run = test_succeed(test_align("again", swap));
    assert_int_equal(test_count(run.err, "stale"), 0);
    run = test_succeed(test_align("again", swap, "--max-templates", "1"));
    assert_contains(run.err, "again/template-2/ is stale");
    assert_int_equal(test_count(run.err, "is stale"), 1);
    assert_int_equal(access(test_path("again/template-2/character.yaml"), F_OK), 0);
}

TEST(with_one_template_the_frames_that_failed_are_named_and_pictured) {
    test_process run = test_succeed(test_align("one", write_swap("swap", 5), "--max-templates", "1"));
    assert_contains(run.err, "swap:6 to 10 failed");
    assert_int_not_equal(access(test_path("one/template-2"), F_OK), 0);
    char *page = text_of("one/report.html");
    assert_contains(page, "Failed: swap:6 to 10");
    assert_int_equal(test_count(page, "<tr class=\"failed\">"), 5);
    assert_int_equal(test_count(page, "<img "), 11);
    free(page);
}

TEST(one_frame_is_enough_and_its_folder_s_name_is_no_markup) {
    test_succeed(test_align("named", take_write(&(take){"<b>&x", 1})));
    char *page = text_of("named/report.html");
    assert_contains(page, "No frame failed");
    assert_null(strstr(page, "<b>"));
    free(page);
}

TEST(blache_s_method_follows_a_gentle_motion) {
    const take gentle = {"gentle", 4, 0, 0.015f};
    json_t *facts = facts_of(
        test_align("flowed", take_write(&gentle), "--method", "blache", "--weights", "1,5,0", "--json"));
    assert_int_equal(count_of(facts, "failed"), 0);
    assert_between(json_real_value(json_object_get(facts, "mean_distance")), 0.001, 0.008);
    assert_between(worst_drift("flowed", &gentle, 1), 0, 0.04);
    json_decref(facts);
}

TEST(what_cannot_be_done_is_explained) {
    const char *clip = take_write(&(take){"short", 1});
    expect_refusal(test_align("no", clip, "--weights", "1,5,10"), 2, "only for --method blache");
    expect_refusal(test_align("no", clip, "--method", "blache", "--weights", "1,5"), 2, "three numbers");
    expect_refusal(test_align("no", clip, "--order", "random"), 2, "tree or sequential");
    expect_refusal(test_align("no", clip, "--template", test_path("absent.obj")), 1, "absent.obj");
    const char *huge = test_write_text("huge.obj", "v 0 0 0\nv 0 1800 0\nv 300 0 0\nf 1 2 3\n");
    expect_refusal(test_align("no", clip, "--template", huge), 1, "in the clips' units");
    km_mesh line = {0};
    test_add_triangle(&line, (km_vec3){0}, (km_vec3){0, 1, 0}, (km_vec3){0, 2, 0});
    test_write_frame("short", 1, &line);
    expect_refusal(test_align("no", clip), 1, "0001.ply: its triangles have no area");
    km_mesh_free(&line);
}

TEST(the_dancer_aligns_and_builds) {
    json_t *facts = facts_of(
        test_kinemesh("align", test_data_path("unaligned/dancer"), "-o", test_path("dancer"), "--json"));
    assert_int_equal(count_of(facts, "failed"), 0);
    assert_between(json_real_value(json_object_get(facts, "relative_distance")), 0, 0.0012);
    json_decref(facts);
    test_succeed(test_kinemesh("build", test_path("dancer/character.yaml"), "-o", test_path("dancer.kmc")));
}

TEST(the_demo_s_walk_drifts_little_by_the_benchmark) {
    static const char benchmark[] = KM_BUILD_FOLDER "/kinemesh-tracking",
                      demo[] = KM_BUILD_FOLDER "/demo/character.yaml";
    test_succeed(test_run(
        TEST_WORDS(benchmark, demo, "--clip", "walk", "--frames", "10", "--write", test_path("loose"))));
    test_succeed(test_kinemesh("align", test_path("loose/walk"), "-o", test_path("walked")));
    json_t *scores =
        facts_of(test_run(TEST_WORDS(benchmark, demo, "--score", test_path("walked"), "--step", "4")));
    assert_int_equal(json_integer_value(json_object_get(scores, "frames")), 10);
    assert_between(json_real_value(json_object_get(scores, "mean_drift")), 0.001, 0.03);
    assert_between(json_real_value(json_object_get(scores, "surface_distance")), 0.0003, 0.0016);
    json_decref(scores);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(clips_that_stand_apart_and_face_other_ways_share_one_correspondence),
        cmocka_unit_test(a_given_template_keeps_its_vertices_and_their_order),
        cmocka_unit_test(a_run_that_was_stopped_ends_as_if_it_had_not_been_on_any_number_of_threads),
        cmocka_unit_test(a_new_template_starts_where_the_first_cannot_follow),
        cmocka_unit_test(a_template_folder_from_an_earlier_run_is_called_stale_and_kept),
        cmocka_unit_test(with_one_template_the_frames_that_failed_are_named_and_pictured),
        cmocka_unit_test(one_frame_is_enough_and_its_folder_s_name_is_no_markup),
        cmocka_unit_test(blache_s_method_follows_a_gentle_motion),
        cmocka_unit_test(what_cannot_be_done_is_explained),
        cmocka_unit_test(the_dancer_aligns_and_builds),
        cmocka_unit_test(the_demo_s_walk_drifts_little_by_the_benchmark),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
