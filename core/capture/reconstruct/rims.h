// Each ray along a silhouette's edge touches the subject somewhere (Starck and Hilton 2007), however poorly
// the cameras' colours agree there.
#ifndef KM_CAPTURE_RECONSTRUCT_RIMS_H
#define KM_CAPTURE_RECONSTRUCT_RIMS_H

#include "capture/reconstruct/outline.h"

// `sinkings` says how far each vertex is to move inwards. Lessens those along each such ray until one stays.
void km_keep_rims(km_outlines outlines, const km_mesh *mesh, float voxel, float *sinkings);

#endif
