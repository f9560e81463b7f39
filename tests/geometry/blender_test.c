#include "base/memory.h"
#include "geometry/blender.h"
#include "tests/support/test.h"

// Two open strips end to end, a hair apart: an upper arm along +X, and a forearm that bends about their
// joint. After them come a triangle of no area, one with a corner twice, and a vertex that nothing uses.
enum {
    RUNGS = 5,
    STRIP = 2 * RUNGS,
    VERTICES = 2 * STRIP + 4,
    TRIANGLES = 4 * (RUNGS - 1) + 2,
    TIP = 2 * STRIP - 2
};

static void bend(float degrees, km_vec3 *positions) {
    km_yaw yaw = km_yaw_of(degrees * KM_RADIANS_PER_DEGREE);
    for (int v = 0; v < STRIP; v++) {
        int rung = v / 2;
        km_vec3 along = {(float)rung / (RUNGS - 1), 2 + 0.2f * (float)(v % 2), 0};
        positions[v] = km_add(along, (km_vec3){-1, 0, 0});
        positions[STRIP + v] = km_turn(yaw, km_add(along, (km_vec3){0.01f, 0, 0}));
    }
    for (int v = 2 * STRIP; v < VERTICES; v++) {
        positions[v] = (km_vec3){0.2f * (float)(v - 2 * STRIP), 3 + degrees / 100, 0};
    }
}

static km_surface surface_of(const km_frames *frames) {
    uint32_t triangles[TRIANGLES][3] = {{2 * STRIP, 2 * STRIP + 1, 2 * STRIP + 2}, {0, 0, 1}}, count = 2;
    for (uint32_t v = 0; v < 2 * STRIP; v++) {
        if (v % STRIP < STRIP - 2) {
            memcpy(triangles[count++], (uint32_t[]){v, v + 2 - v % 2, v + 1 + v % 2}, sizeof *triangles);
        }
    }
    return km_surface_create(&triangles[0][0], TRIANGLES, frames, 1);
}

static void blend(float degrees, float share, km_vec3 *positions) {
    km_frames frames = km_frames_create(2, VERTICES);
    bend(0, km_frame(&frames, 0));
    bend(degrees, km_frame(&frames, 1));
    km_surface surface = surface_of(&frames);
    km_blender *blender = km_blender_create(&surface);
    km_shape from = km_shape_of(blender, km_frame(&frames, 0)),
             to = km_shape_of(blender, km_frame(&frames, 1));
    km_shape between =
        km_shape_blend(blender, (const km_shape *[]){&from, &to}, (float[]){1 - share, share}, 2);
    for (int v = 0; v < VERTICES; v++) {
        positions[v] = km_mix(km_frame(&frames, 0)[v], km_frame(&frames, 1)[v], share);
    }
    km_shape_solve(blender, &between, positions);
    km_shape_free(&from);
    km_shape_free(&to);
    km_shape_free(&between);
    km_blender_free(blender);
    km_surface_free(&surface);
    km_frames_free(&frames);
}

TEST(half_a_bend_is_a_bend_of_half_the_angle) {
    km_vec3 got[VERTICES], wanted[VERTICES];
    blend(140, 0.5f, got); // A linear blend leaves the forearm a third of its length.
    bend(70, wanted);
    for (int v = 0; v < 2 * STRIP; v++) {
        assert_near(km_distance(km_subtract(got[v], got[0]), km_subtract(wanted[v], wanted[0])), 0, 0.01);
    }
    assert_near(km_distance(got[STRIP], got[TIP]), 1, 0.005);
}

TEST(degenerate_triangles_and_unused_vertices_blend_linearly) {
    km_vec3 got[VERTICES], wanted[VERTICES];
    blend(140, 0.25f, got);
    bend(35, wanted);
    for (int v = 2 * STRIP; v < VERTICES; v++) {
        assert_near(km_distance(got[v], wanted[v]), 0, 1e-4);
    }
}

TEST(a_weight_of_one_gives_the_frame_back) {
    km_vec3 got[VERTICES], wanted[VERTICES];
    blend(100, 1, got);
    bend(100, wanted);
    for (int v = 0; v < VERTICES; v++) {
        assert_near(km_distance(got[v], wanted[v]), 0, 1e-4);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(half_a_bend_is_a_bend_of_half_the_angle),
        cmocka_unit_test(degenerate_triangles_and_unused_vertices_blend_linearly),
        cmocka_unit_test(a_weight_of_one_gives_the_frame_back),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
