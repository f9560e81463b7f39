#include "tests/reconstruct/subjects.h"

#include "formats/mesh_file.h"
#include "geometry/isosurface.h"
#include "geometry/nearest.h"

km_mesh test_ball(float dent) {
    enum { SIDE = 66 };
    const float side = 0.01f, half = side * (SIDE - 1) / 2, dent_radius = 0.17f;
    km_voxels grid = km_voxels_create(km_subtract(TEST_BALL_CENTRE, (km_vec3){half, half, half}), side,
                                      (uint32_t[]){SIDE, SIDE, SIDE});
    for (size_t i = 0; i < km_voxel_count(&grid); i++) {
        km_vec3 p = km_subtract(km_world_of_grid(&grid, km_voxel_place(&grid, i)), TEST_BALL_CENTRE);
        float depth = TEST_BALL_RADIUS - km_length(p);
        for (int k = 0; k < 4; k++) {
            km_vec3 out = km_turn(km_yaw_of((float)k * KM_PI / 2), km_normalize((km_vec3){0, 0.3f, 1}));
            depth = fminf(depth,
                          km_distance(p, km_scale(out, TEST_BALL_RADIUS + dent_radius - dent)) - dent_radius);
        }
        grid.fill[i] = (uint8_t)(km_clamp(0.5f + depth / (4 * side), 0, 1) * KM_VOXEL_FULL + 0.5f);
    }
    km_mesh ball = km_isosurface(&grid);
    km_voxels_free(&grid);
    return ball;
}

float test_distance(const km_mesh *mesh, const km_mesh *truth) {
    km_nearest *nearest = km_nearest_create(truth->positions, truth->triangles, truth->triangle_count);
    float sum = 0;
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        km_surface_point found;
        require(km_nearest_point(nearest, mesh->positions[v], INFINITY, &found));
        sum += found.distance;
    }
    km_nearest_free(nearest);
    return sum / (float)mesh->vertex_count;
}

void test_require_manifold(const km_mesh *mesh) {
    enum { MOST = 24 };
    struct fan {
        uint32_t count, from[MOST], to[MOST];
    } *fans = KM_NEW(struct fan, mesh->vertex_count);
    for (size_t i = 0; i < 3 * (size_t)mesh->triangle_count; i++) {
        const uint32_t *t = mesh->triangles + i / 3 * 3;
        struct fan *f = &fans[t[i % 3]];
        require(f->count < MOST);
        f->from[f->count] = t[(i + 1) % 3], f->to[f->count++] = t[(i + 2) % 3];
    }
    for (const struct fan *f = fans; f < fans + mesh->vertex_count; f++) {
        require(f->count >= 3);
        for (uint32_t step = 1, at = 0; step <= f->count; step++) {
            uint32_t wanted = f->to[at];
            for (at = 0; f->from[at] != wanted;) {
                require(++at < f->count);
            }
            require((at == 0) == (step == f->count));
        }
    }
    free(fans);
}

km_mesh test_read_output(const char *name) {
    km_mesh mesh;
    km_error error;
    assert_ok(km_mesh_read(test_path(name), &mesh, &error), error);
    return mesh;
}

json_t *test_facts(test_process process) {
    test_expect_status(&process, 0);
    json_t *facts = json_load_file(process.out_path, 0, NULL);
    require(facts);
    return facts;
}

double test_number(const json_t *facts, const char *key) {
    require(json_is_number(json_object_get(facts, key)));
    return json_number_value(json_object_get(facts, key));
}
