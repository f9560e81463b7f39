// The earth mover's distance between heaps of coloured points, approximated by slicing (Rabin, Peyré, Delon
// and Bernot 2011): the mean of the distances between the heaps' shadows on many lines.
#ifndef KM_GEOMETRY_EARTH_MOVER_H
#define KM_GEOMETRY_EARTH_MOVER_H

#include "geometry/histogram.h"

// The ground distance is Euclidean, over all six coordinates. A shadow is cut off at 2 from the origin.
typedef struct km_lump {
    km_vec3 place, colour;
    float mass; // Positive. Only its share of the heap matters.
} km_lump;

typedef struct km_slices km_slices;

// Released with free().
km_slices *km_slices_create(const km_lump *lumps, uint32_t count);

// With the places of b turned by -180 to 180 degrees. It is scaled to equal the exact distance, on average,
// when all the earth moves one way, and is less when parts move in opposite ways.
float km_slices_distance(const km_slices *a, const km_slices *b, int degrees);

// The least distance from -limit to limit degrees, which is 0 to 180. Every tenth degree is tried, and the
// best two valleys are followed down to one degree.
km_match km_slices_match(const km_slices *a, const km_slices *b, int limit);

#endif
