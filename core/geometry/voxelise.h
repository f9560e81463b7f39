// The solid that a surface bounds, for surfaces as captures give them.
#ifndef KM_GEOMETRY_VOXELISE_H
#define KM_GEOMETRY_VOXELISE_H

#include "geometry/voxels.h"

enum { KM_MAX_VOXELISED = 1 << 26 };

// A grid round the triangles, with an empty border, in which the voxels whose centres lie inside are full.
// - Connectivity is not used, so seams do not matter. Pieces may overlap, and be wound either way.
// - Holes are spanned, and closed cavities filled.
// - What is thinner than a voxel becomes one voxel thick, so only a mesh without triangles gives nothing.
// `side` is positive. It is raised if the grid would have over KM_MAX_VOXELISED voxels, or over 4,096 along
// an axis. Coordinates lie within 1e30 of 0.
km_voxels km_voxelise(const km_vec3 *positions, const uint32_t *triangles, uint32_t triangle_count,
                      float side);

#endif
