// From posed patches to the result: seams are closed, each point settles on the captured surface, and jitter
// is taken out. None of this feeds back into tracking, so none of it drifts.
#ifndef KM_ALIGN_FINISH_H
#define KM_ALIGN_FINISH_H

#include "capture/align/trail.h"

// Every frame has been posed.
km_status km_finish(const km_trail *trail, km_error *error);

#endif
