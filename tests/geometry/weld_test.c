#include "base/memory.h"
#include "geometry/pieces.h"
#include "geometry/weld.h"
#include "tests/support/test.h"

TEST(vertices_are_welded_only_if_they_coincide_in_every_run) {
    km_vec3 closed[] = {{1, 0, 0}, {0, 2, 0}, {1, -0.0f, 0}, {0, 2, 0}};
    km_vec3 open[] = {{5, 0, 0}, {0, 2, 1}, {5, 0, 0}, {0, 2, 0}};
    km_frames runs[] = {{1, 4, closed}, {1, 4, open}};
    uint32_t points[4];
    assert_int_equal(km_weld(runs, 1, points), 2);
    assert_memory_equal(points, ((uint32_t[]){1, 0, 1, 0}), sizeof points);
    assert_int_equal(km_weld(runs, 2, points), 3);
    assert_memory_equal(points, ((uint32_t[]){2, 1, 2, 0}), sizeof points);
}

TEST(a_piece_is_known_by_its_first_vertex) {
    uint32_t triangles[] = {8, 7, 6, 5, 3, 1, 6, 4, 0};
    km_mesh mesh = {.vertex_count = 9, .triangle_count = 3, .triangles = triangles};
    uint32_t *pieces = km_mesh_pieces(&mesh), expected[] = {0, 1, 2, 1, 0, 1, 0, 0, 0};
    assert_memory_equal(pieces, expected, sizeof expected);
    free(pieces);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(vertices_are_welded_only_if_they_coincide_in_every_run),
        cmocka_unit_test(a_piece_is_known_by_its_first_vertex),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
