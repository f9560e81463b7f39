// The demo's repertoire.
#ifndef KM_DEMO_CLIPS_H
#define KM_DEMO_CLIPS_H

#include "demo/actions.h"
#include "demo/gait.h"

#include <stddef.h>

typedef enum demo_act { DEMO_IDLE, DEMO_MOVE, DEMO_STOP, DEMO_JUMP, DEMO_LEAP, DEMO_REACH } demo_act;

typedef struct demo_clip {
    char name[32];
    demo_act act;
    int frame_count;
    int warm_up_frames; // Simulated before the first frame, for the coat and the hair to fall into step.
    union {
        demo_gait gait; // To move or stop.
        demo_jump jump; // To jump or leap.
        km_vec3 target; // To reach.
    };
} demo_clip;

typedef struct demo_clips {
    size_t count;
    demo_clip at[32];
} demo_clips;

demo_clips km_demo_clips(void);

demo_stance km_demo_clip_stance(const demo_clip *clip, float seconds);

#endif
