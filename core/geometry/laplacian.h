// Least-squares positions from wished-for differences between them, with the matrix factored once by CHOLMOD.
#ifndef KM_GEOMETRY_LAPLACIAN_H
#define KM_GEOMETRY_LAPLACIAN_H

#include "base/vector.h"

#include <stddef.h>
#include <stdint.h>

// Pulls position[to] - position[from] towards a wished-for vector. One whose ends are the same vertex pulls
// that vertex towards the origin; every connected region needs one of those.
typedef struct km_spring {
    uint32_t from, to;
    float stiffness; // Above zero.
} km_spring;

// Adds a spring's wish to the values that km_laplacian_solve() takes, for `count` vertices.
static inline void km_spring_pull(double *loads, size_t count, km_spring spring, km_vec3 wish) {
    double force[3] = {(double)spring.stiffness * wish.x, (double)spring.stiffness * wish.y,
                       (double)spring.stiffness * wish.z};
    for (size_t axis = 0; axis < 3; axis++) {
        loads[axis * count + spring.to] += force[axis];
        loads[axis * count + spring.from] -= force[axis];
    }
}

typedef struct km_laplacian km_laplacian;

km_laplacian *km_laplacian_create(uint32_t vertex_count, const km_spring *springs, size_t spring_count);
void km_laplacian_free(km_laplacian *laplacian);

// `values` holds all x, then all y, then all z. On entry: for each vertex, the sum of stiffness times wish
// over springs to it, less that over springs from it. On return: the positions. Thread-safe.
void km_laplacian_solve(const km_laplacian *laplacian, double *values);

#endif
