// Telling the subject from what is round it.
#ifndef KM_CAPTURE_RECONSTRUCT_MATTE_H
#define KM_CAPTURE_RECONSTRUCT_MATTE_H

#include "capture/reconstruct/mask.h"
#include "capture/studio/studio.h"

// How to do without silhouettes, a background or instructions: by alpha, which is as good as given, by a
// coloured screen, or by brightness.
km_matting_kind km_matting_guess(const km_pixels *image);

// `picture` is the silhouette if that is given, and else the image. The kind is not KM_MATTING_GUESSED, and
// `backdrop` is only for KM_MATTING_BACKGROUND.
km_mask km_matte(const km_matting *matting, const km_pixels *picture, const km_pixels *backdrop);

#endif
