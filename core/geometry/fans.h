// The triangles round each vertex. Corner 3 t + k is corner k of triangle t, and also stands for the edge
// that runs from there to the triangle's next corner.
#ifndef KM_GEOMETRY_FANS_H
#define KM_GEOMETRY_FANS_H

#include <stdint.h>

#define KM_NO_CORNER UINT32_MAX

static inline uint32_t km_next_corner(uint32_t corner) {
    return corner % 3 == 2 ? corner - 2 : corner + 1;
}

static inline uint32_t km_previous_corner(uint32_t corner) {
    return corner % 3 == 0 ? corner + 2 : corner - 1;
}

// A triangle as one of its corners sees it.
typedef struct km_blade {
    uint32_t corner;
    uint32_t next, previous; // The other two vertices, counter-clockwise.
} km_blade;

// Vertex v has blades[first[v] .. first[v + 1]), in no order. Owns its arrays.
typedef struct km_fans {
    uint32_t *first;
    km_blade *blades;
} km_fans;

km_fans km_fans_create(const uint32_t *triangles, uint32_t triangle_count, uint32_t vertex_count);
void km_fans_free(km_fans *fans);

// The first edge that runs from one vertex to the other, or KM_NO_CORNER.
static inline uint32_t km_fans_edge(const km_fans *fans, uint32_t from, uint32_t to) {
    for (uint32_t i = fans->first[from]; i < fans->first[from + 1]; i++) {
        if (fans->blades[i].next == to) {
            return fans->blades[i].corner;
        }
    }
    return KM_NO_CORNER;
}

// For each edge, the one that runs the other way, or KM_NO_CORNER on a border. Released with free().
uint32_t *km_fans_twins(const km_fans *fans, uint32_t vertex_count);

#endif
