// A surface divided into overlapping patches that each move rigidly (Sumner, Schmid and Pauly 2007; Cagniart,
// Boyer and Ilic 2010). Distances run along the surface, so an arm does not drag the side that it is near.
#ifndef KM_ALIGN_PATCHES_H
#define KM_ALIGN_PATCHES_H

#include "geometry/surface.h"

enum { KM_BOUND_PATCHES = 4 };

typedef struct km_grip {
    uint32_t patches[KM_BOUND_PATCHES]; // The nearest first.
    float weights[KM_BOUND_PATCHES];    // They sum to 1.
} km_grip;

typedef struct km_border {
    uint32_t patches[2];
} km_border;

// Owns its arrays.
typedef struct km_patches {
    float spacing;
    uint32_t count, border_count;
    uint32_t *centres; // A vertex for each patch.
    km_grip *grips;    // For each vertex.
    km_border *borders;
} km_patches;

// No vertex is further than `spacing` from a centre, and no two centres are nearer.
km_patches km_patches_create(const km_surface *surface, float spacing);
void km_patches_free(km_patches *patches);

#endif
