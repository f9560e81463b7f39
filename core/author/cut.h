// From a span of a take to a reel at the character's frame rate.
#ifndef KM_AUTHOR_CUT_H
#define KM_AUTHOR_CUT_H

#include "author/reel.h"
#include "author/span.h"

// Steadies the heading and, for a loop, closes the seam in pose and in velocity.
km_reel km_cut(const km_body *body, const km_take *take, km_excerpt span, bool loops);

// The take as it was captured, in the heading that suits it to be blended with any other. With a pose more
// than it has frames, the last is its first again.
km_reel km_cut_whole(const km_body *body, const km_take *take, uint32_t pose_count);

#endif
