// The surface of the figure's neck, face and hair.
#ifndef KM_DEMO_HEAD_H
#define KM_DEMO_HEAD_H

#include "demo/surface.h"

void km_demo_add_head(demo_surface *surface);

#endif
