#include "geometry/blender.h"

#include "base/memory.h"

// An edge's stiffness is its triangle's area over its length squared: 0.43 in an equilateral one. The bounds
// keep slivers and triangles of no area from loosening or locking the mesh.
static const float SOFTEST_EDGE = 0.03f, STIFFEST_EDGE = 2;
// A tie of this length, as a share of the body's size, is half as stiff as one of no length.
static const float TIE_STIFFNESS = 0.3f, TIE_SLACK_LENGTH = 0.01f;
// The floor holds what is within about this share of the body's size, and wins over the centre once that is
// more than this share of the surface.
static const float FLOOR_RANGE = 0.02f, FLOOR_SHARE = 0.002f;
static const float LEAST_AREA = 1e-12f; // So that a piece with no area still has a centre.
enum { NO_TRIANGLE = -1 };

struct km_blender {
    const km_surface *surface;
    km_spring *springs; // Three for each triangle, then one for each tie, then one for each region.
    km_laplacian *laplacian;
    km_facet *rest;
    int64_t *carriers; // For each vertex, its largest triangle.
    uint32_t *regions;
    uint32_t region_count;
};

// The rotation is the one that best fits the rest triangle, or follows the first edge if there is none.
// A triangle of no area gets no rotation, and so blends linearly.
static km_facet facet_of(const km_vec3 *positions, const uint32_t *corners, const km_facet *rest) {
    km_vec3 a = km_subtract(positions[corners[1]], positions[corners[0]]);
    km_vec3 b = km_subtract(positions[corners[2]], positions[corners[0]]);
    km_vec3 normal = km_cross(a, b);
    if (!(km_length(normal) > 1e-4f * (km_dot(a, a) + km_dot(b, b)))) {
        return (km_facet){KM_NO_ROTATION, {a, b}};
    }
    km_matrix m = {.x = km_normalize(a), .z = km_normalize(normal)};
    m.y = km_cross(m.z, m.x);
    if (rest) {
        km_vec3 now[3] = {a, b, km_subtract(b, a)};
        km_vec3 then[3] = {rest->edges[0], rest->edges[1], km_subtract(rest->edges[1], rest->edges[0])};
        km_vec3 axis = {0};
        for (int e = 0; e < 3; e++) {
            axis = km_add_scaled(km_add_scaled(axis, now[e], then[e].x), km_cross(now[e], m.z), then[e].y);
        }
        m.x = km_length(axis) > 0 ? km_normalize(axis) : m.x;
        m.y = km_cross(m.z, m.x);
    }
    km_quaternion rotation = km_quaternion_of(m);
    m = km_matrix_of(rotation);
    return (km_facet){rotation, {km_apply_transposed(m, a), km_apply_transposed(m, b)}};
}

static void add_triangles(km_blender *blender) {
    const km_surface *surface = blender->surface;
    float *largest = KM_NEW(float, surface->vertex_count);
    for (uint32_t v = 0; v < surface->vertex_count; v++) {
        blender->carriers[v] = NO_TRIANGLE;
    }
    for (size_t t = 0; t < surface->triangle_count; t++) {
        const uint32_t *corners = surface->triangles + 3 * t;
        blender->rest[t] = facet_of(surface->rest, corners, NULL);
        float area = km_length(km_cross(blender->rest[t].edges[0], blender->rest[t].edges[1])) / 2;
        for (int e = 0; e < 3; e++) {
            uint32_t from = corners[e], to = corners[(e + 1) % 3];
            float stiffness =
                area / fmaxf(km_distance_squared(surface->rest[from], surface->rest[to]), 1e-20f);
            stiffness = from == to ? 0 : km_clamp(stiffness, SOFTEST_EDGE, STIFFEST_EDGE);
            blender->springs[3 * t + e] = (km_spring){from, to, stiffness};
            if (area > largest[from]) {
                largest[from] = area;
                blender->carriers[from] = (int64_t)t;
            }
        }
    }
    free(largest);
}

km_blender *km_blender_create(const km_surface *surface) {
    km_blender *blender = KM_NEW(km_blender, 1);
    size_t count = 3 * (size_t)surface->triangle_count;
    blender->surface = surface;
    blender->regions = KM_NEW(uint32_t, surface->vertex_count);
    blender->region_count = km_surface_regions(surface, NULL, blender->regions);
    blender->springs = KM_NEW(km_spring, count + surface->tie_count + blender->region_count);
    blender->rest = KM_NEW(km_facet, surface->triangle_count);
    blender->carriers = KM_NEW(int64_t, surface->vertex_count);
    add_triangles(blender);
    for (uint32_t i = 0; i < surface->tie_count; i++) {
        km_tie tie = surface->ties[i];
        float slack = tie.distance / (TIE_SLACK_LENGTH * surface->size);
        blender->springs[count++] = (km_spring){tie.from, tie.to, TIE_STIFFNESS / (1 + slack * slack)};
    }
    for (uint32_t v = 0, pinned = 0; v < surface->vertex_count; v++) {
        if (blender->regions[v] == pinned) {
            blender->springs[count++] = (km_spring){v, v, 1};
            pinned++;
        }
    }
    blender->laplacian = km_laplacian_create(surface->vertex_count, blender->springs, count);
    return blender;
}

void km_blender_free(km_blender *blender) {
    if (blender) {
        km_laplacian_free(blender->laplacian);
        free(blender->springs);
        free(blender->rest);
        free(blender->carriers);
        free(blender->regions);
        free(blender);
    }
}

const km_spring *km_blender_springs(const km_blender *blender, size_t *count) {
    *count = 3 * (size_t)blender->surface->triangle_count + blender->surface->tie_count;
    return blender->springs;
}

static km_shape empty_shape(const km_surface *surface) {
    return (km_shape){KM_NEW(km_facet, surface->triangle_count), KM_NEW(km_vec3, surface->tie_count)};
}

static km_matrix tie_rotation(const km_blender *blender, const km_shape *shape, km_tie tie) {
    int64_t carrier = blender->carriers[tie.from];
    return km_matrix_of(carrier == NO_TRIANGLE ? KM_NO_ROTATION : shape->facets[carrier].rotation);
}

km_shape km_shape_of(const km_blender *blender, const km_vec3 *positions) {
    const km_surface *surface = blender->surface;
    km_shape shape = empty_shape(surface);
    for (size_t t = 0; t < surface->triangle_count; t++) {
        shape.facets[t] = facet_of(positions, surface->triangles + 3 * t, &blender->rest[t]);
    }
    for (uint32_t i = 0; i < surface->tie_count; i++) {
        km_tie tie = surface->ties[i];
        km_vec3 offset = km_subtract(positions[tie.to], positions[tie.from]);
        shape.ties[i] = km_apply_transposed(tie_rotation(blender, &shape, tie), offset);
    }
    return shape;
}

void km_shape_free(km_shape *shape) {
    free(shape->facets);
    free(shape->ties);
    *shape = (km_shape){0};
}

static void add_stretch(const km_surface *surface, km_shape *sum, const km_shape *shape, float weight) {
    for (uint32_t t = 0; t < surface->triangle_count; t++) {
        for (int e = 0; e < 2; e++) {
            sum->facets[t].edges[e] =
                km_add_scaled(sum->facets[t].edges[e], shape->facets[t].edges[e], weight);
        }
    }
    for (uint32_t i = 0; i < surface->tie_count; i++) {
        sum->ties[i] = km_add_scaled(sum->ties[i], shape->ties[i], weight);
    }
}

km_shape km_shape_blend(const km_blender *blender, const km_shape *const *shapes, const float *weights,
                        uint32_t count) {
    km_shape sum = empty_shape(blender->surface);
    for (uint32_t i = 0; i < count; i++) {
        for (uint32_t t = 0; t < blender->surface->triangle_count; t++) {
            sum.facets[t].rotation =
                km_quaternion_gather(sum.facets[t].rotation, shapes[i]->facets[t].rotation, weights[i]);
        }
        add_stretch(blender->surface, &sum, shapes[i], weights[i]);
    }
    return sum;
}

void km_shape_shift(const km_blender *blender, km_shape *shape, const km_shape *from, const km_shape *to,
                    float amount) {
    const km_shape *start = amount < 0 ? to : from, *end = amount < 0 ? from : to;
    km_quaternion stay = {0, 0, 0, fmaxf(1 - fabsf(amount), 1e-6f)};
    for (uint32_t t = 0; t < blender->surface->triangle_count; t++) {
        km_quaternion change =
            km_quaternion_product(km_quaternion_inverse(start->facets[t].rotation), end->facets[t].rotation);
        km_quaternion part = km_quaternion_gather(stay, change, fabsf(amount));
        shape->facets[t].rotation = km_quaternion_product(shape->facets[t].rotation, part);
    }
    add_stretch(blender->surface, shape, to, amount);
    add_stretch(blender->surface, shape, from, -amount);
}

static void place(const km_blender *blender, const double *solved, km_vec3 *positions) {
    const km_surface *surface = blender->surface;
    size_t count = surface->vertex_count;
    struct {
        double x, y, z, area, hold;
    } *shifts = km_allocate(blender->region_count, sizeof *shifts);
    for (size_t v = 0; v < count; v++) {
        float area = surface->areas[v] + LEAST_AREA;
        float height = fmaxf(positions[v].y, 0) / (FLOOR_RANGE * surface->size);
        float hold = area * (FLOOR_SHARE + (height < 4 ? expf(-height * height) : 0));
        uint32_t r = blender->regions[v];
        shifts[r].x += area * (positions[v].x - solved[v]);
        shifts[r].y += hold * (positions[v].y - solved[count + v]);
        shifts[r].z += area * (positions[v].z - solved[2 * count + v]);
        shifts[r].area += area;
        shifts[r].hold += hold;
    }
    for (size_t v = 0; v < count; v++) {
        uint32_t r = blender->regions[v];
        positions[v] = (km_vec3){(float)(solved[v] + shifts[r].x / shifts[r].area),
                                 (float)(solved[count + v] + shifts[r].y / shifts[r].hold),
                                 (float)(solved[2 * count + v] + shifts[r].z / shifts[r].area)};
    }
    free(shifts);
}

void km_shape_solve(const km_blender *blender, const km_shape *shape, km_vec3 *positions) {
    const km_surface *surface = blender->surface;
    size_t count = surface->vertex_count;
    double *loads = KM_NEW(double, 3 * count);
    const km_spring *spring = blender->springs;
    for (uint32_t t = 0; t < surface->triangle_count; t++) {
        km_matrix rotation = km_matrix_of(shape->facets[t].rotation);
        km_vec3 a = km_apply(rotation, shape->facets[t].edges[0]);
        km_vec3 b = km_apply(rotation, shape->facets[t].edges[1]);
        km_spring_pull(loads, count, *spring++, a);
        km_spring_pull(loads, count, *spring++, km_subtract(b, a));
        km_spring_pull(loads, count, *spring++, km_scale(b, -1));
    }
    for (uint32_t i = 0; i < surface->tie_count; i++) {
        km_spring_pull(loads, count, *spring++,
                       km_apply(tie_rotation(blender, shape, surface->ties[i]), shape->ties[i]));
    }
    km_laplacian_solve(blender->laplacian, loads);
    place(blender, loads, positions);
    free(loads);
}
