// Locally rigid fitting of the template to one scan at one grain: iterated closest points, matched both ways,
// with a Gauss-Newton step for all patches after each matching.
#ifndef KM_ALIGN_FIT_H
#define KM_ALIGN_FIT_H

#include "capture/align/stencil.h"

// A probe that is known to belong near a place, however far away that is.
typedef struct km_landmark {
    uint32_t probe;
    km_vec3 place;
} km_landmark;

typedef struct km_fit {
    km_grain grain;
    int steps;
    uint32_t stride;               // One in this many probes is matched.
    float first_reach, last_reach; // Matches that are further apart count for little.
    float stretch, bend;           // How stiff the template is, against the pull of the matches.
    const km_vec3 *shape;          // The points as they would like to be, apart from a rigid motion.
    const km_landmark *landmarks;  // They fade over the steps.
    uint32_t landmark_count;
} km_fit;

// Starts from the pose of `points`, and replaces them. Uses every core.
void km_fit_to_scan(const km_stencil *stencil, const km_scan *scan, const km_fit *fit, km_vec3 *points);

#endif
