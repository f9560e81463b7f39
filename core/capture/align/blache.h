// One step of the method of Blache, Loscos, Nocent and Lucas 2014: the template is moved by the flow, and
// then regularised as a system of masses and springs (section 3.4).
#ifndef KM_ALIGN_BLACHE_H
#define KM_ALIGN_BLACHE_H

#include "capture/align/flow.h"
#include "capture/align/stencil.h"

// `points` lie on `from`, and are moved onto `to`.
void km_blache_step(const km_stencil *stencil, const km_loose_frame *from, const km_loose_frame *to,
                    km_flow_options options, km_vec3 *points);

#endif
