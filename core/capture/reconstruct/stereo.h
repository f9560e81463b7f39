// Stereo refinement (Huang and others 2015, section 3): each vertex moves along its normal to where the
// cameras' pictures of a patch round it correlate best.
#ifndef KM_CAPTURE_RECONSTRUCT_STEREO_H
#define KM_CAPTURE_RECONSTRUCT_STEREO_H

#include "capture/reconstruct/outline.h"
#include "capture/reconstruct/plate.h"

// The plates have looked at the membrane. It stays within the visual hull, and keeps its silhouettes.
void km_refine_by_stereo(km_membrane *membrane, km_plates *plates, km_outlines outlines);

#endif
