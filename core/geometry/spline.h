// The Catmull-Rom spline (Catmull and Rom 1974), as weights for four evenly spaced values.
#ifndef KM_GEOMETRY_SPLINE_H
#define KM_GEOMETRY_SPLINE_H

typedef struct km_spline {
    float weights[4];
} km_spline;

// `t` runs from 0 at the second value to 1 at the third.
static inline km_spline km_spline_at(float t) {
    return (km_spline){{t * ((2 - t) * t - 1) / 2, (t * t * (3 * t - 5) + 2) / 2,
                        t * ((4 - 3 * t) * t + 1) / 2, t * t * (t - 1) / 2}};
}

#endif
