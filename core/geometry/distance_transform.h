// The exact Euclidean distance transform, an axis at a time as Saito and Toriwaki (1994) do it, with the
// lower envelope of parabolas of Felzenszwalb and Huttenlocher (2012).
#ifndef KM_GEOMETRY_DISTANCE_TRANSFORM_H
#define KM_GEOMETRY_DISTANCE_TRANSFORM_H

#include "geometry/voxels.h"

// For each voxel, in voxels: how far its centre is from the nearest of the other kind, less a half, and
// negative if it is solid. So the surface is at 0. The grid has both kinds. Released with free().
float *km_signed_distances(const km_voxels *voxels);

#endif
