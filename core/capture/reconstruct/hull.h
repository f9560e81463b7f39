// The visual hull (Laurentini 1994): all that lies within every silhouette. A camera has no say on what is
// outside its picture, so a point needs a quorum of cameras that do see it.
#ifndef KM_CAPTURE_RECONSTRUCT_HULL_H
#define KM_CAPTURE_RECONSTRUCT_HULL_H

#include "capture/reconstruct/outline.h"
#include "geometry/box.h"

// The grid's fill goes from empty to full within this many voxels of the surface.
#define KM_HULL_BAND 2.0f

// A box that holds the hull. False if the hull is empty.
bool km_hull_find(km_outlines outlines, km_box *box);

// About how deep in the hull a point lies, in metres, from -`most` to `most`.
float km_hull_depth(km_outlines outlines, km_vec3 point, float most);

// How many voxels of that side the box takes.
double km_hull_voxel_count(km_box box, float side);

// The voxels' centres are multiples of their side, so what stands still has the same surface in every frame.
km_voxels km_hull_voxels(km_outlines outlines, km_box box, float side);

static inline uint8_t km_fill_at_depth(float depth, float side) {
    return (uint8_t)(km_clamp(0.5f + depth / (2 * KM_HULL_BAND * side), 0, 1) * KM_VOXEL_FULL + 0.5f);
}

#endif
