// Takes handles off a surface by cutting along the shortest loops that do not part it, and capping both sides
// (Guskov and Wood 2001). That closes a narrow tunnel, and severs a narrow bridge.
#ifndef KM_CAPTURE_REMESH_HANDLES_H
#define KM_CAPTURE_REMESH_HANDLES_H

#include "geometry/mesh.h"

// Of a closed manifold in one piece, with no unused vertex.
static inline uint32_t km_genus(const km_mesh *mesh) {
    return (mesh->triangle_count / 2 + 2 - mesh->vertex_count) / 2;
}

// Cuts such a mesh, the shortest loop first, until it has no handle or none has a loop within `longest`.
// Returns the length of all the cuts. `tolls`, unless NULL, has a factor from 0 to 1 for each vertex, by
// which a loop counts as shorter there.
float km_cut_handles(km_mesh *mesh, float longest, const float *tolls);

#endif
