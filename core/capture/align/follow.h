// Takes the template from one frame to another, coarse to fine, by the best of several attempts.
#ifndef KM_ALIGN_FOLLOW_H
#define KM_ALIGN_FOLLOW_H

#include "capture/align/stencil.h"

// Where the template may be, before any fitting.
typedef struct km_lead {
    const km_vec3 *last; // Its points in the frame that it comes from, moved rigidly if that is not adjacent.
    const km_vec3 *before;  // In the frame before that, if it is going on the same way; or NULL.
    const km_vec3 *reverse; // `last` facing the other way, if that cannot be ruled out; or NULL.
} km_lead;

// Sets `points`. Uses every core.
void km_follow(const km_stencil *stencil, const km_scan *scan, km_lead lead, km_vec3 *points);

#endif
