// Rotations as unit quaternions, and rigid motions. Angles are in degrees.
#ifndef KM_DEMO_RIGID_H
#define KM_DEMO_RIGID_H

#include "base/vector.h"

typedef struct demo_rotation {
    km_vec3 axis; // Scaled by the sine of half the angle.
    float w;
} demo_rotation;

// Takes p to rotation(p) + shift.
typedef struct demo_rigid {
    demo_rotation rotation;
    km_vec3 shift;
} demo_rigid;

static inline float demo_sin(float degrees) {
    return sinf(degrees * KM_RADIANS_PER_DEGREE);
}

static inline float demo_cos(float degrees) {
    return cosf(degrees * KM_RADIANS_PER_DEGREE);
}

// Tips +Y towards +Z: a trunk bows, toes point down, a hanging limb swings back.
static inline demo_rotation demo_pitch(float degrees) {
    return (demo_rotation){{demo_sin(degrees / 2), 0, 0}, demo_cos(degrees / 2)};
}

// Turns to the figure's left, which is +X.
static inline demo_rotation demo_yaw(float degrees) {
    return (demo_rotation){{0, demo_sin(degrees / 2), 0}, demo_cos(degrees / 2)};
}

// Raises the figure's left side.
static inline demo_rotation demo_roll(float degrees) {
    return (demo_rotation){{0, 0, demo_sin(degrees / 2)}, demo_cos(degrees / 2)};
}

// `inner` is applied first.
static inline demo_rotation demo_compose(demo_rotation outer, demo_rotation inner) {
    km_vec3 axis = km_add_scaled(km_cross(outer.axis, inner.axis), inner.axis, outer.w);
    return (demo_rotation){km_add_scaled(axis, outer.axis, inner.w),
                           outer.w * inner.w - km_dot(outer.axis, inner.axis)};
}

static inline km_vec3 demo_rotate(demo_rotation rotation, km_vec3 p) {
    km_vec3 twice = km_scale(km_cross(rotation.axis, p), 2);
    return km_add(km_add_scaled(p, twice, rotation.w), km_cross(rotation.axis, twice));
}

static inline demo_rotation demo_unit_rotation(km_vec3 axis, float w) {
    float scale = 1 / sqrtf(km_dot(axis, axis) + w * w);
    return (demo_rotation){km_scale(axis, scale), w * scale};
}

// Goes the short way round.
static inline demo_rotation demo_mix_rotations(demo_rotation a, demo_rotation b, float t) {
    float share = km_dot(a.axis, b.axis) + a.w * b.w < 0 ? -t : t;
    return demo_unit_rotation(km_add_scaled(km_scale(a.axis, 1 - t), b.axis, share),
                              a.w * (1 - t) + b.w * share);
}

// `start`, turned as little as it takes for its image of `from` to point along `to`.
static inline demo_rotation demo_aim(demo_rotation start, km_vec3 from, km_vec3 to) {
    from = km_normalize(demo_rotate(start, from));
    to = km_normalize(to);
    return demo_compose(demo_unit_rotation(km_cross(from, to), 1 + km_dot(from, to)), start);
}

static inline km_vec3 demo_move(demo_rigid rigid, km_vec3 p) {
    return km_add(demo_rotate(rigid.rotation, p), rigid.shift);
}

// The motion with this rotation that takes `from` to `to`.
static inline demo_rigid demo_carry(demo_rotation rotation, km_vec3 from, km_vec3 to) {
    return (demo_rigid){rotation, km_subtract(to, demo_rotate(rotation, from))};
}

#endif
