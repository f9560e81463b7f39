// Reaching for a point in the world.
#ifndef KM_PLAY_REACH_H
#define KM_PLAY_REACH_H

#include "play/state.h"

// Sets the wish's x, y and z to the target, as seen from where the character will have come to a stand.
void km_reach_foresee(const km_sections *data, const km_state *state, km_vec3 target, km_wish *wish);

// Call after asking for the motion.
void km_reach_begin(km_state *state, km_vec3 target);

// If a standing character has been asked for x, y or z, fixes that point in the world, since it sways.
void km_reach_anchor(const km_sections *data, km_state *state);

// Keeps a reach on its target while the character comes to a stand.
void km_reach_track(const km_sections *data, km_state *state);

#endif
