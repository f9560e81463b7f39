// Optical flow between textures: Lucas and Kanade's (1981) windows on a coarse grid, tied together as by Horn
// and Schunck (1981) (Bruhn, Weickert and Schnörr 2005), robustly, and from coarse to fine.
#ifndef KM_AUTHOR_OPTICAL_FLOW_H
#define KM_AUTHOR_OPTICAL_FLOW_H

#include "formats/pixels.h"

#define KM_FLOW_UNIT (1.0f / 2048) // Of UV, for each step. So detail may drift by a sixteenth of the texture.

enum { KM_FLOW_WORKING_SIDE = 512 }; // Pixels. Finer detail is not looked at.

// Immutable, and so for any number of threads.
typedef struct km_flow_reference km_flow_reference;

km_flow_reference *km_flow_reference_create(const km_pixels *picture);
void km_flow_reference_free(km_flow_reference *reference);

// Where `picture` has what the reference has, in the form of the protocol's Look.flow. It has no pixels if
// nothing has moved.
km_pixels km_optical_flow(const km_flow_reference *reference, const km_pixels *picture);

#endif
