// The volumetric spherical shape histogram (Huang, Hilton and Starck 2009, section 3.1).
#ifndef KM_GEOMETRY_HISTOGRAM_H
#define KM_GEOMETRY_HISTOGRAM_H

#include "geometry/voxels.h"

// In heights of the character: from the centre of mass to a raised hand. What is further is in the last
// shell.
#define KM_HISTOGRAM_RADIUS 0.75f

// How unlike two frames are, once the second is turned by km_yaw_of(degrees * KM_RADIANS_PER_DEGREE).
typedef struct km_match {
    float distance;
    int degrees; // From -180 to 180.
} km_match;

typedef struct km_histogram km_histogram;

// Released with free().
km_histogram *km_histogram_create(const km_solid *solid, float height);

// The least Euclidean distance over the whole degrees from -limit to limit, which is 0 to 180.
km_match km_histogram_match(const km_histogram *a, const km_histogram *b, int limit);

#endif
