// Cutting a polygon into triangles by clipping ears (Meisters 1975).
#ifndef KM_FORMATS_TRIANGULATE_H
#define KM_FORMATS_TRIANGULATE_H

#include "base/vector.h"

#include <stdint.h>

// Writes `count` - 2 triangles, as numbers into `outline`, wound as it is. A convex polygon becomes a fan
// from its first corner. The polygon may be concave, bent, or bridged to holes; if it crosses itself, the
// triangles overlap.
void km_triangulate(const km_vec3 *outline, uint32_t count, uint32_t *triangles);

#endif
