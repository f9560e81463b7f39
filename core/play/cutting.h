// An unaligned character cannot fade. It plays on to the frame that best matches some frame of what comes
// next, and cuts there (Huang et al. 2009).
#ifndef KM_PLAY_CUTTING_H
#define KM_PLAY_CUTTING_H

#include "play/state.h"

typedef struct km_cut_choice {
    uint32_t wait;    // Frames for which the layer plays on first.
    uint32_t landing; // The phase that then stands in for the layer's.
    float turn;       // Radians, to add to the heading.
} km_cut_choice;

// The best cut to one of the phases `first` to `last` of `motion`, after a wait of `soonest` to `latest`
// frames.
km_cut_choice km_cut_choose(const km_sections *data, const km_layer *layer, uint32_t soonest, uint32_t latest,
                            uint32_t motion, uint32_t first, uint32_t last);

// Puts `layer`, at the landing, in the place of the top one.
void km_cut_make(const km_sections *data, km_state *state, km_layer layer, km_cut_choice cut, km_step *step);

// The top layer's frame, where it was captured: between frames the body must not slide on.
void km_cut_show(const km_sections *data, const km_state *state, km_pose *pose);

#endif
