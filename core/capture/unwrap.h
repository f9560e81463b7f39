// Gives a mesh a texture atlas.
#ifndef KM_CAPTURE_UNWRAP_H
#define KM_CAPTURE_UNWRAP_H

#include "geometry/mesh.h"

// Replaces the mesh's UVs by ones between 0 and 1, in a few large charts that do not overlap and are all at
// about one scale. Vertices and triangles stay as they are. Any mesh with a triangle will do.
void km_unwrap(km_mesh *mesh);

#endif
