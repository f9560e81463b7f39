#include "demo/curve.h"

float km_demo_hermite(demo_key from, float from_slope, demo_key to, float to_slope, float time) {
    float span = to.time - from.time;
    float t = (time - from.time) / span;
    return demo_mix(from.value, to.value, t * t * (3 - 2 * t)) +
           span * t * (1 - t) * (from_slope * (1 - t) - to_slope * t);
}

static float slope_at(const demo_key *keys, size_t count, size_t i) {
    if (i == 0 || i == count - 1) {
        return 0;
    }
    float before = (keys[i].value - keys[i - 1].value) / (keys[i].time - keys[i - 1].time);
    float after = (keys[i + 1].value - keys[i].value) / (keys[i + 1].time - keys[i].time);
    return before * after > 0 ? 2 * before * after / (before + after) : 0;
}

float km_demo_curve(const demo_key *keys, size_t count, float time) {
    if (time <= keys[0].time) {
        return keys[0].value;
    }
    for (size_t i = 1; i < count; i++) {
        if (time < keys[i].time) {
            return km_demo_hermite(keys[i - 1], slope_at(keys, count, i - 1), keys[i],
                                   slope_at(keys, count, i), time);
        }
    }
    return keys[count - 1].value;
}
