// Vectors in double precision. A limb's triangles are slivers on the sphere, and floats would turn some over.
#ifndef KM_CAPTURE_REMESH_SPHERE_H
#define KM_CAPTURE_REMESH_SPHERE_H

#include "base/vector.h"

typedef struct km_fine {
    double x, y, z;
} km_fine;

static inline km_fine km_fine_of(km_vec3 a) {
    return (km_fine){a.x, a.y, a.z};
}

static inline km_vec3 km_rounded(km_fine a) {
    return (km_vec3){(float)a.x, (float)a.y, (float)a.z};
}

// a + b * s
static inline km_fine km_fine_step(km_fine a, km_fine b, double s) {
    return (km_fine){a.x + b.x * s, a.y + b.y * s, a.z + b.z * s};
}

static inline double km_fine_dot(km_fine a, km_fine b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline km_fine km_fine_cross(km_fine a, km_fine b) {
    return (km_fine){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

static inline double km_fine_distance_squared(km_fine a, km_fine b) {
    km_fine d = km_fine_step(a, b, -1);
    return km_fine_dot(d, d);
}

// `a` is not zero.
static inline km_fine km_fine_unit(km_fine a) {
    double s = 1 / sqrt(km_fine_dot(a, a));
    return (km_fine){a.x * s, a.y * s, a.z * s};
}

// Positive if the triangle on the unit sphere runs counter-clockwise. For a small one, twice its area.
static inline double km_fine_turning(km_fine a, km_fine b, km_fine c) {
    return km_fine_dot(a, km_fine_cross(b, c));
}

#endif
