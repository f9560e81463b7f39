// How well aligned clips follow the truth.
#ifndef KM_TRACKING_SCORE_H
#define KM_TRACKING_SCORE_H

#include "loadtest/tracking/truth.h"

#include <jansson.h>

// Reads mesh.obj and each CLIP.pc2 that is in `folder`. Each vertex is pinned to the nearest place on the
// true surface in the first frame of the first clip, and its drift is how far it is from that place in any
// other. Surface distances are means both ways, over the diagonal of the frame's box. All are weighted by
// area.
km_status km_score(const km_truth *truth, const char *folder, json_t **scores, km_error *error);

#endif
