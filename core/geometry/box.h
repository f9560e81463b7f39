// Boxes whose sides lie along the axes.
#ifndef KM_GEOMETRY_BOX_H
#define KM_GEOMETRY_BOX_H

#include "base/vector.h"

#include <stddef.h>

typedef struct km_box {
    km_vec3 low, high;
} km_box;

// `count` is at least 1.
km_box km_box_around(const km_vec3 *positions, size_t count);

km_box km_box_of_both(km_box a, km_box b);

// The longest.
float km_box_side(km_box box);

static inline float km_figure_size(const km_vec3 *positions, size_t count) {
    return km_box_side(km_box_around(positions, count));
}

#endif
