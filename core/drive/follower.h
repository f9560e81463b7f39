// A driver on a clock: it gives the driven character at any moment, and waits when its joints are late.
#ifndef KM_DRIVE_FOLLOWER_H
#define KM_DRIVE_FOLLOWER_H

#include "drive/cue.h"

// For one thread at a time. Read it, and add to its cue.
typedef struct km_follower {
    km_cue cue;
    km_driver *driver;
    uint32_t point_count;
    uint64_t count;        // Of frames taken.
    km_driven_frame frame; // The last of them.
    km_placement placement_before;
    km_skeleton wanted_before;
    km_vec3 *points_before;
    bool has_points, has_points_before;
    float share;   // Of the way from the frame before to the last.
    float silence; // Seconds for which it has now been waiting.
    float debt;    // Seconds that it has lost by waiting, and will make up.
    bool has_run_out;
} km_follower;

// Takes over the cue. The repertoire must outlive it. The performer starts at the origin, facing +Z.
km_follower km_follower_create(const km_repertoire *repertoire, const km_physique *performer, km_cue cue,
                               float lookahead);
void km_follower_free(km_follower *follower);

// The first step for which there is a frame gives frame 0. It makes no surface, and so is cheap.
void km_follower_step(km_follower *follower, float seconds);

// These are for when there has been a frame. The last two are in the character's own frame.
km_placement km_follower_placement(const km_follower *follower);
km_skeleton km_follower_skeleton(const km_follower *follower);
void km_follower_shape(km_follower *follower, km_vec3 *points);

#endif
