// Following a heading or a path, by choosing a gait's speed and turn anew at every step.
#ifndef KM_PLAY_STEERING_H
#define KM_PLAY_STEERING_H

#include "play/gaits.h"

#define KM_EXTRA_TURN 45.0f // Degrees a second that steering may add to the clips' own.
#define KM_SLOWEST_PACE 0.6f

// Makes way for a command. For a `loop`, steering ends and the gait goes straight on. Any other motion only
// interrupts a heading or a path.
void km_steering_release(const km_sections *data, km_state *state, bool loop);

// Before the layers move: asks for the gait, or for rest.
void km_steer(const km_sections *data, km_state *state, float seconds);

// After they have: brings a character that is stopping to the end of its path.
void km_steer_home(const km_sections *data, km_state *state, float seconds, km_step *step);

#endif
