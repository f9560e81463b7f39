// Keeping planted feet still, whatever blending, fading and steering do to the body above them.
#ifndef KM_PLAY_FOOTING_H
#define KM_PLAY_FOOTING_H

#include "play/state.h"

enum { KM_FOOTING_TERMS = 3 * KM_MAX_FEET };

// The step's pose holds the layers' terms, and the character has come to its place from `before`. Appends
// terms that move each foot back by what it has slipped, and up by what it has sunk. By `yielding` (0 to 1)
// the body gives way to its feet instead. `strength` (0 to 1) scales all of it, but not the events.
void km_footing_hold(const km_sections *data, km_state *state, km_placement before, const km_grips *grips,
                     float yielding, float strength, float seconds, km_step *step);

#endif
