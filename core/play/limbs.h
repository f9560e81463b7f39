// Keeping limbs their length while layers fade. See character/shortfall.h.
#ifndef KM_PLAY_LIMBS_H
#define KM_PLAY_LIMBS_H

#include "play/state.h"

// Appends at most KM_MAX_CORRECTIONS terms.
void km_limbs_correct(const km_sections *data, const km_layer *layers, const float *weights, uint32_t count,
                      km_pose *pose);

#endif
