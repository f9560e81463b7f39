#include "base/random.h"
#include "formats/file_kind.h"
#include "formats/mesh_file.h"
#include "formats/output.h"
#include "tests/formats/samples.h"

#include <dirent.h>
#include <signal.h>
#include <sys/resource.h>

static const figure_style plain = {0};
static km_error error;

static const km_mesh figure = {
    .vertex_count = FIGURE_VERTICES,
    .triangle_count = 2,
    .uv_count = 4,
    .triangles = (uint32_t[]){0, 1, 4, 4, 2, 1},
    .colours = (uint8_t[4 * FIGURE_VERTICES]){1, 2, 3, 255, 254, 128, 0, 255},
    .uvs = (float[]){0, 0, 1, 0, 0.5f, 1, 0.25f, 0.75f},
    .uv_triangles = (uint32_t[]){0, 1, 2, 3, 0, 1},
};

static km_output *open_with_frames(const char *name, uint32_t first, uint32_t count) {
    km_output *output;
    assert_ok(km_output_open(test_path(name), &figure, 25, &output, &error), error);
    for (uint32_t f = first; f < first + count; f++) {
        km_vec3 positions[FIGURE_VERTICES];
        for (uint32_t v = 0; v < FIGURE_VERTICES; v++) {
            positions[v] = figure_vertex(v, f, plain);
        }
        assert_ok(km_output_add_frame(output, positions, &error), error);
    }
    return output;
}

// With the hidden ones.
static int count_entries(const char *name) {
    DIR *folder = opendir(test_path(name));
    require(folder);
    int count = -2;
    while (readdir(folder)) {
        count++;
    }
    closedir(folder);
    return count;
}

static void expect_bytes(const char *name, km_buffer expected) {
    km_buffer actual = read_whole_file(test_path(name));
    assert_int_equal(actual.size, expected.size);
    assert_memory_equal(actual.bytes, expected.bytes, expected.size);
    km_buffer_free(&actual);
    km_buffer_free(&expected);
}

static void expect_frame(const char *name, uint32_t frame) {
    km_mesh mesh;
    assert_ok(km_mesh_read(test_path(name), &mesh, &error), error);
    assert_int_equal(mesh.vertex_count, FIGURE_VERTICES);
    for (size_t v = 0; v < FIGURE_VERTICES; v++) {
        assert_position(mesh.positions[v], figure_vertex(v, frame, plain));
        assert_memory_equal(mesh.colours + 4 * v, figure.colours + 4 * v, 3);
    }
    assert_int_equal(mesh.triangle_count, 2);
    for (size_t i = 0; i < 6; i++) {
        assert_int_equal(mesh.triangles[i], figure.triangles[i]);
        assert_memory_equal(&mesh.uvs[2 * mesh.uv_triangles[i]], &figure.uvs[2 * figure.uv_triangles[i]], 8);
    }
    km_mesh_free(&mesh);
}

TEST(writes_caches_byte_for_byte) {
    assert_ok(km_output_commit(open_with_frames("a.pc2", 0, 4), &error), error);
    expect_bytes("a.pc2", figure_pc2(4, 1, plain));
    assert_ok(km_output_commit(open_with_frames("a.MDD", 0, 4), &error), error);
    expect_bytes("a.MDD", figure_mdd(4, 25, true));
}

TEST(writes_sequences_with_colours_and_uvs_into_new_folders) {
    assert_ok(km_output_commit(open_with_frames("new/obj/%04d.obj", 0, 3), &error), error);
    assert_ok(km_output_commit(open_with_frames("new/ply/f%d.ply", 0, 11), &error), error);
    expect_frame("new/obj/0002.obj", 2);
    expect_frame("new/ply/f0.ply", 0);
    expect_frame("new/ply/f10.ply", 10);
    assert_int_equal(count_entries("new"), 2);
    assert_int_equal(count_entries("new/obj"), 3);
}

TEST(warns_when_a_glb_cannot_keep_its_tolerance) {
    enum { VERTICES = 200, FRAMES = 600 }; // Noise, which takes a morph target for each frame.
    km_mesh cloud = {.vertex_count = VERTICES, .triangle_count = 1, .triangles = (uint32_t[]){0, 1, 2}};
    km_output *output;
    assert_ok(km_output_open(test_path("noise.glb"), &cloud, 25, &output, &error), error);
    km_output_hint(output, (km_output_hints){.progress = &noting});
    km_random random = {3};
    for (int f = 0; f < FRAMES; f++) {
        float values[3 * VERTICES];
        for (size_t i = 0; i < KM_COUNT_OF(values); i++) {
            values[i] = km_random_between(&random, 0, 1);
        }
        assert_ok(km_output_add_frame(output, (km_vec3 *)values, &error), error);
    }
    assert_ok(km_output_commit(output, &error), error);
    assert_contains(take_notices(), "noise.glb: with 512 morph targets a vertex is still up to");
}

TEST(takes_other_percent_signs_as_text) {
    assert_ok(km_output_commit(open_with_frames("100%d/%s%n%02d%.obj", 0, 1), &error), error);
    expect_frame("100%d/%s%n00%.obj", 0);
}

TEST(replaces_all_of_a_longer_sequence_and_nothing_else) {
    test_write_text("again/notes.txt", "mine");
    test_write_text("again/0100.obj", "mine");
    assert_ok(km_output_commit(open_with_frames("again/%04d.obj", 0, 5), &error), error);
    assert_ok(km_output_commit(open_with_frames("again/%04d.obj", 7, 2), &error), error);
    expect_frame("again/0001.obj", 8);
    assert_int_equal(count_entries("again"), 4);
}

TEST(shows_nothing_until_it_is_committed) {
    test_write("quiet/a.pc2", "old", 3);
    const char *const names[] = {"quiet/a.pc2", "quiet/a.glb", "quiet/deeper/%04d.ply"};
    for (size_t i = 0; i < KM_COUNT_OF(names); i++) {
        km_output *output = open_with_frames(names[i], 0, 3);
        assert_false(km_path_exists(test_path("quiet/deeper")));
        km_output_abandon(output);
        assert_int_equal(count_entries("quiet"), 1);
    }
    expect_bytes("quiet/a.pc2", (km_buffer){km_duplicate("old", 3, 1), 3, 3});
}

TEST(puts_the_old_frames_back_if_one_cannot_be_replaced) {
    assert_ok(km_output_commit(open_with_frames("stuck/%d.obj", 7, 1), &error), error);
    test_write_text("stuck/2.obj/inside", "");
    assert_refused(km_output_commit(open_with_frames("stuck/%d.obj", 0, 4), &error), error,
                   "stuck/2.obj: cannot write it");
    expect_frame("stuck/0.obj", 7);
    assert_int_equal(count_entries("stuck"), 2);
}

TEST(leaves_nothing_when_there_is_no_room) {
    test_write_text("full/other", "");
    const char *const names[] = {"full/a.pc2", "full/a.glb", "full/frames/%d.obj"};
    struct rlimit usual;
    require(getrlimit(RLIMIT_FSIZE, &usual) == 0);
    signal(SIGXFSZ, SIG_IGN);
    for (size_t i = 0; i < KM_COUNT_OF(names); i++) {
        km_output *output = open_with_frames(names[i], 0, 1);
        // Room for the frame's positions, but not for a whole file.
        setrlimit(RLIMIT_FSIZE, &(struct rlimit){sizeof(km_vec3) * FIGURE_VERTICES + 1, usual.rlim_max});
        km_status status = km_output_commit(output, &error);
        setrlimit(RLIMIT_FSIZE, &usual);
        assert_refused(status, error, "cannot write it: File too large");
        assert_int_equal(count_entries("full"), 1);
    }
}

TEST(refuses_what_it_cannot_write) {
    test_write_text("file", "");
    static const bad_text cases[] = {
        {"a.fbx", "a.fbx: not supported as an output"}, {"a.obj", "needs one place for its number"},
        {"%s.obj", "needs one place for its number"},   {"%d-%d.ply", "needs one place for its number"},
        {"absent/a.pc2", "a.pc2: cannot write it"},     {"file/%d.obj", "cannot write it: Not a directory"},
    };
    km_output *output;
    for (size_t i = 0; i < KM_COUNT_OF(cases); i++) {
        assert_refused(km_output_open(test_path(cases[i].text), &figure, 25, &output, &error), error,
                       cases[i].message);
        assert_null(output);
    }
    output = open_with_frames("empty.pc2", 0, 0);
    assert_refused(km_output_add_frame(output, (km_vec3[FIGURE_VERTICES]){[2] = {0, NAN, 0}}, &error), error,
                   "frame 0: vertex 2 has a coordinate that is not a number");
    assert_refused(km_output_commit(output, &error), error, "no frames");
    assert_false(km_path_exists(test_path("empty.pc2")));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(writes_caches_byte_for_byte),
        cmocka_unit_test(writes_sequences_with_colours_and_uvs_into_new_folders),
        cmocka_unit_test(warns_when_a_glb_cannot_keep_its_tolerance),
        cmocka_unit_test(takes_other_percent_signs_as_text),
        cmocka_unit_test(replaces_all_of_a_longer_sequence_and_nothing_else),
        cmocka_unit_test(shows_nothing_until_it_is_committed),
        cmocka_unit_test(puts_the_old_frames_back_if_one_cannot_be_replaced),
        cmocka_unit_test(leaves_nothing_when_there_is_no_room),
        cmocka_unit_test(refuses_what_it_cannot_write),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
