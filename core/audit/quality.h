// How good an animation looks, in four numbers.
#ifndef KM_AUDIT_QUALITY_H
#define KM_AUDIT_QUALITY_H

#include "audit/watch.h"

typedef struct km_quality {
    // m/s: over frames that touch the floor, the mean speed of the stillest tenth of what touches.
    float slip;
    float contact; // The share of frames that touch it.
    float jolt;    // m/s^2: the peak of the vertices' RMS acceleration.
    float shrink;  // The peak share by which the worst twentieth of edges, or of limb spans, are too short.
} km_quality;

typedef struct km_gauge km_gauge;

// Learns the shortest length of each edge and span from the character's clips.
km_gauge *km_gauge_create(km_watch *watch);
void km_gauge_free(km_gauge *gauge);

// Frames come at the character's rate.
void km_gauge_add(km_gauge *gauge, const km_vec3 *positions);

// Of the frames added since the last reading.
km_quality km_gauge_read(km_gauge *gauge);

#endif
