// Nearest places, rays and rasters, against answers that follow from the shapes.
#include "base/random.h"
#include "geometry/nearest.h"
#include "geometry/raster.h"
#include "tests/geometry/shapes.h"
#include "tests/support/test.h"

static km_vec3 random_point(km_random *random, float reach) {
    return (km_vec3){km_random_between(random, -reach, reach), km_random_between(random, -reach, reach),
                     km_random_between(random, -reach, reach)};
}

static km_nearest *tree_of(const km_mesh *mesh) {
    return km_nearest_create(mesh->positions, mesh->triangles, mesh->triangle_count);
}

static float distance_to_cube(km_vec3 point, km_vec3 centre, float half) {
    km_vec3 p = km_subtract(point, centre);
    km_vec3 beyond = {fabsf(p.x) - half, fabsf(p.y) - half, fabsf(p.z) - half};
    float most = fmaxf(beyond.x, fmaxf(beyond.y, beyond.z));
    return most < 0 ? -most
                    : km_length((km_vec3){fmaxf(beyond.x, 0), fmaxf(beyond.y, 0), fmaxf(beyond.z, 0)});
}

TEST(the_nearest_place_on_scattered_cubes_is_as_far_as_the_formula_says) {
    enum { CUBES = 60 };
    km_random random = {1};
    km_mesh mesh = {0};
    km_vec3 centres[CUBES], half = {0.1f, 0.1f, 0.1f};
    for (int i = 0; i < CUBES; i++) {
        centres[i] = random_point(&random, 1);
        test_add_box(&mesh, km_subtract(centres[i], half), km_add(centres[i], half));
    }
    km_nearest *tree = tree_of(&mesh);
    for (int trial = 0; trial < 2000; trial++) {
        km_vec3 point = random_point(&random, 1.5f);
        float least = INFINITY;
        for (int i = 0; i < CUBES; i++) {
            least = fminf(least, distance_to_cube(point, centres[i], half.x));
        }
        km_surface_point found;
        assert_false(km_nearest_point(tree, point, 0.98f * least, &found));
        require(km_nearest_point(tree, point, INFINITY, &found));
        assert_near(found.distance, least, 1e-5);
        km_vec3 place =
            km_interpolate(mesh.positions, mesh.triangles + 3 * (size_t)found.triangle, found.weights);
        assert_near(km_distance(place, point), least, 1e-5);
    }
    km_nearest_free(tree);
    km_mesh_free(&mesh);
}

TEST(a_place_that_faces_the_other_way_is_passed_over) {
    km_mesh mesh = {0};
    test_add_box(&mesh, (km_vec3){-1, -1, -1}, (km_vec3){1, 1, 1});
    km_nearest *tree = tree_of(&mesh);
    km_surface_point found;
    require(km_nearest_facing(tree, (km_vec3){0.9f, 0, 0}, (km_vec3){-1, 0, 0}, 0.5f, INFINITY, &found));
    assert_near(found.position.x, -1, 1e-6);
    km_nearest_free(tree);
    km_mesh_free(&mesh);
}

TEST(no_ray_escapes_from_a_cube) {
    km_mesh mesh = {0};
    test_add_box(&mesh, (km_vec3){-1, -1, -1}, (km_vec3){1, 1, 1});
    km_nearest *tree = tree_of(&mesh);
    km_random random = {2};
    for (int trial = 0; trial < 2000; trial++) {
        km_vec3 way = random_point(&random, 1);
        if (trial < 26) { // Through each corner, and the middle of each edge and face.
            int n = trial + (trial >= 13), x = n % 3, y = n / 3 % 3, z = n / 9;
            way = (km_vec3){(float)x - 1, (float)y - 1, (float)z - 1};
        }
        way = km_normalize(way);
        km_surface_point found;
        require(km_nearest_along(tree, (km_vec3){0}, way, INFINITY, &found));
        assert_near(found.distance, 1 / fmaxf(fabsf(way.x), fmaxf(fabsf(way.y), fabsf(way.z))), 1e-5);
        assert_false(km_nearest_along(tree, (km_vec3){0}, way, 0.99f, &found));
    }
    km_nearest_free(tree);
    km_mesh_free(&mesh);
}

TEST(flat_triangles_and_none_at_all_are_searched) {
    km_mesh mesh = {0};
    km_surface_point found;
    km_nearest *tree = tree_of(&mesh);
    assert_false(km_nearest_point(tree, (km_vec3){0}, INFINITY, &found));
    km_nearest_free(tree);
    test_add_triangle(&mesh, (km_vec3){0}, (km_vec3){0}, (km_vec3){2, 0, 0});
    tree = tree_of(&mesh);
    require(km_nearest_point(tree, (km_vec3){1, 3, 0}, INFINITY, &found));
    assert_near(found.distance, 3, 1e-6);
    km_nearest_free(tree);
    km_mesh_free(&mesh);
}

TEST(each_pixel_shows_the_nearest_box_over_its_centre) {
    km_mesh mesh = {0};
    test_add_box(&mesh, (km_vec3){2, 2, 0}, (km_vec3){12, 12, 5});
    test_add_box(&mesh, (km_vec3){-40, 6.2f, 0}, (km_vec3){40, 8.6f, 3});
    km_raster raster = km_raster_draw(16, 14, mesh.positions, mesh.triangles, mesh.triangle_count);
    for (uint32_t i = 0; i < 16 * 14; i++) {
        uint32_t x = i % 16, y = i / 16;
        bool on_first = x >= 2 && x < 12 && y >= 2 && y < 12, on_second = y >= 6 && y < 9;
        assert_int_equal(raster.triangles[i] == KM_NO_TRIANGLE, !on_first && !on_second);
        if (on_first || on_second) {
            assert_near(raster.depths[i], on_first ? 5 : 3, 1e-5);
        }
    }
    km_raster_free(&raster);
    km_mesh_free(&mesh);
}

static bool is_near_first_corner(const void *context, uint32_t triangle, const float weights[3]) {
    (void)context;
    return triangle == 0 && weights[0] > 0.5f;
}

TEST(a_hole_shows_what_lies_behind_it) {
    const km_vec3 corners[] = {{0, 0, 2}, {8, 0, 2}, {0, 8, 2}, {0, 0, 1}, {8, 0, 1}, {0, 8, 1}};
    km_raster raster = km_raster_draw_with_holes(8, 1, corners, (uint32_t[]){0, 1, 2, 3, 4, 5}, 2,
                                                 (km_raster_holes){is_near_first_corner});
    assert_int_equal(raster.triangles[1], 1);
    assert_int_equal(raster.triangles[5], 0);
    km_raster_free(&raster);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_hole_shows_what_lies_behind_it),
        cmocka_unit_test(the_nearest_place_on_scattered_cubes_is_as_far_as_the_formula_says),
        cmocka_unit_test(a_place_that_faces_the_other_way_is_passed_over),
        cmocka_unit_test(no_ray_escapes_from_a_cube),
        cmocka_unit_test(flat_triangles_and_none_at_all_are_searched),
        cmocka_unit_test(each_pixel_shows_the_nearest_box_over_its_centre),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
