// Smooth curves through key values.
#ifndef KM_DEMO_CURVE_H
#define KM_DEMO_CURVE_H

#include <stddef.h>

typedef struct demo_key {
    float time, value;
} demo_key;

// The cubic between two keys that has the given slopes there.
float km_demo_hermite(demo_key from, float from_slope, demo_key to, float to_slope, float time);

// A curve through keys in order of time that never overshoots them (Fritsch and Butland 1984). It is level at
// both ends, and constant beyond them.
float km_demo_curve(const demo_key *keys, size_t count, float time);

// DEMO_CURVE(time, {0, 0}, {1, 5}, {2, 0})
#define DEMO_CURVE(time, ...)                                                                                \
    km_demo_curve((const demo_key[]){__VA_ARGS__}, sizeof((demo_key[]){__VA_ARGS__}) / sizeof(demo_key), time)

static inline float demo_mix(float a, float b, float t) {
    return a + (b - a) * t;
}

#endif
