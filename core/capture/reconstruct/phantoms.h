// Pieces of a hull that are not the subject.
#ifndef KM_CAPTURE_RECONSTRUCT_PHANTOMS_H
#define KM_CAPTURE_RECONSTRUCT_PHANTOMS_H

#include "capture/reconstruct/outline.h"

// Removes cavities, crumbs of a few voxels, and the pieces that arise where the cones of different limbs
// cross: those explain nothing in any silhouette that larger pieces do not. The largest piece stays.
void km_drop_phantoms(km_mesh *mesh, km_outlines outlines, float voxel);

#endif
