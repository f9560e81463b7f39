// From loose frames to the folder that `build` takes, with a tracker whose answer is known.
#include "base/fail.h"
#include "capture/delivery.h"
#include "capture/delivery_manifest.h"
#include "formats/cache.h"
#include "formats/mesh_file.h"
#include "formats/pixels.h"
#include "formats/source.h"
#include "tests/capture/loose_clips.h"
#include "tests/geometry/shapes.h"
#include "tests/support/test.h"

#include <stdatomic.h>
#include <unistd.h>

enum { FRAMES = 3 };
static const km_coordinates FILES = {0.001f, KM_AXIS_Z};
static const float STEP = 0.05f; // Metres along X in each frame.

static km_mesh template;
static atomic_uint failing_frame = FRAMES, frames_asked;

// It changes from frame to frame.
static km_vec3 paint_at(km_vec3 rest, uint32_t frame) {
    return (km_vec3){rest.y / 2, 0.5f + 0.4f * sinf(9 * rest.x), 0.2f + 0.3f * (float)frame};
}

static const char *write_clip(const char *folder) {
    km_mesh figure = test_figure(0.25f);
    for (uint32_t frame = 0; frame < FRAMES; frame++) {
        km_mesh mesh = test_remesh(&figure, 0.02f + 0.002f * (float)frame);
        mesh.colours = km_allocate(mesh.vertex_count, 4);
        for (size_t v = 0; v < mesh.vertex_count; v++) {
            km_colour_to_bytes(paint_at(mesh.positions[v], frame), mesh.colours + 4 * v);
            mesh.positions[v].x += STEP * (float)frame;
            mesh.positions[v] = km_from_world(FILES, mesh.positions[v]);
        }
        test_write_frame(folder, frame, &mesh);
        km_mesh_free(&mesh);
    }
    km_mesh_free(&figure);
    return test_path(folder);
}

static int start(void **state) {
    (void)state;
    km_mesh figure = test_figure(0.25f);
    template = test_remesh(&figure, 0.025f);
    km_mesh_free(&figure);
    write_clip("in/it's: a take");
    return 0;
}

static int stop(void **state) {
    (void)state;
    km_mesh_free(&template);
    return 0;
}

static km_status slide(void *context, uint32_t frame, km_vec3 *positions, km_error *error) {
    (void)context;
    frames_asked++;
    for (uint32_t v = 0; v < template.vertex_count; v++) {
        positions[v] = km_add(template.positions[v], (km_vec3){STEP * (float)frame, 0, 0});
    }
    return frame == failing_frame ? KM_FAIL(error, KM_ERROR_IO, "interrupted") : KM_OK;
}

static km_status deliver(const char *folder, km_error *error) {
    km_loose loose;
    km_journal *journal;
    const char *source = test_path("in/it's: a take");
    assert_ok(km_loose_open(&source, 1, (km_loose_options){{0, KM_AXIS_Z}, 25}, NULL, &loose, error), *error);
    assert_ok(km_journal_open(test_path(folder), loose.fingerprint, &journal, error), *error);
    km_status status = km_deliver(
        &(km_delivery){test_path(folder), &loose, journal, &template, 1, &(km_span){0, FRAMES}, 256, slide},
        error);
    km_journal_close(journal, status == KM_OK);
    km_loose_close(&loose);
    return status;
}

TEST(the_folder_keeps_the_inputs_coordinates_and_its_manifest_says_them) {
    km_error error;
    assert_ok(deliver("kept", &error), error);
    km_mesh mesh;
    assert_ok(km_mesh_read(test_path("kept/mesh.obj"), &mesh, &error), error);
    assert_near(mesh.positions[7].z, 1000 * template.positions[7].y, 0.01);
    km_source source;
    assert_ok(km_source_load(test_path("kept/character.yaml"), NULL, &source, &error), error);
    assert_string_equal(source.clips->name, "it's: a take");
    assert_near(source.fps, 25, 0);
    assert_int_equal(source.clips->frames.frame_count, FRAMES);
    km_vec3 moved = km_subtract(km_frame(&source.clips->frames, 2)[7], template.positions[7]);
    assert_near(km_distance(moved, (km_vec3){2 * STEP, 0, 0}), 0, 1e-5);
    assert_false(km_path_exists(test_path("kept/.unfinished")));
    km_source_free(&source);
    km_mesh_free(&mesh);
}

TEST(a_unit_without_a_name_and_the_studios_frame_reach_the_manifest) {
    km_error error;
    km_loose loose;
    km_buffer text = {0};
    test_write_text("odd/studio.yaml", "");
    test_write_text("odd/character.yaml",
                    "{aligned: false, units: 0.25, studio: studio.yaml, clips: {a: .}}");
    const char *source = test_write_text("odd/f12_mesh.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
    assert_ok(km_loose_open(&source, 1, (km_loose_options){0}, NULL, &loose, &error), error);
    km_delivery_manifest(&(km_delivery){test_path("odd"), &loose, .span_count = 1, .spans = &(km_span){0, 1}},
                         false, &text);
    km_buffer_append(&text, "", 1);
    assert_contains((char *)text.bytes, "units: 0.25\n");
    assert_contains((char *)text.bytes, "studio_frame: 12}");
    km_buffer_free(&text);
    km_loose_close(&loose);
}

TEST(a_mistyped_folder_is_said_to_be_missing) {
    km_error error;
    km_loose loose;
    const char *source = test_path("in/wlak");
    assert_int_equal(km_loose_open(&source, 1, (km_loose_options){0}, NULL, &loose, &error), KM_ERROR_IO);
    assert_contains(error.message, "wlak: no such file or folder");
}

TEST(each_frames_colours_reach_its_texture) {
    km_error error;
    assert_ok(deliver("painted", &error), error);
    km_mesh mesh;
    assert_ok(km_mesh_read(test_path("painted/mesh.obj"), &mesh, &error), error);
    for (uint32_t frame = 0; frame < FRAMES; frame++) {
        char name[64];
        snprintf(name, sizeof name, "painted/it's: a take/%04u.jpg", frame);
        km_pixels texture;
        assert_ok(km_image_read(test_path(name), &texture, &error), error);
        double sum = 0;
        for (size_t corner = 0; corner < 3 * (size_t)mesh.triangle_count; corner++) {
            const float *uv = mesh.uvs + 2 * (size_t)mesh.uv_triangles[corner];
            sum += km_distance(km_pixels_sample(&texture, 256 * uv[0], 256 * (1 - uv[1])),
                               paint_at(template.positions[mesh.triangles[corner]], frame));
        }
        assert_between(sum / 3 / mesh.triangle_count, 0, 0.02);
        free(texture.rgba);
    }
    km_mesh_free(&mesh);
}

TEST(an_interrupted_delivery_leaves_no_manifest_and_goes_on_where_it_was) {
    km_error error;
    failing_frame = FRAMES - 1;
    assert_int_equal(deliver("resumed", &error), KM_ERROR_IO);
    assert_string_equal(error.message, "interrupted");
    assert_false(km_path_exists(test_path("resumed/character.yaml")));
    failing_frame = FRAMES;
    frames_asked = 0;
    assert_ok(deliver("resumed", &error), error);
    assert_int_equal(frames_asked, 1 + FRAMES); // The last texture, and the point cache.
}

TEST(a_second_delivery_sets_an_edited_manifest_aside) {
    km_error error;
    test_write_text("edited/character.old.yaml", "an earlier edit");
    test_write_text("edited/character.yaml", "motions: {}");
    assert_ok(deliver("edited", &error), error);
    assert_ok(deliver("edited", &error), error);
    assert_true(km_path_exists(test_path("edited/character.old2.yaml")));
    assert_false(km_path_exists(test_path("edited/character.old3.yaml")));
}

TEST(output_is_not_written_among_the_input) {
    km_error error;
    assert_int_equal(deliver("in", &error), KM_ERROR_INVALID);
    assert_contains(error.message, "a folder of its own");
}

TEST(a_journal_drops_damaged_records_and_those_of_another_job) {
    km_error error;
    km_journal *journal, *second;
    assert_ok(km_journal_open(test_path("job"), 1, &journal, &error), error);
    assert_ok(km_journal_put(journal, "word", 0, "first", 6, &error), error);
    assert_ok(km_journal_put(journal, "word", 1, "second", 7, &error), error);
    assert_int_equal(km_journal_open(test_path("job"), 1, &second, &error), KM_ERROR_IO);
    assert_contains(error.message, "another kinemesh");
    assert_int_equal(truncate(test_path("job/.unfinished/word-1"), 12), 0);
    char word[7];
    assert_int_equal(km_journal_read(journal, "word", 1, word, 7, &error), KM_ERROR_IO);
    assert_ok(km_journal_read(journal, "word", 0, word, 6, &error), error);
    assert_string_equal(word, "first");
    km_journal_close(journal, false);
    assert_ok(km_journal_open(test_path("job"), 2, &journal, &error), error);
    assert_false(km_journal_get(journal, "word", 0, NULL));
    km_journal_close(journal, true);
}

TEST(clips_get_different_names_and_must_agree_on_their_units) {
    const char *sources[] = {write_clip("a/walk"), write_clip("b/walk")};
    test_write_text("a/walk/character.yaml", "aligned: false\nunits: mm\nup: z\nfps: 50\nclips: {walk: .}\n");
    km_error error;
    km_loose loose;
    assert_ok(km_loose_open(sources, 2, (km_loose_options){0}, NULL, &loose, &error), error);
    assert_string_equal(km_loose_clip_of(&loose, FRAMES - 1)->name, "walk");
    assert_string_equal(km_loose_clip_of(&loose, FRAMES)->name, "walk_2");
    assert_near(loose.fps, 50, 0);
    km_loose_close(&loose);
    test_write_text("b/walk/character.yaml", "aligned: false\nunits: cm\nfps: 50\nclips: {walk: .}\n");
    assert_int_equal(km_loose_open(sources, 2, (km_loose_options){0}, NULL, &loose, &error),
                     KM_ERROR_INVALID);
    assert_contains(error.message, "\"walk_2\" has other units");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_folder_keeps_the_inputs_coordinates_and_its_manifest_says_them),
        cmocka_unit_test(a_unit_without_a_name_and_the_studios_frame_reach_the_manifest),
        cmocka_unit_test(a_mistyped_folder_is_said_to_be_missing),
        cmocka_unit_test(each_frames_colours_reach_its_texture),
        cmocka_unit_test(an_interrupted_delivery_leaves_no_manifest_and_goes_on_where_it_was),
        cmocka_unit_test(a_second_delivery_sets_an_edited_manifest_aside),
        cmocka_unit_test(output_is_not_written_among_the_input),
        cmocka_unit_test(a_journal_drops_damaged_records_and_those_of_another_job),
        cmocka_unit_test(clips_get_different_names_and_must_agree_on_their_units),
    };
    return cmocka_run_group_tests(tests, start, stop);
}
