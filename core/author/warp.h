// Dynamic time warping of related clips onto one phase (Sakoe and Chiba 1978; Casas et al. 2013, 3.1.3).
#ifndef KM_AUTHOR_WARP_H
#define KM_AUTHOR_WARP_H

#include "author/plant.h"

// Resamples reels with contacts, at one frame rate, so that all have as many poses as the longest, and each
// pose shows the same moment in all of them. Their strides keep their own timing. Leaves them without
// contacts.
void km_warp_together(const km_body *body, const km_feet *feet, km_reel *reels, uint32_t count);

#endif
