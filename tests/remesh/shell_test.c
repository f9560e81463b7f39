// Making a captured frame into one closed surface of genus 0.
#include "base/memory.h"
#include "base/random.h"
#include "capture/remesh/shell.h"
#include "capture/remesh/sphere_map.h"
#include "tests/geometry/shapes.h"
#include "tests/remesh/solids.h"
#include "tests/support/test.h"

#define VOXEL 0.025f
#define GIRTH 0.25f
#define BALL_VOLUME (KM_PI / 6)

// Frees the mesh.
static km_shell sphere_of(km_mesh mesh) {
    km_shell shell;
    km_error error;
    assert_ok(km_shell_close(&mesh, &shell, &error), error);
    assert_ok(km_shell_cut(&shell, GIRTH, NULL, &error), error);
    assert_int_equal(test_euler_number(&shell.mesh), 2);
    km_mesh_free(&mesh);
    return shell;
}

static void expect_refusal(km_mesh mesh, const char *reason) {
    km_shell shell;
    km_error error;
    km_status status = km_shell_close(&mesh, &shell, &error);
    if (status == KM_OK) {
        status = km_shell_cut(&shell, GIRTH, NULL, &error);
        km_mesh_free(&shell.mesh);
    }
    assert_int_equal(status, KM_ERROR_INVALID);
    assert_contains(error.message, reason);
    assert_contains(error.message, "kinemesh align");
    km_mesh_free(&mesh);
}

// Loose triangles, without those whose first corner is further than `limit` along y, either way.
static km_mesh ball_of_loose_triangles(float limit) {
    km_mesh ball = test_solid(test_ball, 2 * VOXEL), soup = {0};
    for (const uint32_t *t = ball.triangles; t < ball.triangles + 3 * ball.triangle_count; t += 3) {
        if (fabsf(ball.positions[t[0]].y) < limit) {
            test_add_triangle(&soup, ball.positions[t[0]], ball.positions[t[1]], ball.positions[t[2]]);
        }
    }
    km_mesh_free(&ball);
    return soup;
}

TEST(seams_are_welded_and_the_surface_faces_outwards) {
    km_mesh soup = ball_of_loose_triangles(1);
    test_flip(&soup, 0);
    km_shell shell = sphere_of(soup);
    assert_false(shell.is_wrapped);
    assert_int_equal(shell.hole_count, 0);
    assert_near(test_volume(&shell.mesh), BALL_VOLUME, 0.01);
    km_mesh_free(&shell.mesh);
}

TEST(small_holes_are_capped_and_specks_dropped) {
    km_mesh ball = test_solid(test_ball, VOXEL);
    for (uint32_t i = 1; i <= 3; i++) {
        memmove(ball.triangles + 3000 * i, ball.triangles + 3 * --ball.triangle_count, 3 * sizeof(uint32_t));
    }
    test_add_box(&ball, (km_vec3){0.4f, 0.4f, 0.4f}, (km_vec3){0.45f, 0.45f, 0.45f});
    km_shell shell = sphere_of(ball);
    assert_false(shell.is_wrapped);
    assert_int_equal(shell.hole_count, 3);
    assert_true(test_distance_to(&shell.mesh, (km_vec3){0.4f, 0.4f, 0.4f}) > 0.15f);
    km_mesh_free(&shell.mesh);
}

TEST(a_large_hole_is_refused) {
    expect_refusal(ball_of_loose_triangles(0.3f), "genus 0 and a hole");
}

TEST(overlapping_pieces_become_one) {
    km_mesh boxes = {0};
    test_add_box(&boxes, (km_vec3){0, 0, 0}, (km_vec3){0.6f, 0.1f, 0.1f});
    test_add_box(&boxes, (km_vec3){0.4f, 0, 0}, (km_vec3){1, 0.1f, 0.1f});
    km_shell shell = sphere_of(boxes);
    assert_true(shell.is_wrapped);
    assert_near(test_volume(&shell.mesh), 0.01, 0.0015);
    km_mesh_free(&shell.mesh);
}

TEST(pieces_that_lie_apart_are_refused) {
    km_mesh boxes = {0};
    test_add_box(&boxes, (km_vec3){0, 0, 0}, (km_vec3){0.1f, 0.1f, 0.1f});
    test_add_box(&boxes, (km_vec3){0.9f, 0, 0}, (km_vec3){1, 0.1f, 0.1f});
    expect_refusal(boxes, "lies apart");
}

static float drilled_ball(km_vec3 p) {
    return fmaxf(test_ball(p), 0.025f - hypotf(fabsf(p.x) - 0.2f, p.z));
}

TEST(narrow_tunnels_are_closed) {
    km_mesh mesh = test_solid(drilled_ball, VOXEL);
    assert_int_equal(test_euler_number(&mesh), -2);
    km_shell shell = sphere_of(mesh);
    assert_int_equal(shell.handle_count, 2);
    assert_between(shell.cut_length / 2, 0.1, 0.2); // Each is 0.157 m round.
    km_mesh_free(&shell.mesh);
}

// A thick ring with a gap, which a wire bridges.
static float clasp(km_vec3 p) {
    float ring = fmaxf(test_ring(p), fminf(0.1f - fabsf(p.x), p.y));
    return fminf(ring, test_rod(p, (km_vec3){-0.15f, 0.3f, 0}, (km_vec3){0.15f, 0.3f, 0}, 0.025f));
}

static km_vec3 last_cap(const km_shell *shell) {
    return shell->mesh.positions[shell->mesh.vertex_count - 1];
}

TEST(a_narrow_bridge_is_severed) {
    km_shell shell = sphere_of(test_solid(clasp, VOXEL));
    assert_int_equal(shell.handle_count, 1);
    assert_between(km_distance(last_cap(&shell), (km_vec3){0, 0.3f, 0}), 0, 0.11);
    km_mesh_free(&shell.mesh);
}

TEST(low_tolls_draw_the_cut_to_a_contact) {
    km_mesh mesh = test_solid(clasp, VOXEL);
    km_shell shell;
    km_error error;
    assert_ok(km_shell_close(&mesh, &shell, &error), error);
    float *tolls = KM_NEW(float, shell.mesh.vertex_count);
    for (uint32_t v = 0; v < shell.mesh.vertex_count; v++) {
        km_vec3 p = shell.mesh.positions[v];
        tolls[v] = p.y < 0 && fabsf(p.x) < 0.04f ? 0.05f : 1;
    }
    assert_ok(km_shell_cut(&shell, INFINITY, tolls, &error), error);
    assert_int_equal(test_euler_number(&shell.mesh), 2);
    assert_between(km_distance(last_cap(&shell), (km_vec3){0, -0.3f, 0}), 0, 0.06);
    free(tolls);
    km_mesh_free(&shell.mesh);
    km_mesh_free(&mesh);
}

static float drilled_ring(km_vec3 p) {
    return fmaxf(test_ring(p), 0.025f - hypotf(p.x - 0.3f, p.y));
}

TEST(a_large_handle_is_refused_with_the_genus_that_remains) {
    km_mesh mesh = test_solid(drilled_ring, VOXEL);
    assert_int_equal(test_euler_number(&mesh), -2);
    expect_refusal(mesh, "genus 1 ");
}

// Some triangles are lost, doubled, turned over, crushed or tied to a vertex elsewhere.
static void damage(km_mesh *mesh, km_random *random) {
    uint32_t *t = mesh->triangles + 3 * km_random_below(random, mesh->triangle_count);
    uint32_t *other = mesh->triangles + 3 * km_random_below(random, mesh->triangle_count), first = t[0];
    switch (km_random_below(random, 4)) {
    case 0:
        memmove(t, other, 3 * sizeof *t);
        break;
    case 1:
        t[0] = t[1], t[1] = first;
        break;
    case 2:
        mesh->positions[t[0]] = mesh->positions[t[1]] = mesh->positions[t[2]];
        break;
    default:
        t[0] = other[0];
    }
}

TEST(a_damaged_mesh_is_mended_and_mapped_or_else_refused) {
    int mended = 0;
    for (uint64_t seed = 0; seed < 30; seed++) {
        km_random random = {seed};
        km_mesh mesh = test_solid(test_ball, 2 * VOXEL);
        for (int i = 0; i < 8; i++) {
            damage(&mesh, &random);
        }
        km_shell shell;
        if (km_shell_close(&mesh, &shell, NULL) == KM_OK) {
            assert_int_equal(km_shell_cut(&shell, INFINITY, NULL, NULL), KM_OK);
            assert_int_equal(test_euler_number(&shell.mesh), 2);
            km_sphere_map map = km_sphere_map_create(&shell.mesh, NULL, seed == 0 ? UINT32_MAX : 8);
            assert_int_equal(km_sphere_map_count_flips(&map), 0);
            km_sphere_map_free(&map);
            km_mesh_free(&shell.mesh);
            mended++;
        }
        km_mesh_free(&mesh);
    }
    assert_between(mended, 20, 30);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(seams_are_welded_and_the_surface_faces_outwards),
        cmocka_unit_test(small_holes_are_capped_and_specks_dropped),
        cmocka_unit_test(a_large_hole_is_refused),
        cmocka_unit_test(overlapping_pieces_become_one),
        cmocka_unit_test(pieces_that_lie_apart_are_refused),
        cmocka_unit_test(narrow_tunnels_are_closed),
        cmocka_unit_test(a_narrow_bridge_is_severed),
        cmocka_unit_test(low_tolls_draw_the_cut_to_a_contact),
        cmocka_unit_test(a_large_handle_is_refused_with_the_genus_that_remains),
        cmocka_unit_test(a_damaged_mesh_is_mended_and_mapped_or_else_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
