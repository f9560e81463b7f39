#include "tests/geometry/shapes.h"

#include "base/memory.h"
#include "formats/mesh_file.h"
#include "geometry/isosurface.h"
#include "geometry/voxelise.h"
#include "tests/support/frames.h"
#include "tests/support/test.h"

void test_add_triangle(km_mesh *mesh, km_vec3 a, km_vec3 b, km_vec3 c) {
    mesh->positions = km_reallocate(mesh->positions, mesh->vertex_count + 3, sizeof(km_vec3));
    mesh->triangles = km_reallocate(mesh->triangles, mesh->triangle_count + 1, 3 * sizeof(uint32_t));
    const km_vec3 corners[3] = {a, b, c};
    for (int k = 0; k < 3; k++) {
        mesh->triangles[3 * mesh->triangle_count + k] = mesh->vertex_count;
        mesh->positions[mesh->vertex_count++] = corners[k];
    }
    mesh->triangle_count++;
}

static void add_quad(km_mesh *mesh, const km_vec3 *c) {
    test_add_triangle(mesh, c[0], c[1], c[2]);
    test_add_triangle(mesh, c[0], c[2], c[3]);
}

void test_add_box(km_mesh *mesh, km_vec3 low, km_vec3 high) {
    static const int faces[6][4] = {{0, 4, 6, 2}, {1, 3, 7, 5}, {0, 1, 5, 4},
                                    {2, 6, 7, 3}, {0, 2, 3, 1}, {4, 5, 7, 6}};
    for (int f = 0; f < 6; f++) {
        km_vec3 c[4];
        for (int k = 0; k < 4; k++) {
            int n = faces[f][k];
            c[k] = (km_vec3){n & 1 ? high.x : low.x, n & 2 ? high.y : low.y, n & 4 ? high.z : low.z};
        }
        add_quad(mesh, c);
    }
}

void test_add_spindle(km_mesh *mesh, km_vec3 from, km_vec3 to, float radius) {
    enum { ROWS = 12, COLUMNS = 20 };
    km_vec3 u = km_normalize(km_cross(km_subtract(to, from), (km_vec3){1, 0.01f, 0.02f}));
    km_vec3 v = km_normalize(km_cross(km_subtract(to, from), u));
    for (int quad = 0; quad < ROWS * COLUMNS; quad++) {
        km_vec3 c[4];
        for (int k = 0; k < 4; k++) {
            int row = quad / COLUMNS + (k >= 2), column = (quad + (k == 1 || k == 2)) % COLUMNS;
            float along = KM_PI * row / ROWS, round = 2 * KM_PI * column / COLUMNS;
            float girth = row % ROWS ? radius * sinf(along) : 0;
            c[k] = km_add_scaled(km_mix(from, to, (1 - cosf(along)) / 2), u, girth * cosf(round));
            c[k] = km_add_scaled(c[k], v, girth * sinf(round));
        }
        add_quad(mesh, c);
    }
}

km_mesh test_figure(float phase) {
    km_mesh mesh = {0};
    float swing = sinf(2 * KM_PI * phase), lift = cosf(2 * KM_PI * phase);
    test_add_spindle(&mesh, (km_vec3){0, 0.8f, 0}, (km_vec3){0, 1.6f, 0.05f}, 0.17f);
    test_add_spindle(&mesh, (km_vec3){0, 1.52f, 0.05f}, (km_vec3){0, 1.8f, 0.12f}, 0.1f);
    test_add_spindle(&mesh, (km_vec3){0.08f, 1.05f, 0}, (km_vec3){0.14f, 0, 0.35f * swing}, 0.08f);
    test_add_spindle(&mesh, (km_vec3){-0.08f, 1.05f, 0}, (km_vec3){-0.14f, 0, -0.35f * swing}, 0.08f);
    test_add_spindle(&mesh, (km_vec3){0.08f, 1.42f, 0}, (km_vec3){0.65f, 1.3f + 0.3f * lift, 0.2f}, 0.06f);
    test_add_spindle(&mesh, (km_vec3){-0.08f, 1.42f, 0}, (km_vec3){-0.35f, 0.8f, 0.3f * swing}, 0.06f);
    return mesh;
}

void test_flip(km_mesh *mesh, uint32_t first) {
    for (uint32_t t = first; t < mesh->triangle_count; t++) {
        uint32_t *corners = mesh->triangles + 3 * t, kept = corners[0];
        corners[0] = corners[1];
        corners[1] = kept;
    }
}

void test_move(km_mesh *mesh, float degrees, km_vec3 shift) {
    km_yaw yaw = km_yaw_of(degrees * KM_RADIANS_PER_DEGREE);
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        mesh->positions[v] = km_add(km_turn(yaw, mesh->positions[v]), shift);
    }
}

double test_volume(const km_mesh *mesh) {
    double sum = 0;
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        const uint32_t *c = mesh->triangles + 3 * t;
        km_vec3 a = mesh->positions[c[0]];
        sum +=
            km_dot(a, km_cross(km_subtract(mesh->positions[c[1]], a), km_subtract(mesh->positions[c[2]], a)));
    }
    return sum / 6;
}

km_mesh test_remesh(const km_mesh *mesh, float side) {
    km_voxels voxels = km_voxelise(mesh->positions, mesh->triangles, mesh->triangle_count, side);
    km_mesh result = km_isosurface(&voxels);
    km_voxels_free(&voxels);
    return result;
}

km_likeness *test_likeness(const km_mesh *mesh, float height) {
    km_likeness_frame frame = {mesh->positions, mesh->triangles, mesh->triangle_count, mesh->colours};
    return km_likeness_create(&frame, height);
}

km_mesh test_read_mesh(const char *name) {
    km_mesh mesh;
    km_error error;
    assert_ok(km_mesh_read(test_data_path(name), &mesh, &error), error);
    return mesh;
}

km_frames test_read_frames(const char *name) {
    return test_read_cache(test_data_path(name));
}
