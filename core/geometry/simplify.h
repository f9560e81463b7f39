// Fewer vertices for an animated mesh, the same ones in every frame.
#ifndef KM_GEOMETRY_SIMPLIFY_H
#define KM_GEOMETRY_SIMPLIFY_H

#include "geometry/mesh.h"

#include <stdbool.h>

// Keeps at most `budget` of the vertices, in their order, in `mesh` and in every one of `runs`. Seams,
// colours, UVs and materials are kept, and so are the places that bend. Each of `marks` is a vertex, and
// becomes the nearest that is kept. Does nothing to a mesh within the budget. Returns false, with nothing
// changed, if no triangle would be left.
bool km_simplify(km_mesh *mesh, km_frames *const *runs, uint32_t run_count, uint32_t budget, uint32_t *marks,
                 uint32_t mark_count);

#endif
