// Finding the camera that disagrees with the others. Its own overlap with the hull does not show it, since it
// carves the hull to fit itself, and it is the others' silhouettes that go unexplained.
#ifndef KM_CAPTURE_RECONSTRUCT_BLAME_H
#define KM_CAPTURE_RECONSTRUCT_BLAME_H

#include "capture/reconstruct/outline.h"

enum { KM_LEAST_CAMERAS_TO_BLAME = 4 };

// For each camera: by what share of the other silhouettes the hull covers more of them when it is left out.
// All 0 if too few cameras have a silhouette.
void km_measure_harm(km_outlines outlines, float *harms);

// Whether that camera's harm is large, and stands out from the rest.
bool km_is_to_blame(const float *harms, uint32_t count, uint32_t camera);

#endif
