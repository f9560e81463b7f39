// Levels of detail. The stream's order is coarse to fine, so a level is a half, a quarter or an eighth of it,
// and each point that is left out goes to the nearest that is kept, along the surface.
#ifndef KM_AUTHOR_LEVELS_H
#define KM_AUTHOR_LEVELS_H

#include "base/memory.h"
#include "geometry/surface.h"

// Appends the `level_sizes` and `level_parents` sections. order[i] is the surface's point that is streamed
// i-th.
void km_levels_find(const km_surface *surface, const uint32_t *order, km_buffer *sizes, km_buffer *parents);

#endif
