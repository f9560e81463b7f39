// Hybrid blending (Casas et al. 2013, 3.1.2): non-linear blends are stored as more nodes, by recursive
// bisection, until a linear blend of neighbouring nodes is close enough to the non-linear one everywhere.
#ifndef KM_AUTHOR_HYBRID_H
#define KM_AUTHOR_HYBRID_H

#include "author/draft.h"

// Adds at most `most_nodes`, and sets the motion's blend_error. `tolerance` is for the worst point, in
// metres.
void km_hybrid_refine(const km_stock *stock, km_draft *draft, float tolerance, uint32_t most_nodes);

#endif
