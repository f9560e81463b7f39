#include "base/memory.h"
#include "base/random.h"
#include "geometry/delaunay.h"
#include "tests/support/test.h"

// The length, area or volume of all the cells. It is that of the hull only if they neither overlap nor leave
// gaps.
static float content(const km_vec3 *points, uint32_t count, uint32_t corners) {
    km_triangulation t = km_delaunay(points, count);
    assert_int_equal(t.corner_count, corners);
    float sum = 0;
    for (const km_cell *cell = t.cells; cell != t.cells + t.cell_count; cell++) {
        km_vec3 e[3] = {0};
        for (uint32_t k = 1; k < corners; k++) {
            e[k - 1] = km_subtract(points[cell->corners[k]], points[cell->corners[0]]);
        }
        km_vec3 normal = km_cross(e[0], e[1]);
        sum += corners == 2   ? km_length(e[0])
               : corners == 3 ? km_length(normal) / 2
                              : fabsf(km_dot(normal, e[2])) / 6;
    }
    free(t.cells);
    return sum;
}

TEST(cells_fill_a_segment_a_square_and_a_cube_with_points_inside) {
    km_random random = {3};
    for (int round = 0; round < 60; round++) {
        uint32_t dimensions = 1 + round % 3, corners = 1U << dimensions,
                 count = corners + km_random_below(&random, 8);
        km_vec3 points[16];
        for (uint32_t i = 0; i < count; i++) {
            float v[3] = {0};
            for (uint32_t d = 0; d < dimensions; d++) {
                v[d] = i < corners ? (float)(i >> d & 1) : km_random_between(&random, 0.15f, 0.85f);
            }
            points[i] = (km_vec3){v[2], v[0], v[1]};
        }
        assert_near(content(points, count, dimensions + 1), 1, 1e-3);
    }
}

TEST(a_grid_whose_points_share_circles_is_filled_once) {
    km_vec3 points[12];
    for (int i = 0; i < 12; i++) {
        int row = i / 3;
        points[i] = (km_vec3){(float)(i % 3), (float)row, 0};
    }
    assert_near(content(points, 12, 3), 6, 1e-3);
}

TEST(points_nearly_on_a_line_get_segments) {
    const km_vec3 points[] = {{0, 0, 0}, {2, 2.01f, 0}, {1, 0.99f, 0}, {3, 3, 0}};
    assert_near(content(points, 4, 2), 3 * sqrt(2), 0.01);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(cells_fill_a_segment_a_square_and_a_cube_with_points_inside),
        cmocka_unit_test(a_grid_whose_points_share_circles_is_filled_once),
        cmocka_unit_test(points_nearly_on_a_line_get_segments),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
