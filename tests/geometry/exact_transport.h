#ifndef KM_TESTS_GEOMETRY_EXACT_TRANSPORT_H
#define KM_TESTS_GEOMETRY_EXACT_TRANSPORT_H

#include "geometry/earth_mover.h"

// The earth mover's distance itself, with the places of b turned. Its time is cubic in the counts.
double test_exact_transport(const km_lump *a, uint32_t a_count, const km_lump *b, uint32_t b_count,
                            int degrees);

#endif
