// The skeletons that wait for a driver, at the character's rate: a whole take, or joints as they come.
#ifndef KM_DRIVE_CUE_H
#define KM_DRIVE_CUE_H

#include "drive/driver.h"
#include "formats/mocap.h"

// Seconds. Live joints may be this far apart, and this far ahead of the character.
#define KM_LONGEST_SILENCE 3
#define KM_LONGEST_BACKLOG 10

typedef struct km_timed_skeleton {
    double seconds;
    km_skeleton skeleton;
} km_timed_skeleton;

// Owns `frames`, which is a ring.
typedef struct km_cue {
    km_skeleton *frames;
    uint32_t capacity;
    uint64_t first, end;
    float fps;
    bool has_ended;
    double origin; // The time of frame 0, and the skeleton that came last.
    km_timed_skeleton last;
} km_cue;

// For a take that has been resampled. Its frames become the cue's.
km_cue km_cue_of_take(km_mocap take);
km_cue km_cue_for_joints(float fps);

// Adds all of them, or none.
km_status km_cue_add(km_cue *cue, const km_timed_skeleton *skeletons, size_t count, km_error *error);

// Gives the driver what it needs for its next frame. False if there is not enough.
bool km_cue_prompt(km_cue *cue, km_driver *driver);

#endif
