// The figure's surface from the neck down, but for the skirt of the coat.
#ifndef KM_DEMO_BODY_H
#define KM_DEMO_BODY_H

#include "demo/surface.h"

// Returns the vertex at the tip of the right middle finger.
uint32_t km_demo_add_body(demo_surface *surface);

#endif
