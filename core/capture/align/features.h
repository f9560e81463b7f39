// Sparse matches for motions that are too large for closest points. A feature is a spin image (Johnson and
// Hebert 1999) of the shape round a spot, with the mean colours of its rings.
#ifndef KM_ALIGN_FEATURES_H
#define KM_ALIGN_FEATURES_H

#include "capture/align/fit.h"

// Matches the template, posed as `points`, with the scan. A match is kept if it keeps its distance to most of
// the matches round it, as it would on a rigid part. Released with free().
km_landmark *km_match_features(const km_stencil *stencil, const km_vec3 *points, const km_scan *scan,
                               uint32_t *count);

#endif
