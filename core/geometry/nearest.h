// The nearest place on a surface, and the first that a ray meets, by a tree of boxes round its triangles.
// For lone points, see the k-d trees in capture/align/finder.h and codec/point_tree.h.
#ifndef KM_GEOMETRY_NEAREST_H
#define KM_GEOMETRY_NEAREST_H

#include "base/vector.h"

#include <stdbool.h>
#include <stdint.h>

typedef struct km_surface_point {
    km_vec3 position;
    uint32_t triangle;
    float weights[3]; // Of the triangle's corners. They sum to 1.
    float distance;   // From the point or the ray's origin.
} km_surface_point;

// Immutable, so any number of threads may search it.
typedef struct km_nearest km_nearest;

// Copies what it needs. Triangles may be degenerate, and there may be none.
km_nearest *km_nearest_create(const km_vec3 *positions, const uint32_t *triangles, uint32_t triangle_count);
void km_nearest_free(km_nearest *nearest); // Harmless on NULL.

// False if nothing lies within `reach`, which may be INFINITY.
bool km_nearest_point(const km_nearest *nearest, km_vec3 point, float reach, km_surface_point *found);

// The same among the triangles whose unit normal has at least `least_cosine` with the unit `normal`.
bool km_nearest_facing(const km_nearest *nearest, km_vec3 point, km_vec3 normal, float least_cosine,
                       float reach, km_surface_point *found);

// The first triangle, of either side, within `reach` along the unit `direction`.
bool km_nearest_along(const km_nearest *nearest, km_vec3 origin, km_vec3 direction, float reach,
                      km_surface_point *found);

// The value of something that each vertex has, at a place in a triangle.
static inline km_vec3 km_interpolate(const km_vec3 *values, const uint32_t corners[3],
                                     const float weights[3]) {
    km_vec3 sum = km_add_scaled(km_scale(values[corners[0]], weights[0]), values[corners[1]], weights[1]);
    return km_add_scaled(sum, values[corners[2]], weights[2]);
}

#endif
