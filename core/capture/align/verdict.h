// How well the template fits each frame.
#ifndef KM_ALIGN_VERDICT_H
#define KM_ALIGN_VERDICT_H

#include "capture/align/trail.h"

// Surface that is further than this from the other, in heights, is astray: half a forearm's thickness and
// more.
#define KM_ASTRAY_DISTANCE 0.02f

// A frame fails if more than this share is astray, which is about a hand and its wrist.
#define KM_FAILING_SHARE 0.015f

// Template that is hidden inside the frame, as where an arm rests on the body, is not counted.
typedef struct km_verdict {
    float mean, worst; // Metres between the surfaces, both ways.
    float diagonal;    // Of the frame's box.
    float astray;      // The greater of the two surfaces' shares.
} km_verdict;

static inline bool km_has_failed(km_verdict verdict) {
    return verdict.astray > KM_FAILING_SHARE;
}

// Sets verdicts[frame] for each frame of the route. `mesh` is the template.
km_status km_judge(km_trail *trail, const km_mesh *mesh, km_verdict *verdicts, km_error *error);

#endif
