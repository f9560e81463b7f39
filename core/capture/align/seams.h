// Where two branches of the route meet in a clip, each has drifted its own way. The slip between them is
// measured by tracking across, and spread over the frames on both sides.
#ifndef KM_ALIGN_SEAMS_H
#define KM_ALIGN_SEAMS_H

#include "capture/align/trail.h"

// Every frame has been posed.
km_status km_seams_measure(const km_trail *trail, km_error *error);

// Slides a frame's posed points by its share of the seams near it. Thread-safe.
km_status km_seams_close(const km_trail *trail, uint32_t frame, km_vec3 *points, km_error *error);

#endif
