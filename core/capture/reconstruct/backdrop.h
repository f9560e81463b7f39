// Background subtraction that allows for shadows, which darken a colour but do not change it (Horprasert,
// Harwood and Davis 1999).
#ifndef KM_CAPTURE_RECONSTRUCT_BACKDROP_H
#define KM_CAPTURE_RECONSTRUCT_BACKDROP_H

#include "capture/reconstruct/mask.h"
#include "capture/studio/recording.h"

// The empty stage: each pixel's mean colour, and in alpha how much it varies. Released with free().
km_status km_backdrop_learn(const km_recording *recording, km_pixels *backdrop, km_error *error);

// Both pictures have one size.
km_mask km_backdrop_subtract(const km_pixels *backdrop, const km_pixels *image, float tolerance);

#endif
