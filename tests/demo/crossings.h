// Finding where one part of the figure passes through another, from the triangles alone.
#ifndef KM_TESTS_DEMO_CROSSINGS_H
#define KM_TESTS_DEMO_CROSSINGS_H

#include "demo/surface.h"

// How many edges between `piercing` vertices pass through triangles of `pierced` vertices.
size_t count_crossings(const demo_surface *surface, const km_vec3 *positions, const bool *piercing,
                       const bool *pierced);

#endif
