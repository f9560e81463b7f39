// Fits flat charts into a square, each dropped onto the skyline of those before it (Lévy and others 2002).
#ifndef KM_GEOMETRY_PACKING_H
#define KM_GEOMETRY_PACKING_H

#include "base/vector.h"

#include <stddef.h>
#include <stdint.h>

// Runs of the places, and of the outlines' sides.
typedef struct km_flat_chart {
    uint32_t first_place, place_count;
    uint32_t first_side, side_count;
} km_flat_chart;

// Turns, moves and scales the `places`, whose z is 0, to lie between 0 and 1 with a gap between any two
// charts. All are scaled alike. `sides` holds two numbers of places for each side of an outline.
void km_pack_charts(const km_flat_chart *charts, size_t chart_count, const uint32_t *sides, km_vec3 *places);

#endif
