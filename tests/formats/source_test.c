#include "formats/byte_order.h"
#include "tests/formats/samples.h"

#include <unistd.h>

static const figure_style plain = {0};
static km_source source;
static km_error error;

static km_status load_as(const char *name, const char *text) {
    km_source_free(&source);
    take_notices();
    return km_source_load(test_write_text(name, text), &noting, &source, &error);
}

static km_status load(const char *text) {
    return load_as("m.yaml", text);
}

static void write_mesh_and_walk(figure_style mesh, figure_style walk) {
    write_figure_obj("mesh.obj", 0, mesh, FIGURE_FACES);
    write_buffer("walk.pc2", figure_pc2(13, 1, walk));
}

static void write_sequence(const char *folder, int count, const char *faces) {
    for (int f = 0; f < count; f++) {
        char *name = km_format("%s/%d.obj", folder, f + 5);
        write_figure_obj(name, f, plain, faces);
        free(name);
    }
}

// The clip's frames are those of the figure's walk from `first` on, `stride` apart, in metres with Y up.
static void expect_walk(uint32_t clip, uint32_t count, double first, double stride) {
    const km_frames *frames = &source.clips[clip].frames;
    assert_int_equal(frames->frame_count, count);
    for (uint32_t f = 0; f < count; f++) {
        for (uint32_t v = 0; v < FIGURE_VERTICES; v++) {
            assert_position(km_frame(frames, f)[v], figure_vertex(v, first + stride * f, plain));
        }
    }
}

static void expect_upright_walk(void) {
    expect_walk(0, 13, 0, 1);
    assert_position(source.mesh.positions[1], figure_vertex(1, 0, plain));
}

TEST(loads_clips_from_a_file_a_folder_a_glob_and_a_map) {
    write_mesh_and_walk(plain, plain);
    write_sequence("frames", 12, FIGURE_FACES);
    assert_ok(load("mesh: mesh.obj\nclips:\n  a: walk.pc2\n  b: frames\n  c: frames/1?.obj\n"
                   "  d: {source: frames/, range: [3, 6]}\n  e: {source: walk.pc2, range: [12, 12]}\n"
                   "  f: frames/7.obj\n"),
              error);
    assert_int_equal(source.mesh.triangle_count, 6);
    expect_walk(0, 13, 0, 1);
    expect_walk(1, 12, 0, 1);
    expect_walk(2, 7, 5, 1);
    expect_walk(3, 4, 3, 1);
    assert_int_equal(source.clips[3].first_frame, 3);
    expect_walk(4, 1, 12, 1);
    expect_walk(5, 1, 2, 1);
    assert_string_equal(take_notices(), "");
}

TEST(takes_the_mesh_from_a_sequence_beside_the_manifest_wherever_that_is) {
    write_buffer("d\xc3\xa9j\xc3\xa0 [vu]*/take 1/f.ply", figure_ply(false, "\n"));
    assert_ok(load_as("d\xc3\xa9j\xc3\xa0 [vu]*/m.yaml", "clips:\n  a: take */*.ply\n"), error);
    expect_walk(0, 1, 0, 1);
    assert_memory_equal(source.mesh.colours, ((uint8_t[]){10, 13, 0, 255}), 4);
    assert_contains(take_notices(), "1 of its 5 vertices are in no face");
}

TEST(brings_every_clip_to_the_characters_rate) {
    write_mesh_and_walk(plain, plain);
    write_buffer("half.pc2", figure_pc2(13, 0.5f, plain));
    write_buffer("timed.mdd", figure_mdd(13, 30, true));
    assert_ok(load("mesh: mesh.obj\nfps: 24\nclips:\n  a: {source: walk.pc2, fps: 12}\n"
                   "  b: {source: walk.pc2, fps: 120, range: [1, 12]}\n  c: half.pc2\n  d: timed.mdd\n"
                   "  e: {source: timed.mdd, fps: 24.001}\n"),
              error);
    expect_walk(0, 25, 0, 0.5);
    expect_walk(1, 3, 1, 5);
    expect_walk(2, 7, 0, 2);
    expect_walk(3, 10, 0, 1.25);
    expect_walk(4, 13, 0, 1);
    assert_contains(take_notices(), "Clip \"d\" is resampled from 30 to 24");
}

TEST(converts_the_units_and_axes_that_it_is_given) {
    figure_style inches = {1 / 0.0254f, true};
    write_mesh_and_walk(inches, inches);
    assert_ok(load("mesh: mesh.obj\nunits: inches\nup: z\nforward: [1, -1, 0]\nclips: {a: walk.pc2}\n"),
              error);
    expect_upright_walk();
    assert_position(source.forward, (km_vec3){sqrtf(0.5f), 0, sqrtf(0.5f)});
    assert_string_equal(take_notices(), "");
    assert_ok(load("mesh: mesh.obj\nclips: {a: {source: walk.pc2, units: 0.0254, up: +Z}}\n"), error);
    expect_upright_walk();
    assert_position(source.forward, (km_vec3){0, 0, 1});
}

TEST(turns_any_axis_up_without_mirroring) {
    const char *const names[] = {"x", "y", "z", "-x", "-y", "-z"};
    test_write_text("axes.obj", "v 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 2 3\n");
    for (size_t i = 0; i < KM_COUNT_OF(names); i++) {
        char text[64];
        snprintf(text, sizeof text, "up: %s\nclips: {a: axes.obj}\n", names[i]);
        assert_ok(load(text), error);
        const km_vec3 *p = source.clips[0].frames.positions;
        assert_position(p[i % 3], (km_vec3){0, i < 3 ? 1 : -1, 0});
        assert_position(km_cross(p[0], p[1]), p[2]);
    }
}

TEST(guesses_units_and_axes_and_says_so) {
    static const struct {
        figure_style mesh, walk;
        const char *notice;
    } cases[] = {
        {{100, false}, {100, false}, "the mesh is in centimetres, so its longest side is 1.8 m"},
        {{1000, true}, {1000, true}, "the mesh is in millimetres"},
        {{1, true}, {1, true}, "Guessed that Z is up"},
        {{1, false}, {100, false}, "clip \"a\" is in centimetres"},
        {{1, false}, {1, true}, "Y is up in the mesh, unlike the clips"},
    };
    for (size_t i = 0; i < KM_COUNT_OF(cases); i++) {
        write_mesh_and_walk(cases[i].mesh, cases[i].walk);
        assert_ok(load("mesh: mesh.obj\nclips: {a: walk.pc2}\n"), error);
        expect_upright_walk();
        assert_contains(take_notices(), cases[i].notice);
    }
}

TEST(warns_of_a_clip_or_a_joint_that_does_not_fit_the_mesh) {
    write_mesh_and_walk(plain, (figure_style){100, false});
    assert_ok(load("mesh: mesh.obj\nunits: m\nclips: {a: walk.pc2}\n"
                   "joints:\n  Hips: {at: [0, 0.9, 0]}\n  Head: {at: [0, 170, 0]}\n"),
              error);
    const char *notices = take_notices();
    assert_contains(notices, "walk.pc2: its edges are 100 times as long");
    assert_contains(notices, "m.yaml:6: joint \"Head\" lies outside the mesh");
    assert_null(strstr(notices, "Hips"));
}

TEST(accepts_frames_that_list_the_same_faces_differently_or_not_at_all) {
    write_mesh_and_walk(plain, plain);
    write_sequence("loose", 3, FIGURE_FACES);
    write_figure_obj("loose/6.obj", 1, plain, "f 2 1 4 3\nf 5 1 2\nf 2 3 5\nf 3 4 5\nf 4 1 5\n");
    write_figure_obj("loose/7.obj", 2, plain, "");
    write_sequence("cut", 3, "f 1 2 5\nf 2 3 5\nf 3 4 5\nf 4 1 5\nf 1 4 3\nf 1 3 2\n");
    assert_ok(load("mesh: mesh.obj\nclips: {a: loose, b: cut}\n"), error);
    expect_walk(0, 3, 0, 1);
    expect_walk(1, 3, 0, 1);
}

TEST(names_the_first_frame_whose_topology_changes) {
    write_sequence("s", 40, FIGURE_FACES);
    for (int number = 12; number < 45; number++) {
        char name[16];
        snprintf(name, sizeof name, "s/%d.obj", number);
        write_figure_obj(name, 0, plain, "v 0 0 0\n" FIGURE_FACES);
    }
    assert_refused(load("clips: {a: s}\n"), error,
                   "s/12.obj: frame 7: 6 vertices, but frame 0 has 5. Export");
    write_figure_obj("s/9.obj", 4, plain, "f 1 3 5\nf 2 3 5\nf 3 4 5\nf 4 1 5\nf 4 3 2 1\n");
    assert_refused(load("clips: {a: s}\n"), error, "s/9.obj: frame 4: the connectivity changes");
    write_figure_obj("s/9.obj", 4, plain, "f 1 2 5\n");
    assert_refused(load("clips: {a: s}\n"), error, "s/9.obj: frame 4: the file is cut off, or");
    assert_ok(load("clips: {a: {source: s, range: [0, 3]}}\n"), error);
}

TEST(names_the_manifests_line_and_the_file) {
    write_mesh_and_walk(plain, plain);
    write_figure_obj("points.obj", 0, plain, "");
    write_figure_obj("six.obj", 0, plain, "v 0 0 0\nf 1 2 3\n");
    write_figure_obj("other.obj", 0, plain, "f 4 5 6\nv 0 0 0\n");
    test_write_text("a.abc", "");
    static const bad_text cases[] = {
        {"mesh: mesh.obj\nclips:\n  a: walk.pc2\n  b: run.pc2\n", "m.yaml:4: "},
        {"mesh: mesh.obj\nclips: {a: run.pc2}\n", "run.pc2: cannot open it: No such file"},
        {"mesh: mesh.obj\nclips: {a: run}\n", "run: no such file or folder"},
        {"mesh: absent.obj\nclips: {a: walk.pc2}\n", "absent.obj: cannot open it"},
        {"clips: {a: walk.pc2}\n", "walk.pc2 holds only positions; add \"mesh:\""},
        {"mesh: points.obj\nclips: {a: walk.pc2}\n", "points.obj has no faces"},
        {"mesh: six.obj\nclips: {a: walk.pc2}\n", "walk.pc2: 5 vertices, but the mesh has 6"},
        {"mesh: six.obj\nclips: {a: other.obj}\n", "other.obj: frame 0: its faces are not those of the mesh"},
        {"clips: {a: a.bvh}\n", "a.bvh moves a skeleton; add \"rig:\""},
        {"clips: {a: a.abc}\n", "a.abc: this kind of file is not supported"},
        {"clips: {a: {source: walk.pc2, range: [0, 13]}}\n", "walk.pc2 has frames 0 to 12"},
        {"clips: {a: mesh.obj}\nforward: y\n", "m.yaml:2: forward must point along the floor"},
        {"clips: {a: mesh.obj}\nmotions: {m: {parameters: [x], clips: a,\n vertex: 5}}\n",
         "m.yaml:3: vertex is 5, but the mesh has vertices 0 to 4"},
    };
    for (size_t i = 0; i < KM_COUNT_OF(cases); i++) {
        assert_refused(load(cases[i].text), error, cases[i].message);
        assert_null(source.clips);
    }
}

TEST(refuses_too_many_positions_before_reading_them) {
    enum { FRAMES = 200000 };
    write_mesh_and_walk(plain, plain);
    km_buffer header = figure_pc2(0, 1, plain);
    km_store_u32(header.bytes + 28, FRAMES, KM_LITTLE_ENDIAN);
    require(truncate(write_buffer("long.pc2", header), 32 + FRAMES * FIGURE_VERTICES * 12) == 0);
    assert_refused(load("mesh: mesh.obj\nfps: 1000\nclips: {a: {source: long.pc2, fps: 1}}\n"), error,
                   "but the limit is 500000000 positions");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(loads_clips_from_a_file_a_folder_a_glob_and_a_map),
        cmocka_unit_test(takes_the_mesh_from_a_sequence_beside_the_manifest_wherever_that_is),
        cmocka_unit_test(brings_every_clip_to_the_characters_rate),
        cmocka_unit_test(converts_the_units_and_axes_that_it_is_given),
        cmocka_unit_test(turns_any_axis_up_without_mirroring),
        cmocka_unit_test(guesses_units_and_axes_and_says_so),
        cmocka_unit_test(warns_of_a_clip_or_a_joint_that_does_not_fit_the_mesh),
        cmocka_unit_test(accepts_frames_that_list_the_same_faces_differently_or_not_at_all),
        cmocka_unit_test(names_the_first_frame_whose_topology_changes),
        cmocka_unit_test(names_the_manifests_line_and_the_file),
        cmocka_unit_test(refuses_too_many_positions_before_reading_them),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
