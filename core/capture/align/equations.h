// The normal equations for a small turn and shift of every patch. They change at each step of a fit and need
// only a rough answer, so conjugate gradients (Hestenes and Stiefel 1952) serve better than a factorisation.
#ifndef KM_ALIGN_EQUATIONS_H
#define KM_ALIGN_EQUATIONS_H

#include "base/rotation.h"
#include "capture/align/patches.h"

// A rotation vector about the patch's centre, and a translation.
typedef struct km_nudge {
    km_vec3 turn, shift;
} km_nudge;

typedef struct km_equations km_equations;

// `patches` must outlive them.
km_equations *km_equations_create(const km_patches *patches);
void km_equations_free(km_equations *equations);

// Starts afresh, with a resistance to any nudge that keeps a patch without matches where it is.
void km_equations_reset(km_equations *equations, float damping);

// A spring with a symmetric `stiffness`, which pulls with `force` at `arm` from a patch's centre.
void km_equations_pull(km_equations *equations, uint32_t patch, km_vec3 arm, km_matrix stiffness,
                       km_vec3 force, float weight);

// Holds two patches together at a joint. `gap` and `angle` take the second's idea of it to the first's.
typedef struct km_hinge {
    km_vec3 arms[2], gap, angle;
    float gap_stiffness, angle_stiffness;
} km_hinge;

void km_equations_join(km_equations *equations, uint32_t border, const km_hinge *hinge);

// One for each patch. They last until the next call.
const km_nudge *km_equations_solve(km_equations *equations);

#endif
