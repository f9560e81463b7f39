// Which loops a character travels and stands in.
#ifndef KM_PLAY_GAITS_H
#define KM_PLAY_GAITS_H

#include "play/state.h"

typedef struct km_speeds {
    float slowest, usual, fastest;
} km_speeds;

// Of a gait played at its own rate.
km_speeds km_gait_speeds(const km_sections *data, uint32_t gait);

// The travelling loop that best goes straight ahead at `speed`, which may be NaN for any; of equals, the one
// in use. KM_NONE if the character can get to none.
uint32_t km_choose_gait(const km_sections *data, const km_state *state, float speed);

// A loop that stays in place, a calm one if possible: the last that it stood in, else its start motion, else
// the first. KM_NONE if there is none.
uint32_t km_choose_rest(const km_sections *data, const km_state *state);

#endif
