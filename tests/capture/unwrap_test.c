// Atlases for meshes of every sort.
#include "base/memory.h"
#include "base/random.h"
#include "capture/unwrap.h"
#include "geometry/raster.h"
#include "tests/geometry/shapes.h"
#include "tests/support/test.h"

enum { SIDE = 1024 };

static float area_of(const km_vec3 *places, const uint32_t *corners) {
    return km_length(km_cross(km_subtract(places[corners[1]], places[corners[0]]),
                              km_subtract(places[corners[2]], places[corners[0]]))) /
           2;
}

// Frees the mesh. Charts that overlapped would cover fewer pixels than their areas add up to.
static void check_atlas(km_mesh mesh, double least_used) {
    km_unwrap(&mesh);
    km_vec3 *corners = KM_NEW(km_vec3, mesh.uv_count);
    for (size_t i = 0; i < mesh.uv_count; i++) {
        assert_between(mesh.uvs[2 * i], 0, 1);
        assert_between(mesh.uvs[2 * i + 1], 0, 1);
        corners[i] = (km_vec3){SIDE * mesh.uvs[2 * i], SIDE * mesh.uvs[2 * i + 1], 0};
    }
    double flat = 0, surface = 0, starved = 0, covered = 0;
    for (size_t t = 0; t < mesh.triangle_count; t++) {
        flat += area_of(corners, mesh.uv_triangles + 3 * t);
        surface += area_of(mesh.positions, mesh.triangles + 3 * t);
    }
    for (size_t t = 0; t < mesh.triangle_count; t++) {
        float area = area_of(mesh.positions, mesh.triangles + 3 * t);
        starved += area_of(corners, mesh.uv_triangles + 3 * t) < 0.4 * area * flat / surface ? area : 0;
    }
    km_raster raster = km_raster_draw(SIDE, SIDE, corners, mesh.uv_triangles, mesh.triangle_count);
    for (size_t i = 0; i < (size_t)SIDE * SIDE; i++) {
        covered += raster.triangles[i] != KM_NO_TRIANGLE;
    }
    assert_between(flat / SIDE / SIDE, least_used, 1);
    assert_near(covered, flat, 0.005 * flat + 1);
    assert_between(starved, 0, 0.02 * surface);
    km_raster_free(&raster);
    free(corners);
    km_mesh_free(&mesh);
}

TEST(a_figure_from_marching_cubes_fills_an_even_atlas) {
    km_mesh figure = test_figure(0.2f);
    check_atlas(test_remesh(&figure, 0.02f), 0.45);
    km_mesh_free(&figure);
}

TEST(loose_triangles_each_get_a_place) {
    km_mesh mesh = {0};
    test_add_spindle(&mesh, (km_vec3){0}, (km_vec3){0, 1, 0}, 0.4f);
    check_atlas(mesh, 0.15);
}

TEST(triangles_between_random_vertices_are_unwrapped) {
    km_random random = {3};
    for (int trial = 0; trial < 10; trial++) {
        km_mesh mesh = {0};
        test_add_box(&mesh, (km_vec3){0}, (km_vec3){1, 2, 3});
        for (size_t i = 0; i < 3 * (size_t)mesh.triangle_count; i++) {
            mesh.triangles[i] = km_random_below(&random, 9);
        }
        check_atlas(mesh, 0.05);
    }
}

TEST(the_actor_and_the_horse_fill_even_atlases) {
    check_atlas(test_read_mesh("actor/mesh.obj"), 0.45);
    check_atlas(test_read_mesh("horse/mesh.obj"), 0.45);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_figure_from_marching_cubes_fills_an_even_atlas),
        cmocka_unit_test(loose_triangles_each_get_a_place),
        cmocka_unit_test(triangles_between_random_vertices_are_unwrapped),
        cmocka_unit_test(the_actor_and_the_horse_fill_even_atlases),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
