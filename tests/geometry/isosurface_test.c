#include "base/memory.h"
#include "base/random.h"
#include "geometry/isosurface.h"
#include "tests/geometry/shapes.h"
#include "tests/support/test.h"

static int compare_edges(const void *a, const void *b) {
    uint64_t p = *(const uint64_t *)a, q = *(const uint64_t *)b;
    return (p > q) - (p < q);
}

// Every edge is run once each way.
static void expect_closed_manifold(const km_mesh *mesh) {
    size_t count = 3 * (size_t)mesh->triangle_count;
    uint64_t *edges = KM_NEW(uint64_t, count);
    for (size_t i = 0; i < count; i++) {
        edges[i] = (uint64_t)mesh->triangles[i] << 32 | mesh->triangles[i - i % 3 + (i + 1) % 3];
    }
    qsort(edges, count, sizeof *edges, compare_edges);
    for (size_t i = 0; i < count; i++) {
        uint64_t back = edges[i] << 32 | edges[i] >> 32;
        require(back != edges[i] && (i == 0 || edges[i] != edges[i - 1]));
        require(bsearch(&back, edges, count, sizeof *edges, compare_edges));
    }
    free(edges);
}

TEST(each_of_the_256_cases_is_closed_and_faces_outwards) {
    for (int solid = 0; solid < 256; solid++) {
        km_voxels voxels = km_voxels_create((km_vec3){0}, 1, (uint32_t[]){2, 2, 2});
        for (int k = 0; k < 8; k++) {
            voxels.fill[k] = solid >> k & 1 ? KM_VOXEL_FULL : 0;
        }
        km_mesh mesh = km_isosurface(&voxels);
        expect_closed_manifold(&mesh);
        // A voxel alone is an octahedron of volume 1/6.
        int count = __builtin_popcount(solid);
        assert_between(test_volume(&mesh), count / 6.0 - 1e-6, count);
        km_mesh_free(&mesh);
        km_voxels_free(&voxels);
    }
}

TEST(noise_gives_a_closed_manifold) {
    km_voxels voxels = km_voxels_create((km_vec3){0}, 1, (uint32_t[]){37, 29, 41});
    km_random random = {5};
    for (size_t i = 0; i < km_voxel_count(&voxels); i++) {
        voxels.fill[i] = (uint8_t)km_random_below(&random, 256);
    }
    km_mesh mesh = km_isosurface(&voxels);
    require(mesh.triangle_count > km_voxel_count(&voxels));
    expect_closed_manifold(&mesh);
    km_mesh_free(&mesh);
    km_voxels_free(&voxels);
}

static float beyond_ring(km_vec3 p) {
    return hypotf(hypotf(p.x, p.z) - 0.6f, p.y) - 0.25f;
}

TEST(a_soft_ring_comes_out_with_one_hole_to_a_fraction_of_a_voxel) {
    km_voxels voxels = km_voxels_create((km_vec3){-1, -0.41f, -1.02f}, 0.04f, (uint32_t[]){50, 22, 53});
    for (size_t i = 0; i < km_voxel_count(&voxels); i++) {
        float beyond = beyond_ring(km_world_of_grid(&voxels, km_voxel_place(&voxels, i))) / voxels.side;
        voxels.fill[i] = (uint8_t)lrintf(KM_VOXEL_FULL * km_clamp(0.5f - beyond / 2, 0, 1));
    }
    km_mesh mesh = km_isosurface(&voxels);
    for (uint32_t v = 0; v < mesh.vertex_count; v++) {
        assert_near(beyond_ring(mesh.positions[v]), 0, voxels.side / 20);
    }
    assert_int_equal(2 * mesh.vertex_count, mesh.triangle_count); // Euler's formula for a torus.
    assert_near(test_volume(&mesh), 2 * M_PI * M_PI * 0.6 * 0.25 * 0.25, 0.01);
    km_mesh_free(&mesh);
    km_voxels_free(&voxels);
}

TEST(the_actor_keeps_his_volume_when_remeshed) {
    km_mesh mesh = test_read_mesh("actor/mesh.obj"), remeshed = test_remesh(&mesh, 0.01f);
    expect_closed_manifold(&remeshed);
    assert_near(test_volume(&remeshed) / test_volume(&mesh), 1, 0.005);
    km_mesh_free(&remeshed);
    km_mesh_free(&mesh);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_of_the_256_cases_is_closed_and_faces_outwards),
        cmocka_unit_test(noise_gives_a_closed_manifold),
        cmocka_unit_test(a_soft_ring_comes_out_with_one_hole_to_a_fraction_of_a_voxel),
        cmocka_unit_test(the_actor_keeps_his_volume_when_remeshed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
