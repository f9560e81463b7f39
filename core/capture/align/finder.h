// Spots of a surface, and a k-d tree (Bentley 1975) that finds them by place, normal and colour.
// geometry/nearest.h finds places on triangles instead, and codec/point_tree.h points over many poses.
#ifndef KM_ALIGN_FINDER_H
#define KM_ALIGN_FINDER_H

#include "base/memory.h"
#include "base/vector.h"

#define KM_NO_SPOT UINT32_MAX

typedef struct km_spot {
    km_vec3 position, normal;
    km_vec3 colour; // sRGB from 0 to 1.
    float area;
} km_spot;

// The distances that count as much as a difference of one between normals, and between colours.
typedef struct km_taste {
    float normal, colour;
} km_taste;

static inline float km_unlikeness_squared(const km_spot *a, const km_spot *b, km_taste taste) {
    return km_distance_squared(a->position, b->position) +
           taste.normal * taste.normal * km_distance_squared(a->normal, b->normal) +
           taste.colour * taste.colour * km_distance_squared(a->colour, b->colour);
}

// Immutable, so any number of threads may search it.
typedef struct km_finder km_finder;

// Copies the spots. There may be none.
km_finder *km_finder_create(const km_spot *spots, uint32_t count);
void km_finder_free(km_finder *finder); // Harmless on NULL.

// The spot that is least unlike `like`, or KM_NO_SPOT if none is within `reach` by that measure.
uint32_t km_finder_best(const km_finder *finder, const km_spot *like, km_taste taste, float reach);

// The spots within `radius` of a place. The list is kept in `room`, and lasts until that is next used.
const uint32_t *km_finder_within(const km_finder *finder, km_vec3 place, float radius, km_buffer *room,
                                 uint32_t *count);

// Neighbours have near ranks, so every n-th rank is an even sample.
uint32_t km_finder_ranked(const km_finder *finder, uint32_t rank);

#endif
