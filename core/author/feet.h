// Feet, found from the surface alone: the separate regions that keep coming down to the ground.
#ifndef KM_AUTHOR_FEET_H
#define KM_AUTHOR_FEET_H

#include "author/take.h"
#include "character/layout.h"

typedef struct km_feet {
    uint32_t count;
    uint32_t probes[KM_MAX_FEET][KM_PROBES_PER_FOOT]; // Points spread over each sole.
    float levels[KM_MAX_FEET][KM_PROBES_PER_FOOT];    // The height of each when it bears weight.
    km_table fields; // [foot][point]: how far the point follows when the foot is moved, from 0 to 1.
} km_feet;

// Feet are numbered from the character's left to its right. `fields.values` is released with free().
km_feet km_feet_find(const km_body *body, const km_take *takes, uint32_t take_count);

#endif
