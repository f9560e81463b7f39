// The textured and the unaligned character of each release still play, with their colours.
//
// For a new release:  releases_appearance_test tests/releases/VERSION
#include "formats/mesh_file.h"
#include "formats/palette.h"
#include "tests/puppet/clay.h"
#include "tests/puppet/costume.h"
#include "tests/support/program.h"

#include <glob.h>

enum { LAST = 3 };
static const float FIRST_CORNER[] = {1, 0, 0};

static km_vec3 redden(uint32_t clip, uint32_t frame, float u, float v) {
    (void)clip, (void)u, (void)v;
    return (km_vec3){0.2f * (float)frame, 0.5f, 0.5f};
}

// The last of the first few frames.
static km_mesh play(const char *character) {
    test_succeed(test_kinemesh("synth", character, "--from", "idle:0", "--to", "idle:3", "--time", "0", "-o",
                               test_path("out/%d.obj")));
    km_mesh mesh;
    km_error error;
    assert_ok(km_mesh_read_with_materials(test_path("out/3.obj"), NULL, &mesh, &error), error);
    return mesh;
}

static void for_each_release(const char *pattern, void (*check)(const km_mesh *, const km_palette *)) {
    glob_t files;
    require(glob(pattern, 0, NULL, &files) == 0);
    for (size_t i = 0; i < files.gl_pathc; i++) {
        km_mesh mesh = play(files.gl_pathv[i]);
        km_palette palette = km_palette_create(&mesh);
        check(&mesh, &palette);
        km_palette_free(&palette);
        km_mesh_free(&mesh);
    }
    globfree(&files);
}

static void expect_reddened(const km_mesh *mesh, const km_palette *palette) {
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        assert_between(km_distance(km_palette_colour(palette, t, FIRST_CORNER), redden(0, LAST, 0, 0)), 0,
                       0.03);
    }
}

static void expect_red_below_and_blue_above(const km_mesh *mesh, const km_palette *palette) {
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        float over_waist = mesh->positions[mesh->triangles[3 * (size_t)t]].y - CLAY_WAIST;
        km_vec3 colour = km_palette_colour(palette, t, FIRST_CORNER);
        require(fabsf(over_waist) < 0.15f || (colour.z > colour.x) == (over_waist > 0));
    }
}

TEST(its_moving_textures_play) {
    for_each_release(KM_SOURCE_FOLDER "/tests/releases/*/textured.kmc", expect_reddened);
}

TEST(its_unaligned_character_plays) {
    for_each_release(KM_SOURCE_FOLDER "/tests/releases/*/unaligned.kmc", expect_red_below_and_blue_above);
}

static void build_into(const char *folder, const char *name, const char *manifest) {
    char *path = km_format("%s/%s", folder, name);
    test_succeed(test_kinemesh("build", manifest, "-o", path));
    free(path);
}

int main(int count, char **words) {
    if (count > 1) {
        build_into(words[1], "textured.kmc",
                   costume_write("textured", (costume){redden, 32}, &(puppet_clip){"idle", 0.2f}, 1, ""));
        build_into(
            words[1], "unaligned.kmc",
            clay_write("unaligned", CLAY_COLOURS, &(clay_clip){"idle", LAST + 2}, 1, "max_vertices: 400\n"));
        return 0;
    }
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(its_moving_textures_play),
        cmocka_unit_test(its_unaligned_character_plays),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
