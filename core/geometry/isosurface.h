// The surface of a grid's solid, by marching cubes (Lorensen and Cline 1987).
#ifndef KM_GEOMETRY_ISOSURFACE_H
#define KM_GEOMETRY_ISOSURFACE_H

#include "geometry/mesh.h"
#include "geometry/voxels.h"

// Where the fill, interpolated between voxel centres, is one half. Beyond the grid it is 0. The mesh is
// always closed, manifold and counter-clockwise from outside, and has no triangles if nothing is solid.
// Voxels that share an edge are joined. The grid has fewer than 2^29 voxels.
km_mesh km_isosurface(const km_voxels *voxels);

#endif
