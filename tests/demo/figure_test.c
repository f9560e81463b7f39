// The figure's surface in its bind pose.
#include "demo/figure.h"

#include "base/memory.h"
#include "tests/support/test.h"

#include <stdlib.h>

static demo_figure *figure;

static km_vec3 corner(uint32_t triangle, int index) {
    return figure->surface.vertices[figure->surface.triangles[triangle][index]].position;
}

TEST(has_three_to_five_thousand_vertices_and_uses_them_all) {
    const demo_surface *surface = &figure->surface;
    assert_between(surface->vertex_count, 3000, 5000);
    bool used[DEMO_MAX_VERTICES] = {0};
    for (uint32_t t = 0; t < surface->triangle_count; t++) {
        for (int i = 0; i < 3; i++) {
            require(surface->triangles[t][i] < surface->vertex_count);
            used[surface->triangles[t][i]] = true;
        }
    }
    for (uint32_t v = 0; v < surface->vertex_count; v++) {
        require(used[v]);
    }
}

TEST(stands_on_the_floor_at_the_size_of_an_adult) {
    float top = -INFINITY;
    float bottom = INFINITY;
    for (uint32_t v = 0; v < figure->surface.vertex_count; v++) {
        top = fmaxf(top, figure->surface.vertices[v].position.y);
        bottom = fminf(bottom, figure->surface.vertices[v].position.y);
    }
    assert_near(bottom, 0, 1e-6);
    assert_between(top, 1.6, 1.85);
    // The hip joints are at 0.53 of a person's height (Drillis and Contini 1966).
    assert_near(km_demo_bind_joint(DEMO_THIGH).y / top, 0.53, 0.02);
}

// The signed volume is a person's only if the closed pieces face outwards.
TEST(faces_outwards_and_has_no_flat_triangle) {
    double litres = 0;
    for (uint32_t t = 0; t < figure->surface.triangle_count; t++) {
        km_vec3 a = corner(t, 0);
        km_vec3 normal = km_cross(km_subtract(corner(t, 1), a), km_subtract(corner(t, 2), a));
        assert_between(km_length(normal) / 2, 1e-7, 1e-2);
        litres += 1000 * km_dot(a, normal) / 6;
    }
    assert_between(litres, 50, 80);
}

static int compare_edges(const void *a, const void *b) {
    return *(const int *)a - *(const int *)b;
}

TEST(neighbouring_triangles_wind_the_same_way) {
    size_t count = 3 * (size_t)figure->surface.triangle_count;
    int *edges = KM_NEW(int, count);
    for (size_t i = 0; i < count; i++) {
        const uint32_t *corners = figure->surface.triangles[i / 3];
        edges[i] = (int)(corners[i % 3] * DEMO_MAX_VERTICES + corners[(i + 1) % 3]);
    }
    qsort(edges, count, sizeof *edges, compare_edges);
    for (size_t i = 1; i < count; i++) {
        require(edges[i] != edges[i - 1]);
    }
    free(edges);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(has_three_to_five_thousand_vertices_and_uses_them_all),
        cmocka_unit_test(stands_on_the_floor_at_the_size_of_an_adult),
        cmocka_unit_test(faces_outwards_and_has_no_flat_triangle),
        cmocka_unit_test(neighbouring_triangles_wind_the_same_way),
    };
    figure = km_demo_figure_create();
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    free(figure);
    return failures;
}
