// Playing a plan: putting its takes on the layers at the right moments. The layers do the rest.
#ifndef KM_PLAY_VOYAGE_H
#define KM_PLAY_VOYAGE_H

#include "play/state.h"

// Whether a plan has the layers, so that the journey must wait.
static inline bool km_voyage_has_layers(const km_state *state) {
    return state->steering.mode == KM_STEERING_PLAN && state->steering.voyage.stage != KM_VOYAGE_WAITING;
}

// How much of `seconds` can pass before the plan has something to do.
float km_voyage_span(const km_sections *data, const km_state *state, float seconds);

// Call when the layers have played on by such a span.
void km_voyage_pass(const km_sections *data, km_state *state, float seconds, km_step *step);

#endif
