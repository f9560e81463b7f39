// Transforms that rotate, scale, shear and move.
#ifndef KM_FORMATS_RIGS_AFFINE_H
#define KM_FORMATS_RIGS_AFFINE_H

#include "base/rotation.h"

typedef struct km_affine {
    km_matrix linear;
    km_vec3 origin;
} km_affine;

#define KM_IDENTITY ((km_affine){{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, {0, 0, 0}})

// Scaled first, then rotated, then moved.
typedef struct km_transform {
    km_vec3 translation;
    km_quaternion rotation;
    km_vec3 scale;
} km_transform;

static inline km_vec3 km_affine_apply(const km_affine *a, km_vec3 p) {
    return km_add(km_apply(a->linear, p), a->origin);
}

static inline km_affine km_affine_product(km_affine a, km_affine b) {
    return (km_affine){km_matrix_product(a.linear, b.linear), km_affine_apply(&a, b.origin)};
}

static inline km_affine km_affine_of(km_transform p) {
    km_matrix m = km_matrix_of(p.rotation);
    return (km_affine){{km_scale(m.x, p.scale.x), km_scale(m.y, p.scale.y), km_scale(m.z, p.scale.z)},
                       p.translation};
}

#endif
