#include "tests/remesh/solids.h"

#include "base/memory.h"
#include "base/random.h"
#include "geometry/isosurface.h"
#include "geometry/nearest.h"
#include "tests/support/test.h"

float test_ball(km_vec3 p) {
    return km_length(p) - 0.5f;
}

float test_ring(km_vec3 p) {
    return hypotf(hypotf(p.x, p.y) - 0.3f, p.z) - 0.15f;
}

float test_rod(km_vec3 p, km_vec3 from, km_vec3 to, float radius) {
    km_vec3 along = km_subtract(to, from);
    float share = km_clamp(km_dot(km_subtract(p, from), along) / km_dot(along, along), 0, 1);
    return km_distance(p, km_mix(from, to, share)) - radius;
}

float test_starfish(km_vec3 p) {
    const km_vec3 ends[] = {{0.51f, 0, 0}, {0, 0.51f, 0}, {0, 0, 0.51f}};
    float distance = km_length(p) - 0.2f;
    for (size_t i = 0; i < KM_COUNT_OF(ends); i++) {
        distance = fminf(distance, test_rod(p, ends[i], km_scale(ends[i], -1), 0.04f));
    }
    return distance;
}

km_mesh test_solid(float (*distance)(km_vec3 p), float voxel) {
    uint32_t side = (uint32_t)(1.2f / voxel) + 1;
    km_voxels voxels =
        km_voxels_create((km_vec3){-0.6f, -0.6f, -0.6f}, voxel, (uint32_t[]){side, side, side});
    for (size_t i = 0; i < km_voxel_count(&voxels); i++) {
        float depth = -distance(km_world_of_grid(&voxels, km_voxel_place(&voxels, i))) / voxel;
        voxels.fill[i] = (uint8_t)(KM_VOXEL_FULL * km_clamp(0.5f + depth / 2, 0, 1));
    }
    km_mesh mesh = km_isosurface(&voxels);
    km_voxels_free(&voxels);
    return mesh;
}

static int by_value(const void *left, const void *right) {
    uint64_t a = *(const uint64_t *)left, b = *(const uint64_t *)right;
    return (a > b) - (a < b);
}

int test_euler_number(const km_mesh *mesh) {
    size_t count = 3 * (size_t)mesh->triangle_count;
    uint64_t *edges = KM_NEW(uint64_t, count);
    for (size_t c = 0; c < count; c++) {
        require(mesh->triangles[c] < mesh->vertex_count);
        edges[c] = (uint64_t)mesh->triangles[c] << 32 | mesh->triangles[c - c % 3 + (c + 1) % 3];
    }
    qsort(edges, count, sizeof *edges, by_value);
    for (size_t i = 0; i < count; i++) {
        uint64_t twin = edges[i] << 32 | edges[i] >> 32;
        require(twin != edges[i] && (i == 0 || edges[i] != edges[i - 1]));
        require(bsearch(&twin, edges, count, sizeof *edges, by_value));
    }
    free(edges);
    return (int)mesh->vertex_count - (int)(count / 2) + (int)mesh->triangle_count;
}

float test_distance_to(const km_mesh *mesh, km_vec3 point) {
    km_nearest *nearest = km_nearest_create(mesh->positions, mesh->triangles, mesh->triangle_count);
    km_surface_point found;
    require(km_nearest_point(nearest, point, INFINITY, &found));
    km_nearest_free(nearest);
    return found.distance;
}

static uint32_t *permutation(uint32_t count, km_random *random) {
    uint32_t *order = KM_NEW(uint32_t, count);
    for (uint32_t i = 0; i < count; i++) {
        uint32_t other = km_random_below(random, i + 1);
        order[i] = order[other];
        order[other] = i;
    }
    return order;
}

void test_shuffle(km_mesh *mesh, uint64_t seed) {
    km_random random = {seed};
    uint32_t *vertices = permutation(mesh->vertex_count, &random);
    uint32_t *places = permutation(mesh->triangle_count, &random);
    km_mesh shuffled = {mesh->vertex_count, mesh->triangle_count, 0, KM_NEW(km_vec3, mesh->vertex_count),
                        KM_NEW(uint32_t, 3 * mesh->triangle_count)};
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        shuffled.positions[vertices[v]] = mesh->positions[v];
    }
    for (uint32_t c = 0; c < 3 * mesh->triangle_count; c++) {
        shuffled.triangles[3 * places[c / 3] + c % 3] = vertices[mesh->triangles[c]];
    }
    free(places);
    free(vertices);
    km_mesh_free(mesh);
    *mesh = shuffled;
}
