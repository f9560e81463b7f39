// What the figure does from a standstill. Each action starts and ends in km_demo_standing(), and holds that
// pose outside its time.
#ifndef KM_DEMO_ACTIONS_H
#define KM_DEMO_ACTIONS_H

#include "demo/skeleton.h"

#define DEMO_IDLE_SECONDS 3.6f
#define DEMO_REACH_SECONDS 1.4f

typedef struct demo_jump {
    float rise;     // Of the hips, from take-off to the top of the flight.
    float distance; // Forwards, from footprint to footprint.
} demo_jump;

// Breathes and shifts its weight. Unlike the others it repeats for ever, every DEMO_IDLE_SECONDS.
demo_stance km_demo_idle(float seconds);

demo_stance km_demo_jump(demo_jump jump, float seconds);
float km_demo_jump_seconds(demo_jump jump);

// Touches a point with the right hand, bowing, squatting and turning as far as that takes.
demo_stance km_demo_reach(km_vec3 target, float seconds);

#endif
