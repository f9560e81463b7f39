// A shape bent by giving each of its patches a rigid motion.
#ifndef KM_ALIGN_FLEXURE_H
#define KM_ALIGN_FLEXURE_H

#include "capture/align/equations.h"

typedef struct km_placing {
    km_quaternion rotation;
    km_matrix matrix; // The same.
    km_vec3 centre;
} km_placing;

// Owns `placings`, which is released with free(), and borrows the rest.
typedef struct km_flexure {
    const km_patches *patches;
    const km_vec3 *shape;
    km_placing *placings;
} km_flexure;

// Gives each patch the motion that best takes its part of `shape` to `points`.
km_flexure km_flexure_of(const km_patches *patches, const km_vec3 *shape, const km_vec3 *points,
                         uint32_t point_count);
void km_flexure_nudge(km_flexure *flexure, const km_nudge *nudges);

// Where a point of the shape has gone.
km_vec3 km_flexure_point(const km_flexure *flexure, uint32_t point);

// From a patch's centre to where it alone would take a place on the shape.
static inline km_vec3 km_flexure_arm(const km_flexure *flexure, uint32_t patch, km_vec3 place) {
    return km_apply(flexure->placings[patch].matrix,
                    km_subtract(place, flexure->shape[flexure->patches->centres[patch]]));
}

// m + weight a b'
static inline km_matrix km_add_outer(km_matrix m, km_vec3 a, km_vec3 b, float weight) {
    return (km_matrix){km_add_scaled(m.x, a, weight * b.x), km_add_scaled(m.y, a, weight * b.y),
                       km_add_scaled(m.z, a, weight * b.z)};
}

#endif
