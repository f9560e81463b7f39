// Walking and running, along a straight or circular track that starts at the origin.
#ifndef KM_DEMO_GAIT_H
#define KM_DEMO_GAIT_H

#include "demo/skeleton.h"

typedef enum demo_pace { DEMO_SLOW_WALK, DEMO_WALK, DEMO_JOG, DEMO_RUN } demo_pace;

typedef struct demo_gait {
    demo_pace pace;
    float turn;       // Degrees a second, to the left.
    float hip_height; // Its mean.
} demo_gait;

// Carries the hips as high as the legs allow.
demo_gait km_demo_gait(demo_pace pace, float turn);

// A cycle is a whole number of frames, and starts as the left heel lands.
int km_demo_cycle_frames(demo_pace pace);

// At any time, negative ones too.
demo_stance km_demo_travel(const demo_gait *gait, float seconds);

// The same for a straight walk that comes to km_demo_standing() at the end of its second cycle.
demo_stance km_demo_travel_and_stop(const demo_gait *gait, float seconds);

#endif
