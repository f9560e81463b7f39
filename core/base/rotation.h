// Rotations as unit quaternions and as matrices.
#ifndef KM_BASE_ROTATION_H
#define KM_BASE_ROTATION_H

#include "base/vector.h"

#include <stdint.h>

typedef struct km_quaternion {
    float x, y, z, w;
} km_quaternion;

#define KM_NO_ROTATION ((km_quaternion){0, 0, 0, 1})

// The images of the three axes.
typedef struct km_matrix {
    km_vec3 x, y, z;
} km_matrix;

static inline km_vec3 km_apply(km_matrix m, km_vec3 v) {
    return km_add_scaled(km_add_scaled(km_scale(m.x, v.x), m.y, v.y), m.z, v.z);
}

static inline km_vec3 km_apply_transposed(km_matrix m, km_vec3 v) {
    return (km_vec3){km_dot(m.x, v), km_dot(m.y, v), km_dot(m.z, v)};
}

static inline float km_quaternion_dot(km_quaternion a, km_quaternion b) {
    return a.x * b.x + a.y * b.y + a.z * b.z + a.w * b.w;
}

// Adds `q` to a weighted sum, by whichever of its two signs lies nearer the sum.
static inline km_quaternion km_quaternion_gather(km_quaternion sum, km_quaternion q, float weight) {
    float s = km_quaternion_dot(sum, q) < 0 ? -weight : weight;
    return (km_quaternion){sum.x + s * q.x, sum.y + s * q.y, sum.z + s * q.z, sum.w + s * q.w};
}

// A unit quaternion in 32 bits, good to a tenth of a degree: which part is the largest, and ten bits for each
// other.
// Those are under the root of a half, so that a unit can have this many steps.
enum { KM_QUATERNION_STEPS = 723 };

static inline uint32_t km_quaternion_pack(km_quaternion q) {
    const float parts[] = {q.x, q.y, q.z, q.w};
    uint32_t largest = 0;
    for (uint32_t i = 1; i < 4; i++) {
        largest = fabsf(parts[i]) > fabsf(parts[largest]) ? i : largest;
    }
    float scale = copysignf(KM_QUATERNION_STEPS, parts[largest]);
    uint32_t packed = largest;
    for (uint32_t i = 1; i < 4; i++) {
        packed |= (uint32_t)lrintf(km_clamp(parts[(largest + i) % 4] * scale, -511, 511) + 512)
                  << (10 * i - 8);
    }
    return packed;
}

static inline km_quaternion km_quaternion_unpack(uint32_t packed) {
    float parts[4], rest = 1;
    for (uint32_t i = 1; i < 4; i++) {
        float part = parts[(packed + i) % 4] =
            ((float)(packed >> (10 * i - 8) & 1023) - 512) * (1.0f / KM_QUATERNION_STEPS);
        rest -= part * part;
    }
    parts[packed % 4] = sqrtf(rest > 0 ? rest : 0);
    return (km_quaternion){parts[0], parts[1], parts[2], parts[3]};
}

static inline km_quaternion km_quaternion_inverse(km_quaternion q) {
    return (km_quaternion){-q.x, -q.y, -q.z, q.w};
}

// The rotation b, followed by a.
static inline km_quaternion km_quaternion_product(km_quaternion a, km_quaternion b) {
    return (km_quaternion){
        a.w * b.x + a.x * b.w + a.y * b.z - a.z * b.y, a.w * b.y - a.x * b.z + a.y * b.w + a.z * b.x,
        a.w * b.z + a.x * b.y - a.y * b.x + a.z * b.w, a.w * b.w - a.x * b.x - a.y * b.y - a.z * b.z};
}

// `q` need not have unit length. Zero gives the identity.
static inline km_matrix km_matrix_of(km_quaternion q) {
    float norm = km_quaternion_dot(q, q);
    float s = norm > 1e-20f ? 2 / norm : 0;
    return (km_matrix){
        {1 - s * (q.y * q.y + q.z * q.z), s * (q.x * q.y + q.z * q.w), s * (q.x * q.z - q.y * q.w)},
        {s * (q.x * q.y - q.z * q.w), 1 - s * (q.x * q.x + q.z * q.z), s * (q.y * q.z + q.x * q.w)},
        {s * (q.x * q.z + q.y * q.w), s * (q.y * q.z - q.x * q.w), 1 - s * (q.x * q.x + q.y * q.y)}};
}

// Divides by the largest component, for accuracy (Shepperd 1978).
static inline km_quaternion km_quaternion_of(km_matrix m) {
    km_quaternion q;
    if (m.x.x + m.y.y + m.z.z > 0) {
        q = (km_quaternion){m.y.z - m.z.y, m.z.x - m.x.z, m.x.y - m.y.x, 1 + m.x.x + m.y.y + m.z.z};
    } else if (m.x.x > m.y.y && m.x.x > m.z.z) {
        q = (km_quaternion){1 + m.x.x - m.y.y - m.z.z, m.x.y + m.y.x, m.z.x + m.x.z, m.y.z - m.z.y};
    } else if (m.y.y > m.z.z) {
        q = (km_quaternion){m.x.y + m.y.x, 1 - m.x.x + m.y.y - m.z.z, m.y.z + m.z.y, m.z.x - m.x.z};
    } else {
        q = (km_quaternion){m.z.x + m.x.z, m.y.z + m.z.y, 1 - m.x.x - m.y.y + m.z.z, m.x.y - m.y.x};
    }
    float s = 1 / sqrtf(km_quaternion_dot(q, q));
    return (km_quaternion){q.x * s, q.y * s, q.z * s, q.w * s};
}

// b, followed by a.
static inline km_matrix km_matrix_product(km_matrix a, km_matrix b) {
    return (km_matrix){km_apply(a, b.x), km_apply(a, b.y), km_apply(a, b.z)};
}

static inline km_matrix km_transposed(km_matrix m) {
    return (km_matrix){{m.x.x, m.y.x, m.z.x}, {m.x.y, m.y.y, m.z.y}, {m.x.z, m.y.z, m.z.z}};
}

// The rotation that keeps y's direction and comes nearest to x's.
static inline km_matrix km_frame_of(km_vec3 x, km_vec3 y) {
    y = km_normalize(y);
    km_vec3 z = km_normalize(km_cross(x, y));
    return (km_matrix){km_cross(y, z), y, z};
}

// The least rotation from one direction to another. None if either is zero.
static inline km_matrix km_swing(km_vec3 from, km_vec3 to) {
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
