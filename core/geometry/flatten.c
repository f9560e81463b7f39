#include "geometry/flatten.h"

#include "base/memory.h"
#include "geometry/laplacian.h"
#include "geometry/normals.h"

enum { ROUNDS = 16 };

// Cotangents are held between these, so that slivers neither push nor rule.
static const float LEAST_STIFFNESS = 0.05f, MOST_STIFFNESS = 20;

// A triangle is squeezed if it keeps less than this share of its area. Squeezed and folded triangles may each
// be so much of the surface.
static const float SQUEEZED = 0.45f, MOST_SQUEEZED = 0.02f, MOST_FOLDED = 0.001f;

static km_vec3 any_right_angle(km_vec3 axis) {
    return km_normalize(km_cross(axis, fabsf(axis.x) < 0.7f ? (km_vec3){1, 0, 0} : (km_vec3){0, 1, 0}));
}

static km_vec3 seen_along(km_vec3 normal, km_vec3 vector) {
    km_vec3 across = any_right_angle(normal);
    return (km_vec3){km_dot(vector, across), km_dot(vector, km_cross(normal, across)), 0};
}

// A spring for each side of each triangle, and that side as it lies in the triangle's own plane.
static void make_springs(const km_mesh *piece, km_vec3 normal, km_spring *springs, km_vec3 *sides) {
    for (size_t side = 0; side < 3 * (size_t)piece->triangle_count; side++) {
        const uint32_t *corners = piece->triangles + side - side % 3;
        uint32_t from = corners[side % 3], to = corners[(side + 1) % 3], apex = corners[(side + 2) % 3];
        km_vec3 area = km_area_vector(piece->positions, corners);
        float length = km_length(area);
        float cosine = km_dot(km_subtract(piece->positions[from], piece->positions[apex]),
                              km_subtract(piece->positions[to], piece->positions[apex]));
        springs[side] = (km_spring){
            from, to, km_clamp(length > 0 ? cosine / length : 0, LEAST_STIFFNESS, MOST_STIFFNESS)};
        sides[side] = seen_along(length > 0 ? km_scale(area, 1 / length) : normal,
                                 km_subtract(piece->positions[to], piece->positions[from]));
    }
}

// Turns one triangle's sides to lie nearest to where they are, and pulls towards those.
static void pull_triangle(const km_spring *springs, const km_vec3 *sides, const km_vec3 *flat, double *loads,
                          size_t count) {
    km_vec3 turn = {0};
    for (int k = 0; k < 3; k++) {
        km_vec3 now = km_subtract(flat[springs[k].to], flat[springs[k].from]);
        turn = km_add_scaled(turn, (km_vec3){km_dot(sides[k], now), km_cross(sides[k], now).z, 0},
                             springs[k].stiffness);
    }
    turn = km_length(turn) > 0 ? km_normalize(turn) : (km_vec3){1, 0, 0};
    for (int k = 0; k < 3; k++) {
        km_vec3 s = sides[k];
        km_spring_pull(loads, count, springs[k],
                       (km_vec3){turn.x * s.x - turn.y * s.y, turn.y * s.x + turn.x * s.y, 0});
    }
}

static bool is_even(const km_mesh *piece, const km_vec3 *flat) {
    float whole = 0, squeezed = 0, folded = 0;
    for (size_t t = 0; t < piece->triangle_count; t++) {
        float area = km_length(km_area_vector(piece->positions, piece->triangles + 3 * t));
        float flat_area = km_area_vector(flat, piece->triangles + 3 * t).z;
        whole += area;
        squeezed += flat_area < SQUEEZED * area ? area : 0;
        folded += flat_area <= 0 ? area : 0;
    }
    return squeezed <= MOST_SQUEEZED * whole && folded <= MOST_FOLDED * whole;
}

bool km_flatten(const km_mesh *piece, km_vec3 normal, km_vec3 *flat) {
    size_t count = piece->vertex_count, side_count = 3 * (size_t)piece->triangle_count;
    for (size_t v = 0; v < count; v++) {
        flat[v] = seen_along(normal, km_subtract(piece->positions[v], piece->positions[0]));
    }
    km_spring *springs = KM_NEW(km_spring, side_count + 1);
    km_vec3 *sides = KM_NEW(km_vec3, side_count);
    make_springs(piece, normal, springs, sides);
    springs[side_count] = (km_spring){0, 0, 1};
    km_laplacian *laplacian = km_laplacian_create(piece->vertex_count, springs, side_count + 1);
    double *values = KM_NEW(double, 3 * count);
    for (int round = 0; round < ROUNDS; round++) {
        memset(values, 0, 3 * count * sizeof *values);
        for (size_t side = 0; side < side_count; side += 3) {
            pull_triangle(springs + side, sides + side, flat, values, count);
        }
        km_laplacian_solve(laplacian, values);
        for (size_t v = 0; v < count; v++) {
            flat[v] = (km_vec3){(float)values[v], (float)values[count + v], 0};
        }
    }
    free(values);
    km_laplacian_free(laplacian);
    free(sides);
    free(springs);
    return is_even(piece, flat);
}
