// What all the cameras saw at one frame.
#ifndef KM_CAPTURE_RECONSTRUCT_INSTANT_H
#define KM_CAPTURE_RECONSTRUCT_INSTANT_H

#include "capture/reconstruct/outline.h"
#include "capture/studio/studio.h"

// A studio, with what is needed to make its silhouettes.
typedef struct km_set {
    const km_studio *studio;
    km_matting *mattings; // None is KM_MATTING_GUESSED.
    km_pixels *backdrops;
    const char *mask_folder; // If not NULL, each silhouette is written there as CAMERA/FRAME.png.
} km_set;

// Guesses are made from `frame`. Release the set either way.
km_status km_set_prepare(const km_studio *studio, uint32_t frame, const km_progress *progress, km_set *set,
                         km_error *error);
void km_set_free(km_set *set);

typedef struct km_instant {
    const km_studio *studio;
    uint32_t frame;
    km_pixels *images; // Some may have no pixels.
    km_outlines outlines;
} km_instant;

// Thread-safe. Release the instant either way.
km_status km_instant_read(const km_set *set, uint32_t frame, km_instant *instant, km_error *error);
void km_instant_free(km_instant *instant);

#endif
