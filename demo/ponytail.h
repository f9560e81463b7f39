// The swing of the ponytail: a short chain of weights that hangs from the head.
#ifndef KM_DEMO_PONYTAIL_H
#define KM_DEMO_PONYTAIL_H

#include "demo/skeleton.h"

#define DEMO_TAIL_LINKS (DEMO_TAIL_END - DEMO_TAIL_TOP + 1)

typedef struct demo_ponytail {
    km_vec3 root; // Where the first link hangs.
    km_vec3 ends[DEMO_TAIL_LINKS];
    km_vec3 velocities[DEMO_TAIL_LINKS];
} demo_ponytail;

demo_ponytail km_demo_ponytail_at_rest(const demo_pose *pose);

// Advances by `seconds`, a few thousandths, and sets the ponytail's bones in `pose`.
void km_demo_ponytail_step(demo_ponytail *tail, demo_pose *pose, float seconds);

#endif
