// Colours that change, from the files that are built to the files that are played.
#include "formats/mesh_file.h"
#include "formats/palette.h"
#include "tests/puppet/clay.h"
#include "tests/puppet/costume.h"
#include "tests/support/program.h"
#include "tests/support/test.h"

static const puppet_clip idle = {"idle", 0.6f, .swing = 6};

// It reddens with time, and is green on one side.
static km_vec3 blush(uint32_t clip, uint32_t frame, float u, float v) {
    (void)clip, (void)v;
    return (km_vec3){(float)frame / 20, u, 0.5f};
}

static km_mesh read_frame(const char *folder, uint32_t frame, const char *ending) {
    char *name = km_format("%s/%04u.%s", folder, frame, ending);
    km_mesh mesh;
    km_error error;
    assert_ok(km_mesh_read_with_materials(test_path(name), NULL, &mesh, &error), error);
    free(name);
    return mesh;
}

// Plays every frame of the clip once.
static void build_and_play(const char *manifest, const char *output) {
    const char *file = test_path("built.kmc");
    test_succeed(test_kinemesh("build", manifest, "-o", file));
    test_succeed(test_kinemesh("synth", file, "--from", "idle:0", "--to", "idle:15", "--time", "0", "-o",
                               test_path(output)));
}

// At the middle of each triangle, against the formula at the UVs of the mesh that was painted.
static void expect_blush(const char *folder, const char *ending, double tolerance) {
    km_mesh painted;
    km_error error;
    assert_ok(km_mesh_read(test_path("source/mesh.obj"), &painted, &error), error);
    for (uint32_t frame = 0; frame <= 15; frame += 5) {
        km_mesh mesh = read_frame(folder, frame, ending);
        km_palette palette = km_palette_create(&mesh);
        assert_int_equal(mesh.triangle_count, painted.triangle_count);
        km_vec3 misses = {0};
        for (uint32_t t = 0; t < mesh.triangle_count; t++) {
            float u = 0;
            for (size_t corner = 0; corner < 3; corner++) {
                u += painted.uvs[2 * (size_t)painted.uv_triangles[3 * (size_t)t + corner]] / 3;
            }
            km_vec3 miss = km_subtract(km_palette_colour(&palette, t, (float[]){0.333f, 0.333f, 0.334f}),
                                       blush(0, frame, u, 0));
            misses = km_add(misses, (km_vec3){fabsf(miss.x), fabsf(miss.y), fabsf(miss.z)});
        }
        assert_between(misses.x / (float)mesh.triangle_count, 0, 0.015);
        assert_between(misses.y / (float)mesh.triangle_count, 0, tolerance);
        km_palette_free(&palette);
        km_mesh_free(&mesh);
    }
    km_mesh_free(&painted);
}

static const char *write_source(void) {
    return costume_write("source", (costume){blush, 64}, &idle, 1, "");
}

TEST(textures_are_written_for_each_obj_and_read_back_from_them) {
    build_and_play(write_source(), "objs/%04d.obj");
    expect_blush("objs", "obj", 0.01);
    build_and_play(test_write_text("objs.yaml", "clips: {idle: objs}\n"), "again/%04d.obj");
    expect_blush("again", "obj", 0.01);
}

// A vertex at a seam of the atlas has only one of its colours.
TEST(colours_are_written_for_each_ply_and_read_back_from_them) {
    build_and_play(write_source(), "plys/%04d.ply");
    expect_blush("plys", "ply", 0.15);
    build_and_play(test_write_text("plys.yaml", "clips: {idle: plys}\n"), "unwrapped/%04d.obj");
    expect_blush("unwrapped", "obj", 0.15);
}

static km_vec3 steady(uint32_t clip, uint32_t frame, float u, float v) {
    (void)frame;
    return blush(clip, 0, u, v);
}

TEST(info_tells_of_looks_and_colours_that_never_change_make_none) {
    build_and_play(costume_write("steady", (costume){steady, 200}, &idle, 1, ""), "still/%04d.ply");
    test_process told = test_succeed(test_kinemesh("info", test_path("built.kmc")));
    assert_contains(told.out, "KB at 100x100,");
    assert_contains(told.out, "KB at 200x200, and 0.0 KB of flow");
    test_succeed(test_kinemesh("build", test_write_text("still.yaml", "clips: {idle: still}\n"), "-o",
                               test_path("still.kmc")));
    told = test_succeed(test_kinemesh("info", test_path("still.kmc"), "--json"));
    assert_contains(told.out, "\"looks\": null");
    assert_contains(told.out, "\"colours\": true");
}

TEST(a_damaged_texture_beside_an_unaligned_frame_is_only_a_warning) {
    const char *manifest = clay_write("clay", CLAY_UPSIDE_DOWN, &(clay_clip){"stand", 3}, 1, "");
    test_write_text("clay/stand/000.png", "\x89PNG, but no more");
    test_process built = test_succeed(test_kinemesh("build", manifest, "-o", test_path("clay.kmc")));
    assert_contains(built.err, "000.png: not a PNG");
    assert_contains(built.err, "Guessed that v runs down");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(textures_are_written_for_each_obj_and_read_back_from_them),
        cmocka_unit_test(colours_are_written_for_each_ply_and_read_back_from_them),
        cmocka_unit_test(info_tells_of_looks_and_colours_that_never_change_make_none),
        cmocka_unit_test(a_damaged_texture_beside_an_unaligned_frame_is_only_a_warning),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
