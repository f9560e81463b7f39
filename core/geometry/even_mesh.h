// Remeshing into triangles of like size and good shape, which deform well (after Botsch and Kobbelt 2004).
// It collapses edges for their length. km_simplify() and remesh's mesh ladder do so to keep the shape.
#ifndef KM_GEOMETRY_EVEN_MESH_H
#define KM_GEOMETRY_EVEN_MESH_H

#include "geometry/mesh.h"

// `mesh` is closed and manifold, as km_isosurface() gives, and has only positions and triangles. It stays so,
// and keeps its genus and its pieces, which is all that can leave it over the budget. Vertices that no
// triangle uses are dropped. The rest lie on the surface as it was.
void km_even_out(km_mesh *mesh, uint32_t vertex_budget);

#endif
