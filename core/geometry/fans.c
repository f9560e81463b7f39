#include "geometry/fans.h"

#include "base/memory.h"

km_fans km_fans_create(const uint32_t *triangles, uint32_t triangle_count, uint32_t vertex_count) {
    uint32_t corner_count = 3 * triangle_count;
    km_fans fans = {KM_NEW(uint32_t, (size_t)vertex_count + 2), KM_NEW(km_blade, corner_count)};
    // Counted two places on, so that filling moves each start to where it belongs.
    for (uint32_t c = 0; c < corner_count; c++) {
        fans.first[triangles[c] + 2]++;
    }
    for (uint32_t v = 0; v < vertex_count; v++) {
        fans.first[v + 2] += fans.first[v + 1];
    }
    for (uint32_t c = 0; c < corner_count; c++) {
        fans.blades[fans.first[triangles[c] + 1]++] =
            (km_blade){c, triangles[km_next_corner(c)], triangles[km_previous_corner(c)]};
    }
    return fans;
}

void km_fans_free(km_fans *fans) {
    free(fans->first);
    free(fans->blades);
    *fans = (km_fans){0};
}

uint32_t *km_fans_twins(const km_fans *fans, uint32_t vertex_count) {
    uint32_t *twins = KM_NEW(uint32_t, fans->first[vertex_count]);
    for (uint32_t v = 0; v < vertex_count; v++) {
        for (uint32_t i = fans->first[v]; i < fans->first[v + 1]; i++) {
            twins[fans->blades[i].corner] = km_fans_edge(fans, fans->blades[i].next, v);
        }
    }
    return twins;
}
