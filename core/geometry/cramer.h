#ifndef KM_GEOMETRY_CRAMER_H
#define KM_GEOMETRY_CRAMER_H

#include "base/rotation.h"

#include <stdbool.h>

// Finds the x for which km_apply(m, x) is v, by Cramer's rule. Unless m's determinant is over `least`, which
// is not negative, it sets x to zero and returns false.
static inline bool km_cramer_solve(km_matrix m, km_vec3 v, float least, km_vec3 *x) {
    km_matrix cofactors = {km_cross(m.y, m.z), km_cross(m.z, m.x), km_cross(m.x, m.y)};
    float determinant = km_dot(m.x, cofactors.x);
    *x = km_scale(km_apply_transposed(cofactors, v), determinant > least ? 1 / determinant : 0);
    return determinant > least;
}

#endif
