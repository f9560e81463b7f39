#include "base/memory.h"
#include "geometry/simplify.h"
#include "tests/support/test.h"

// A flat sheet that folds along one row, with a UV for each vertex and a colour that holds its row and
// column.
enum { SIDE = 31, VERTICES = SIDE * SIDE, HINGE = 11, BUDGET = 60 };

static km_vec3 place(int row, int column, float fold) {
    float beyond = (float)KM_MAX(row - HINGE, 0);
    return (km_vec3){(float)column, beyond * sinf(fold), (float)KM_MIN(row, HINGE) + beyond * cosf(fold)};
}

static km_mesh sheet(km_frames *frames) {
    km_mesh mesh = {.vertex_count = VERTICES, .uv_count = VERTICES};
    mesh.positions = KM_NEW(km_vec3, VERTICES);
    mesh.colours = KM_NEW(uint8_t, 4 * VERTICES);
    mesh.uvs = KM_NEW(float, 2 * VERTICES);
    mesh.triangles = KM_NEW(uint32_t, 6 * VERTICES);
    *frames = km_frames_create(4, VERTICES);
    for (uint32_t v = 0; v < VERTICES; v++) {
        int row = (int)v / SIDE, column = (int)v % SIDE;
        for (uint32_t f = 0; f < frames->frame_count; f++) {
            km_frame(frames, f)[v] = place(row, column, 0.4f * (float)f);
        }
        mesh.positions[v] = place(row, column, 0);
        mesh.uvs[2 * v] = mesh.colours[4 * v] = (uint8_t)row;
        mesh.uvs[2 * v + 1] = mesh.colours[4 * v + 1] = (uint8_t)column;
        if (row + 1 < SIDE && column + 1 < SIDE) {
            const uint32_t quad[] = {v, v + SIDE, v + 1, v + 1, v + SIDE, v + SIDE + 1};
            memcpy(mesh.triangles + 3 * mesh.triangle_count, quad, sizeof quad);
            mesh.triangle_count += 2;
        }
    }
    mesh.uv_triangles = km_duplicate(mesh.triangles, 3 * mesh.triangle_count, sizeof(uint32_t));
    return mesh;
}

TEST(every_frame_keeps_the_same_vertices_and_the_fold) {
    km_frames frames;
    km_mesh mesh = sheet(&frames);
    uint32_t corner = VERTICES - 1;
    assert_true(km_simplify(&mesh, (km_frames *[]){&frames}, 1, BUDGET, &corner, 1));
    assert_between(mesh.vertex_count, BUDGET * 0.8, BUDGET);
    assert_int_equal(frames.vertex_count, mesh.vertex_count);
    assert_near(km_distance(mesh.positions[corner], place(SIDE - 1, SIDE - 1, 0)), 0, 1e-6);
    float area = 0;
    for (size_t i = 0; i < 3 * (size_t)mesh.triangle_count; i++) {
        const uint32_t *t = mesh.triangles + i - i % 3;
        const km_vec3 *folded = km_frame(&frames, 3);
        const uint8_t *colour = mesh.colours + 4 * mesh.triangles[i];
        assert_near(km_distance(folded[mesh.triangles[i]], place(colour[0], colour[1], 1.2f)), 0, 1e-4);
        assert_true(mesh.uvs[2 * mesh.uv_triangles[i]] == colour[0] &&
                    mesh.uvs[2 * mesh.uv_triangles[i] + 1] == colour[1]);
        area += km_length(km_cross(km_subtract(folded[t[1]], folded[t[0]]),
                                   km_subtract(folded[t[2]], folded[t[0]]))) /
                6;
    }
    assert_near(area, (SIDE - 1) * (SIDE - 1), 1); // Triangles across the fold would cut its corner.
    km_mesh_free(&mesh);
    km_frames_free(&frames);
}

TEST(a_budget_too_small_for_a_triangle_changes_nothing) {
    km_frames frames;
    km_mesh mesh = sheet(&frames);
    assert_false(km_simplify(&mesh, (km_frames *[]){&frames}, 1, 2, NULL, 0));
    assert_int_equal(mesh.vertex_count, VERTICES);
    assert_int_equal(frames.vertex_count, VERTICES);
    km_mesh_free(&mesh);
    km_frames_free(&frames);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_frame_keeps_the_same_vertices_and_the_fold),
        cmocka_unit_test(a_budget_too_small_for_a_triangle_changes_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
