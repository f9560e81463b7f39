// How an animated mesh hangs together: its triangles, and ties between pieces that move as neighbours.
#ifndef KM_GEOMETRY_SURFACE_H
#define KM_GEOMETRY_SURFACE_H

#include "geometry/mesh.h"

#include <stdbool.h>

typedef struct km_tie {
    uint32_t from, to; // Vertices of different pieces.
    float distance;    // The furthest that they are ever apart.
} km_tie;

// Owns its arrays.
typedef struct km_surface {
    uint32_t vertex_count;
    uint32_t triangle_count;
    uint32_t tie_count;
    uint32_t *triangles;
    km_tie *ties;
    km_vec3 *rest; // The first frame.
    float *areas;  // Each vertex's share of the surface.
    float size;    // Metres: the longest side of the rest shape's bounding box.

    // Vertex v's neighbours over edges and ties are neighbours[first_neighbour[v] .. first_neighbour[v + 1]).
    uint32_t *first_neighbour;
    uint32_t *neighbours;
} km_surface;

// `runs` are all the frames that the mesh is seen in; there is at least one.
km_surface km_surface_create(const uint32_t *triangles, uint32_t triangle_count, const km_frames *runs,
                             uint32_t run_count);
void km_surface_free(km_surface *surface);

#define KM_NO_REGION UINT32_MAX

// Numbers the connected regions of the `chosen` vertices (NULL for all) and returns how many there are.
// Other vertices get KM_NO_REGION.
uint32_t km_surface_regions(const km_surface *surface, const bool *chosen, uint32_t *regions);

// Spreads distances along edges and ties: on entry 0 at the sources and INFINITY elsewhere.
void km_surface_spread(const km_surface *surface, float *distances);

// The centre of a frame's surface.
km_vec3 km_surface_centroid(const km_surface *surface, const km_vec3 *positions);

#endif
