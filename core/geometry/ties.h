#ifndef KM_GEOMETRY_TIES_H
#define KM_GEOMETRY_TIES_H

#include "geometry/surface.h"

// Ties together pieces of `surface` where they stay close in every frame of `runs`: an elbow modelled as two
// shells, a belt on a coat. `pieces` numbers each vertex's piece. Sets `ties` and `tie_count`.
void km_ties_find(km_surface *surface, const uint32_t *pieces, const km_frames *runs, uint32_t run_count);

#endif
