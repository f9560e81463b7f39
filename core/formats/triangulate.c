#include "formats/triangulate.h"

#include "base/memory.h"

#include <stdbool.h>

// The corners not yet clipped, each linked to the next.
typedef struct ring {
    const km_vec3 *points;
    uint32_t *next;
    km_vec3 normal;
} ring;

static km_vec3 polygon_normal(const km_vec3 *outline, uint32_t count) {
    km_vec3 sum = {0};
    for (uint32_t i = 2; i < count; i++) {
        sum = km_add(sum,
                     km_cross(km_subtract(outline[i - 1], outline[0]), km_subtract(outline[i], outline[0])));
    }
    return km_normalize(sum);
}

// Positive if `c` lies to the left of the line from `a` to `b`.
static float side(const ring *polygon, uint32_t a, uint32_t b, uint32_t c) {
    const km_vec3 *p = polygon->points;
    return km_dot(km_cross(km_subtract(p[b], p[a]), km_subtract(p[c], p[a])), polygon->normal);
}

static bool is_convex(const ring *polygon, uint32_t count) {
    for (uint32_t i = 0; i < count; i++) {
        if (side(polygon, i, (i + 1) % count, (i + 2) % count) <= 0) {
            return false;
        }
    }
    return true;
}

static bool coincide(const ring *polygon, uint32_t a, uint32_t b) {
    return km_distance_squared(polygon->points[a], polygon->points[b]) == 0;
}

static bool is_ear(const ring *polygon, uint32_t a, uint32_t b, uint32_t c) {
    if (side(polygon, a, b, c) <= 0) {
        return false;
    }
    for (uint32_t p = polygon->next[c]; p != a; p = polygon->next[p]) {
        bool inside =
            side(polygon, a, b, p) >= 0 && side(polygon, b, c, p) >= 0 && side(polygon, c, a, p) >= 0;
        // A bridge to a hole visits its two ends twice.
        if (inside && !coincide(polygon, p, a) && !coincide(polygon, p, b) && !coincide(polygon, p, c)) {
            return false;
        }
    }
    return true;
}

void km_triangulate(const km_vec3 *outline, uint32_t count, uint32_t *triangles) {
    if (count == 3) {
        memcpy(triangles, (uint32_t[]){0, 1, 2}, 3 * sizeof *triangles);
        return;
    }
    ring polygon = {outline, KM_NEW(uint32_t, count), polygon_normal(outline, count)};
    for (uint32_t i = 0; i < count; i++) {
        polygon.next[i] = (i + 1) % count;
    }
    bool fan = is_convex(&polygon, count);
    uint32_t misses = 0;
    for (uint32_t a = 0, left = count; left >= 3;) {
        uint32_t b = polygon.next[a];
        uint32_t c = polygon.next[b];
        if (fan || left == 3 || is_ear(&polygon, a, b, c)) {
            *triangles++ = a;
            *triangles++ = b;
            *triangles++ = c;
            polygon.next[a] = c;
            left--;
            misses = 0;
        } else {
            a = b;
            fan = ++misses == left; // What is left has no area, or crosses itself.
        }
    }
    free(polygon.next);
}
