// Three-dimensional vectors, and motion on the floor.
#ifndef KM_BASE_VECTOR_H
#define KM_BASE_VECTOR_H

#include <math.h>

#define KM_PI 3.14159265358979323846f
#define KM_RADIANS_PER_DEGREE (KM_PI / 180)

// Three packed floats: an array of these is an array of x, y, z.
typedef struct km_vec3 {
    float x, y, z;
} km_vec3;

static inline km_vec3 km_add(km_vec3 a, km_vec3 b) {
    return (km_vec3){a.x + b.x, a.y + b.y, a.z + b.z};
}

static inline km_vec3 km_subtract(km_vec3 a, km_vec3 b) {
    return (km_vec3){a.x - b.x, a.y - b.y, a.z - b.z};
}

static inline km_vec3 km_scale(km_vec3 a, float s) {
    return (km_vec3){a.x * s, a.y * s, a.z * s};
}

// a + b * s
static inline km_vec3 km_add_scaled(km_vec3 a, km_vec3 b, float s) {
    return km_add(a, km_scale(b, s));
}

static inline km_vec3 km_mix(km_vec3 a, km_vec3 b, float t) {
    return km_add_scaled(a, km_subtract(b, a), t);
}

static inline float km_dot(km_vec3 a, km_vec3 b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline km_vec3 km_cross(km_vec3 a, km_vec3 b) {
    return (km_vec3){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

static inline float km_length(km_vec3 a) {
    return sqrtf(km_dot(a, a));
}

static inline float km_distance_squared(km_vec3 a, km_vec3 b) {
    km_vec3 d = km_subtract(a, b);
    return km_dot(d, d);
}

static inline float km_distance(km_vec3 a, km_vec3 b) {
    return sqrtf(km_distance_squared(a, b));
}

// The zero vector stays zero.
static inline km_vec3 km_normalize(km_vec3 a) {
    float length = km_length(a);
    return length > 0 ? km_scale(a, 1 / length) : a;
}

static inline float km_clamp(float value, float low, float high) {
    return value < low ? low : value > high ? high : value;
}

// Rises from 0 at t = 0 to 1 at t = 1, level at both ends.
static inline float km_smoothstep(float t) {
    t = km_clamp(t, 0, 1);
    return t * t * (3 - 2 * t);
}

// A turn about +Y. A positive angle takes +Z towards +X, which is to the left of a character facing +Z.
typedef struct km_yaw {
    float cosine, sine;
} km_yaw;

static inline km_yaw km_yaw_of(float radians) {
    return (km_yaw){cosf(radians), sinf(radians)};
}

static inline km_vec3 km_turn(km_yaw yaw, km_vec3 a) {
    return (km_vec3){yaw.cosine * a.x + yaw.sine * a.z, a.y, yaw.cosine * a.z - yaw.sine * a.x};
}

// The same direction, as an angle from -pi to pi.
static inline float km_wrap_angle(float radians) {
    return remainderf(radians, 2 * KM_PI);
}

#endif
