#include "base/memory.h"
#include "base/random.h"
#include "geometry/voxelise.h"
#include "tests/geometry/shapes.h"
#include "tests/support/test.h"

static km_voxels voxelise(const km_mesh *mesh, float side) {
    return km_voxelise(mesh->positions, mesh->triangles, mesh->triangle_count, side);
}

static uint32_t solid_count(const km_mesh *mesh, float side) {
    km_voxels voxels = voxelise(mesh, side);
    km_solid solid = km_solid_of(&voxels);
    uint32_t count = solid.count;
    km_solid_free(&solid);
    km_voxels_free(&voxels);
    return count;
}

// The diagonals of its faces lie exactly on the grid's lines.
TEST(a_cube_has_its_volume_and_its_centre) {
    km_mesh mesh = {0};
    test_add_box(&mesh, (km_vec3){1, 2, -3}, (km_vec3){2, 3, -2});
    km_voxels voxels = voxelise(&mesh, 0.125f);
    km_solid solid = km_solid_of(&voxels);
    assert_int_equal(solid.count, 8 * 8 * 8);
    assert_near(km_distance(solid.centre, (km_vec3){1.5f, 2.5f, -2.5f}), 0, 1e-6);
    km_solid_free(&solid);
    km_voxels_free(&voxels);
    km_mesh_free(&mesh);
}

TEST(overlapping_pieces_give_their_union_however_each_is_wound) {
    km_mesh mesh = {0};
    test_add_box(&mesh, (km_vec3){0, 0, 0}, (km_vec3){10, 10, 10});
    test_add_box(&mesh, (km_vec3){2, 2, 2}, (km_vec3){4, 4, 4});
    test_add_box(&mesh, (km_vec3){5, 5, 5}, (km_vec3){15, 15, 15});
    for (uint32_t first = 0; first < mesh.triangle_count; first += 12) {
        assert_int_equal(solid_count(&mesh, 1), 2 * 1000 - 125);
        test_flip(&mesh, first);
    }
    assert_int_equal(solid_count(&mesh, 1), 2 * 1000 - 125);
    km_mesh_free(&mesh);
}

TEST(a_closed_surface_needs_no_consistent_winding) {
    km_mesh mesh = {0};
    test_add_spindle(&mesh, (km_vec3){0, 0, 0}, (km_vec3){0.5f, 0.8f, 0.3f}, 0.3f);
    double expected = test_volume(&mesh) / 1e-6;
    km_random random = {1};
    for (int i = 0; i < 300; i++) {
        test_flip(&mesh, km_random_below(&random, mesh.triangle_count));
    }
    assert_near(solid_count(&mesh, 0.01f), expected, 0.005 * expected);
    km_mesh_free(&mesh);
}

TEST(a_box_without_a_lid_and_a_tube_are_filled) {
    km_mesh mesh = {0};
    test_add_box(&mesh, (km_vec3){0, 0, 0}, (km_vec3){10, 10, 10});
    for (int lost = 0; lost < 2; lost++) {
        mesh.triangle_count -= 2;
        test_flip(&mesh, 0);
        assert_int_equal(solid_count(&mesh, 1), 1000);
    }
    km_mesh_free(&mesh);
}

TEST(cracks_between_all_triangles_do_not_let_the_solid_out) {
    km_mesh mesh = test_figure(0.2f);
    double expected = solid_count(&mesh, 0.01f);
    for (km_vec3 *c = mesh.positions; c != mesh.positions + mesh.vertex_count; c += 3) {
        km_vec3 middle = km_scale(km_add(c[0], km_add(c[1], c[2])), 1 / 3.0f);
        for (int k = 0; k < 3; k++) {
            c[k] = km_mix(c[k], middle, 0.02f);
        }
    }
    assert_near(solid_count(&mesh, 0.01f), expected, 0.02 * expected);
    km_mesh_free(&mesh);
}

TEST(a_sheet_is_one_voxel_thick_whether_it_has_one_side_or_two) {
    const km_vec3 c[4] = {{0, 0, 0}, {20, 0, 0}, {20, 30, 0}, {0, 30, 0}};
    km_mesh mesh = {0};
    for (int side = 0; side < 2; side++) {
        test_add_triangle(&mesh, c[0], c[1], c[2]);
        test_add_triangle(&mesh, c[0], c[2], c[3]);
        test_flip(&mesh, 2);
        assert_int_equal(solid_count(&mesh, 1), 600);
    }
    test_move(&mesh, 35, (km_vec3){0});
    assert_between(solid_count(&mesh, 1), 600 * cos(35 * M_PI / 180) - 30, 700);
    km_mesh_free(&mesh);
}

TEST(threads_and_specks_are_kept_and_nothing_gives_nothing) {
    km_mesh mesh = {0};
    assert_int_equal(solid_count(&mesh, 1), 0);
    test_add_triangle(&mesh, (km_vec3){0}, (km_vec3){0}, (km_vec3){0});
    assert_int_equal(solid_count(&mesh, 1), 1);
    test_add_triangle(&mesh, (km_vec3){0}, (km_vec3){0.01f, 0, 0}, (km_vec3){0, 50, 0});
    assert_between(solid_count(&mesh, 1), 50, 51);
    km_mesh_free(&mesh);
}

TEST(a_wild_triangle_makes_the_voxels_larger_and_not_the_grid) {
    const km_vec3 wild[] = {{1e4f, 0, 0}, {-1e30f, 1, 1}, {1e30f, 0, -1e30f}};
    for (size_t i = 0; i < KM_COUNT_OF(wild); i++) {
        km_mesh mesh = test_figure(0);
        test_add_triangle(&mesh, wild[i], wild[i], wild[i]);
        km_voxels voxels = voxelise(&mesh, 0.01f);
        assert_between(km_voxel_count(&voxels), 1, KM_MAX_VOXELISED);
        assert_between(voxels.side * voxels.size[0], fabsf(wild[i].x), INFINITY);
        km_voxels_free(&voxels);
        km_mesh_free(&mesh);
    }
}

// The solid angle of the surface, in whole spheres (Jacobson, Kavan and Sorkine-Hornung 2013).
static double winding_number(const km_mesh *mesh, km_vec3 point) {
    double sum = 0;
    for (const uint32_t *t = mesh->triangles; t != mesh->triangles + 3 * mesh->triangle_count; t += 3) {
        km_vec3 a = km_normalize(km_subtract(mesh->positions[t[0]], point));
        km_vec3 b = km_normalize(km_subtract(mesh->positions[t[1]], point));
        km_vec3 c = km_normalize(km_subtract(mesh->positions[t[2]], point));
        sum += atan2f(km_dot(a, km_cross(b, c)), 1 + km_dot(a, b) + km_dot(b, c) + km_dot(c, a));
    }
    return sum / (2 * M_PI);
}

static void expect_winding_numbers_agree(km_mesh mesh) {
    km_voxels voxels = voxelise(&mesh, 0.01f);
    km_random random = {2};
    int inside = 0, wrong = 0;
    while (inside < 150) {
        size_t index = km_random_below(&random, (uint32_t)km_voxel_count(&voxels));
        bool expected =
            winding_number(&mesh, km_world_of_grid(&voxels, km_voxel_place(&voxels, index))) > 0.5;
        inside += expected;
        wrong += expected != km_voxel_is_solid(&voxels, index);
    }
    assert_between(wrong, 0, 2);
    km_voxels_free(&voxels);
    km_mesh_free(&mesh);
}

TEST(a_made_figure_agrees_with_winding_numbers) {
    expect_winding_numbers_agree(test_figure(0.3f));
}

TEST(real_meshes_in_pieces_and_with_holes_agree_with_winding_numbers) {
    expect_winding_numbers_agree(test_read_mesh("walker/mesh.obj"));
    expect_winding_numbers_agree(test_read_mesh("horse/mesh.obj"));
    expect_winding_numbers_agree(test_read_mesh("unaligned/dancer/dancer_fr0005.obj"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_cube_has_its_volume_and_its_centre),
        cmocka_unit_test(overlapping_pieces_give_their_union_however_each_is_wound),
        cmocka_unit_test(a_closed_surface_needs_no_consistent_winding),
        cmocka_unit_test(a_box_without_a_lid_and_a_tube_are_filled),
        cmocka_unit_test(cracks_between_all_triangles_do_not_let_the_solid_out),
        cmocka_unit_test(a_sheet_is_one_voxel_thick_whether_it_has_one_side_or_two),
        cmocka_unit_test(threads_and_specks_are_kept_and_nothing_gives_nothing),
        cmocka_unit_test(a_wild_triangle_makes_the_voxels_larger_and_not_the_grid),
        cmocka_unit_test(a_made_figure_agrees_with_winding_numbers),
        cmocka_unit_test(real_meshes_in_pieces_and_with_holes_agree_with_winding_numbers),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
