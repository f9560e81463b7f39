// The fades into and out of a leap, and the feet that hold through them, change how far it goes by some
// centimetres. So each node's `distance` is measured again, by playing it from standing to standing.
#ifndef KM_AUTHOR_CALIBRATE_H
#define KM_AUTHOR_CALIBRATE_H

#include "character/layout.h"

// `motions` and `nodes` are the sections' own arrays. The simplices' boxes must be found again afterwards.
void km_calibrate_distances(const km_sections *sections, km_motion *motions, km_node *nodes);

#endif
