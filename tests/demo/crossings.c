#include "tests/demo/crossings.h"

#include "base/memory.h"

#include <stdlib.h>

typedef struct facet {
    km_vec3 corners[3];
    float bottom, top;
} facet;

static int compare_bottoms(const void *a, const void *b) {
    float difference = ((const facet *)a)->bottom - ((const facet *)b)->bottom;
    return (difference > 0) - (difference < 0);
}

// From the floor up.
static facet *gather(const demo_surface *surface, const km_vec3 *positions, const bool *chosen,
                     size_t *count) {
    facet *facets = KM_NEW(facet, surface->triangle_count);
    *count = 0;
    for (uint32_t t = 0; t < surface->triangle_count; t++) {
        const uint32_t *v = surface->triangles[t];
        if (chosen[v[0]] && chosen[v[1]] && chosen[v[2]]) {
            km_vec3 a = positions[v[0]];
            km_vec3 b = positions[v[1]];
            km_vec3 c = positions[v[2]];
            facets[(*count)++] = (facet){{a, b, c}, fminf(a.y, fminf(b.y, c.y)), fmaxf(a.y, fmaxf(b.y, c.y))};
        }
    }
    qsort(facets, *count, sizeof *facets, compare_bottoms);
    return facets;
}

static bool pierces(km_vec3 from, km_vec3 to, const km_vec3 *corners, km_vec3 normal) {
    float start = km_dot(km_subtract(from, corners[0]), normal);
    float end = km_dot(km_subtract(to, corners[0]), normal);
    if (start * end >= 0) {
        return false;
    }
    km_vec3 hit = km_mix(from, to, start / (start - end));
    for (int i = 0; i < 3; i++) {
        km_vec3 side = km_subtract(corners[(i + 1) % 3], corners[i]);
        if (km_dot(km_cross(side, km_subtract(hit, corners[i])), normal) < 0) {
            return false;
        }
    }
    return true;
}

size_t count_crossings(const demo_surface *surface, const km_vec3 *positions, const bool *piercing,
                       const bool *pierced) {
    size_t spear_count;
    size_t wall_count;
    facet *spears = gather(surface, positions, piercing, &spear_count);
    facet *walls = gather(surface, positions, pierced, &wall_count);
    size_t crossings = 0;
    size_t lowest = 0;
    for (const facet *wall = walls; wall != walls + wall_count; wall++) {
        const km_vec3 *c = wall->corners;
        km_vec3 normal = km_cross(km_subtract(c[1], c[0]), km_subtract(c[2], c[0]));
        while (lowest < spear_count && spears[lowest].top < wall->bottom) {
            lowest++;
        }
        for (size_t s = lowest; s < spear_count && spears[s].bottom <= wall->top; s++) {
            for (int i = 0; i < 3 && spears[s].top >= wall->bottom; i++) {
                crossings += pierces(spears[s].corners[i], spears[s].corners[(i + 1) % 3], c, normal);
            }
        }
    }
    free(spears);
    free(walls);
    return crossings;
}
