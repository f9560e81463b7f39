// Fills in the colours that a geometry image lacks by blending its levels (Burt and Adelson 1983). It works
// on the octahedron and not on the square, so colour runs on across the image's sides.
#ifndef KM_CAPTURE_REMESH_FILL_H
#define KM_CAPTURE_REMESH_FILL_H

#include "capture/remesh/grid.h"

#include <stdbool.h>

// Both arrays have an entry for each vertex. Known colours stay as they are. If there is none, all turn grey.
void km_fill_colours(const km_grid *grid, const bool *is_known, km_vec3 *colours);

#endif
