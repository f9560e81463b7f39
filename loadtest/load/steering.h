// Random commands that keep any character on the move.
#ifndef KM_LOAD_STEERING_H
#define KM_LOAD_STEERING_H

#include "base/random.h"
#include "clients/c/asset.h"

typedef struct km_load_steering {
    const km_asset *asset;
    uint32_t *motions; // The liveliest kind that the character has.
    uint32_t motion_count;
    bool travels; // They are loops with a speed, so it can be sent to places.
} km_load_steering;

// Release `motions` with free().
km_load_steering km_load_steering_create(const km_asset *asset);

void km_load_steering_draw(const km_load_steering *steering, km_random *random, km_command *command);

#endif
