// The state machine: which motion plays, and when the transition to the next begins.
#ifndef KM_PLAY_JOURNEY_H
#define KM_PLAY_JOURNEY_H

#include "play/state.h"

// The motion at its initial parameters, or at those it has if it is the loop in use.
km_wish km_wish_for(const km_sections *data, const km_state *state, uint32_t motion);

// Sets the parameter of this kind, if the motion has one.
void km_wish_set(const km_sections *data, km_wish *wish, km_parameter_kind kind, float value);

// Whether the graph has a way to the motion from where the character is.
bool km_journey_can_reach(const km_sections *data, const km_state *state, uint32_t motion);

// Asks for a motion. A loop that is already playing only eases to the new parameters.
void km_journey_request(const km_sections *data, km_state *state, km_wish wish);

// Changes the parameters of the motion last asked for, or of the loop that will be resumed, and starts
// nothing.
void km_journey_amend(km_state *state, km_wish wish);

// Whether a motion that plays once is playing, or has been asked for.
bool km_journey_is_busy(const km_sections *data, const km_state *state);

// Begins the next transition, if one is due and the character is on the ground.
void km_journey_update(const km_sections *data, km_state *state, km_step *step);

// Drops the layers that have faded out.
void km_journey_retire(const km_sections *data, km_state *state, km_step *step);

#endif
