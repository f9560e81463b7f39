// The skirt of the coat as it is seen: a trimmed face and a lining, laid over the simulated cloth.
#ifndef KM_DEMO_COAT_H
#define KM_DEMO_COAT_H

#include "demo/cloth.h"
#include "demo/surface.h"

// Adds it in its tailored shape, bound to the pelvis.
void km_demo_add_coat(demo_surface *surface);

// Writes the positions of the vertices that km_demo_add_coat() added.
void km_demo_drape_coat(const demo_sheet *sheet, km_vec3 *positions);

#endif
