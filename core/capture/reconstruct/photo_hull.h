// The photo hull, by generalised voxel colouring (Culbertson, Malzbender and Slabaugh 1999): surface voxels
// are carved away while the cameras that see them disagree on their colour.
#ifndef KM_CAPTURE_RECONSTRUCT_PHOTO_HULL_H
#define KM_CAPTURE_RECONSTRUCT_PHOTO_HULL_H

#include "capture/reconstruct/outline.h"
#include "capture/reconstruct/plate.h"

// How many voxels apart the first round must try its depths, to reach the deepest hollow that is likely.
uint32_t km_carving_stride(const km_voxels *voxels);

// One round, which tries depths `stride` voxels apart. `membrane` is the voxels' surface, and the plates have
// looked at it. Returns whether it carved; then the surface and what the cameras see of it must be found
// again.
bool km_carve_by_colour(km_voxels *voxels, uint32_t stride, const km_membrane *membrane,
                        const km_plates *plates, km_outlines outlines);

#endif
