#include "geometry/box.h"

#include "base/memory.h"

km_box km_box_around(const km_vec3 *positions, size_t count) {
    km_vec3 low = positions[0];
    km_vec3 high = low;
    for (const km_vec3 *p = positions; p < positions + count; p++) {
        low = (km_vec3){KM_MIN(low.x, p->x), KM_MIN(low.y, p->y), KM_MIN(low.z, p->z)};
        high = (km_vec3){KM_MAX(high.x, p->x), KM_MAX(high.y, p->y), KM_MAX(high.z, p->z)};
    }
    return (km_box){low, high};
}

km_box km_box_of_both(km_box a, km_box b) {
    return km_box_around((km_vec3[]){a.low, a.high, b.low, b.high}, 4);
}

float km_box_side(km_box box) {
    km_vec3 sides = km_subtract(box.high, box.low);
    return fmaxf(sides.x, fmaxf(sides.y, sides.z));
}
