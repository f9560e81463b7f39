// From a motion's parameters to the weights of its nodes (Casas et al. 2013, 3.1.4). Every node sits at the
// parameters that were measured on it, so interpolating between them gives what was asked for.
#ifndef KM_CHARACTER_SPACE_H
#define KM_CHARACTER_SPACE_H

#include "character/layout.h"

// A blend of nodes.
typedef struct km_mixture {
    uint32_t simplex; // Counted from the motion's first.
    uint32_t count;
    uint32_t nodes[KM_MAX_CORNERS];
    uint32_t first_poses[KM_MAX_CORNERS];
    float weights[KM_MAX_CORNERS];       // Above zero, and summing to 1.
    float parameters[KM_MAX_PARAMETERS]; // What the blend achieves.
    float seconds, speed, turn;
    float miss; // From the request, in the axes' scaled units, in which a whole range is about 1.
} km_mixture;

// The point of the space nearest `parameters`. `hint` is a simplex to try first, such as the last one found.
km_mixture km_space_locate(const km_sections *data, const km_motion *motion, const float *parameters,
                           uint32_t hint);

#endif
