// The online search for a transition (Casas et al. 2013, 3.2). Rows of the trellis are the coming moments of
// what is playing; columns are the phases of the target. A transition is a diagonal through it. Unlike the
// paper's, it always starts on the next frame: what is chosen is where to enter and how long to fade.
#ifndef KM_PLAY_TRELLIS_H
#define KM_PLAY_TRELLIS_H

#include "play/layer.h"

#define KM_SHORTEST_FADE 0.2f // Seconds.
#define KM_LONGEST_FADE 0.8f

// Sets the target's phase and fade, which is from `shortest` to `longest` seconds as far as the bounds allow.
void km_trellis_search(const km_sections *data, const km_layer *playing, uint32_t playing_count,
                       km_layer *target, float shortest, float longest);

#endif
