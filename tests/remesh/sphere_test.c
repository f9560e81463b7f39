// Maps onto the sphere, and the image that samples them.
#include "base/memory.h"
#include "base/random.h"
#include "capture/remesh/fill.h"
#include "capture/remesh/resample.h"
#include "tests/geometry/shapes.h"
#include "tests/remesh/solids.h"
#include "tests/support/test.h"

// Positive areas (Van Oosterom and Strackee 1983) that sum to the sphere's cover it exactly once.
static void expect_one_to_one(const km_sphere_map *map) {
    double area = 0;
    for (const uint32_t *t = map->mesh.triangles; t < map->mesh.triangles + 3 * map->mesh.triangle_count;
         t += 3) {
        km_fine a = map->places[t[0]], b = map->places[t[1]], c = map->places[t[2]];
        double volume = km_fine_dot(km_fine_cross(a, b), c);
        require(volume > 0);
        area += 2 * atan2(volume, 1 + km_fine_dot(a, b) + km_fine_dot(b, c) + km_fine_dot(c, a));
    }
    assert_near(area, 4 * M_PI, 1e-6);
}

static void expect_starfish_tips(const km_mesh *image) {
    const km_vec3 tips[] = {{0.55f, 0, 0}, {0, 0.55f, 0}, {0, 0, 0.55f}};
    for (size_t i = 0; i < 2 * KM_COUNT_OF(tips); i++) {
        assert_between(test_distance_to(image, km_scale(tips[i / 2], i % 2 ? 1 : -1)), 0, 0.02);
    }
}

TEST(thin_limbs_are_mapped_one_to_one_and_sampled_to_their_tips) {
    km_mesh starfish = test_solid(test_starfish, 0.02f);
    km_sphere_map map = km_sphere_map_create(&starfish, NULL, UINT32_MAX);
    assert_int_equal(map.mesh.vertex_count, starfish.vertex_count);
    assert_int_equal(test_euler_number(&map.mesh), 2);
    expect_one_to_one(&map);

    km_grid grid = km_grid_create(129);
    km_mesh image = km_grid_mesh(&grid, 0, grid.directions);
    assert_between(km_sample_map(&grid, &map, &image), 0, 0.02);
    expect_starfish_tips(&image);
    assert_near(test_volume(&image), test_volume(&starfish), 0.03 * test_volume(&starfish));
    km_mesh_free(&image);
    km_grid_free(&grid);
    km_sphere_map_free(&map);
    km_mesh_free(&starfish);
}

TEST(a_tetrahedron_is_mapped) {
    km_mesh mesh = {4, 4, 0, (km_vec3[]){{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}},
                    (uint32_t[]){0, 2, 1, 0, 1, 3, 0, 3, 2, 1, 2, 3}};
    km_sphere_map map = km_sphere_map_create(&mesh, NULL, 100);
    expect_one_to_one(&map);
    km_sphere_map_free(&map);
}

// Wrings the ball about y, by a radian from pole to pole, after a half turn that no vertex could make alone.
static km_vec3 wrung(km_vec3 position) {
    return km_normalize(km_turn(km_yaw_of(KM_PI + position.y), position));
}

TEST(vertices_go_to_their_matches_though_some_are_wrong) {
    km_mesh ball = test_solid(test_ball, 0.04f);
    km_sphere_match *matches = KM_NEW(km_sphere_match, ball.vertex_count);
    km_random random = {1};
    for (uint32_t v = 0; v < ball.vertex_count; v++) {
        uint32_t from = v % 20 == 0 ? km_random_below(&random, ball.vertex_count) : v;
        matches[v] = (km_sphere_match){wrung(ball.positions[from]), 1};
    }
    km_sphere_map map = km_sphere_map_create(&ball, matches, UINT32_MAX);
    expect_one_to_one(&map);
    float sum = 0;
    for (uint32_t v = 0; v < map.mesh.vertex_count; v++) {
        sum += km_distance(km_rounded(map.places[v]), wrung(map.mesh.positions[v]));
    }
    assert_between(sum / (float)map.mesh.vertex_count, 0, 0.03); // An edge is 0.08 radians.
    km_sphere_map_free(&map);
    free(matches);
    km_mesh_free(&ball);
}

// Seen from the centre, each limb is a dot.
TEST(limbs_are_kept_when_the_matches_leave_them_no_room) {
    km_mesh starfish = test_solid(test_starfish, 0.02f);
    km_sphere_match *matches = KM_NEW(km_sphere_match, starfish.vertex_count);
    for (uint32_t v = 0; v < starfish.vertex_count; v++) {
        matches[v] = (km_sphere_match){km_normalize(starfish.positions[v]), 1};
    }
    km_grid grid = km_grid_create(129);
    km_mesh image = km_grid_mesh(&grid, 0, grid.directions);
    assert_int_equal(km_resample(&grid, &starfish, matches, 0.015f, &image), 0);
    expect_starfish_tips(&image);
    km_mesh_free(&image);
    km_grid_free(&grid);
    free(matches);
    km_mesh_free(&starfish);
}

TEST(any_size_gives_a_near_one_that_halves) {
    const uint32_t sides[][2] = {{255, 257}, {256, 257}, {257, 257},  {200, 193},
                                 {64, 65},   {9, 9},     {2049, 2049}};
    for (size_t i = 0; i < KM_COUNT_OF(sides); i++) {
        assert_int_equal(km_grid_side_near(sides[i][0]), sides[i][1]);
    }
    for (uint32_t wish = KM_LEAST_GRID_SIDE; wish <= KM_MOST_GRID_SIDE; wish++) {
        uint32_t side = km_grid_side_near(wish);
        assert_near((double)side, wish, wish / 8.0);
        assert_between((side - 1) >> __builtin_ctz(side - 1), 1, 7);
    }
}

TEST(every_level_is_a_closed_sphere_on_the_first_vertices) {
    km_grid grid = km_grid_create(49);
    assert_int_equal(grid.level_count, 4);
    for (uint32_t level = 0, divisions = 24; level < grid.level_count; level++, divisions /= 2) {
        km_mesh mesh = km_grid_mesh(&grid, level, grid.directions);
        assert_int_equal(mesh.vertex_count, 4 * divisions * divisions + 2);
        assert_int_equal(test_euler_number(&mesh), 2);
        assert_between(test_volume(&mesh) / (4 * M_PI / 3), 1 - 2.0 / (divisions * divisions), 1);
        for (uint32_t c = 0; c < 3 * mesh.triangle_count; c++) {
            const float *uv = mesh.uvs + 2 * mesh.uv_triangles[c];
            assert_int_equal(grid.vertices[(int)((1 - uv[1]) * 49) * 49 + (int)(uv[0] * 49)],
                             mesh.triangles[c]);
        }
        km_mesh_free(&mesh);
    }
    km_grid_free(&grid);
}

// The gap lies across the image's top side, and the colour is the direction.
TEST(missing_colours_are_filled_from_all_round) {
    km_grid grid = km_grid_create(65);
    km_vec3 *colours = KM_NEW(km_vec3, grid.vertex_count), middle = grid.directions[grid.vertices[20]];
    bool *is_known = KM_NEW(bool, grid.vertex_count);
    for (uint32_t v = 0; v < grid.vertex_count; v++) {
        is_known[v] = km_distance(grid.directions[v], middle) > 0.4f;
        colours[v] = is_known[v] ? grid.directions[v] : (km_vec3){9, 9, 9};
    }
    km_fill_colours(&grid, is_known, colours);
    for (uint32_t v = 0; v < grid.vertex_count; v++) {
        assert_between(km_distance(colours[v], grid.directions[v]), 0, is_known[v] ? 0 : 0.25);
    }
    memset(is_known, 0, grid.vertex_count);
    km_fill_colours(&grid, is_known, colours);
    assert_near(colours[100].x, 0.5, 1e-3);
    free(is_known);
    free(colours);
    km_grid_free(&grid);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(thin_limbs_are_mapped_one_to_one_and_sampled_to_their_tips),
        cmocka_unit_test(a_tetrahedron_is_mapped),
        cmocka_unit_test(vertices_go_to_their_matches_though_some_are_wrong),
        cmocka_unit_test(limbs_are_kept_when_the_matches_leave_them_no_room),
        cmocka_unit_test(any_size_gives_a_near_one_that_halves),
        cmocka_unit_test(every_level_is_a_closed_sphere_on_the_first_vertices),
        cmocka_unit_test(missing_colours_are_filled_from_all_round),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
