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
typedef struct km_placement {
    km_vec3 translation;
    km_quaternion rotation;
    km_vec3 scale;
} km_placement;

static inline km_vec3 km_affine_apply(const km_affine *a, km_vec3 p) {
    return km_add(km_apply(a->linear, p), a->origin);
}

// b, followed by a.
static inline km_matrix km_matrix_product(km_matrix a, km_matrix b) {
    return (km_matrix){km_apply(a, b.x), km_apply(a, b.y), km_apply(a, b.z)};
}

static inline km_affine km_affine_product(km_affine a, km_affine b) {
    return (km_affine){km_matrix_product(a.linear, b.linear), km_affine_apply(&a, b.origin)};
}

static inline km_matrix km_transposed(km_matrix m) {
    return (km_matrix){{m.x.x, m.y.x, m.z.x}, {m.x.y, m.y.y, m.z.y}, {m.x.z, m.y.z, m.z.z}};
}

static inline km_affine km_affine_of(km_placement p) {
    km_matrix m = km_matrix_of(p.rotation);
    return (km_affine){{km_scale(m.x, p.scale.x), km_scale(m.y, p.scale.y), km_scale(m.z, p.scale.z)},
                       p.translation};
}

// The rotation that keeps y's direction and comes nearest to x's.
static inline km_matrix km_frame_of(km_vec3 x, km_vec3 y) {
    y = km_normalize(y);
    km_vec3 z = km_normalize(km_cross(x, y));
    return (km_matrix){km_cross(y, z), y, z};
}

// The least rotation from one direction to another. None if either is zero.
static inline km_matrix km_arc(km_vec3 from, km_vec3 to) {
    from = km_normalize(from);
    to = km_normalize(to);
    km_vec3 axis = km_cross(from, to);
    float w = 1 + km_dot(from, to);
    if (w < 1e-6f) {
        axis = km_cross(from, fabsf(from.x) < 0.5f ? (km_vec3){1, 0, 0} : (km_vec3){0, 1, 0});
    }
    return km_matrix_of((km_quaternion){axis.x, axis.y, axis.z, w});
}

#endif
