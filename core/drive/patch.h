// One part of the body, with its learnt deformation space (Huang et al. 2015, 5.2.3).
#ifndef KM_DRIVE_PATCH_H
#define KM_DRIVE_PATCH_H

#include "geometry/algebra.h"
#include "geometry/laplacian.h"

#include "base/rotation.h"

#include <stdbool.h>

// All of these are for the whole body's points, and are only borrowed.
typedef struct km_patch_design {
    uint32_t point_count;
    const km_spring *springs;
    size_t spring_count;
    const bool *is_inside; // The points that are solved for,
    const bool *is_owned;  // and those of them that are written.
    const float *holds;    // How firmly each is held to its goal. Above 0.
    float size;            // The body's, in metres.
} km_patch_design;

// Immutable once it has learnt, so any thread may use it.
typedef struct km_patch km_patch;

km_patch *km_patch_create(const km_patch_design *design);
void km_patch_free(km_patch *patch);

// `axes` are the part's own, in the space of the points.
void km_patch_add_example(km_patch *patch, const km_vec3 *points, km_matrix axes);
void km_patch_learn(km_patch *patch);

// Keeps the edges of `source`, each turned as its ends are by `turns`, but for a change within the learnt
// space. `points` holds the goals, and gets the points that the patch owns. `axes` are in their space.
void km_patch_deform(const km_patch *patch, const km_vec3 *source, const km_matrix *turns, km_matrix axes,
                     km_vec3 *points);

#endif
