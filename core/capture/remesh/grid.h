// A subdivided octahedron, and the square image that it unfolds into (Praun and Hoppe 2003). The middle pixel
// is one pole and the four corners are the other. Each side is folded at its middle, so that the pixels of
// its two halves are the same vertices.
#ifndef KM_CAPTURE_REMESH_GRID_H
#define KM_CAPTURE_REMESH_GRID_H

#include "geometry/mesh.h"

enum { KM_LEAST_GRID_SIDE = 9, KM_MOST_GRID_SIDE = 2049 };

// Owns its arrays. Vertices are numbered coarse to fine, so those of each level come before all others.
typedef struct km_grid {
    uint32_t side;        // Pixels.
    uint32_t level_count; // Level 0 is the whole image, and each other has every second row and column.
    uint32_t vertex_count;
    uint32_t *vertices;  // For each pixel, row by row from the top.
    km_vec3 *directions; // For each vertex, its place on the unit sphere.
} km_grid;

// The nearest side, within an eighth, that halves down to an image of at most 15 pixels: 257 for 255.
uint32_t km_grid_side_near(uint32_t wish);

// `side` is odd and at least 3.
km_grid km_grid_create(uint32_t side);
void km_grid_free(km_grid *grid);

static inline uint32_t km_grid_level_side(const km_grid *grid, uint32_t level) {
    return ((grid->side - 1) >> level) + 1;
}

static inline uint32_t km_grid_level_vertices(const km_grid *grid, uint32_t level) {
    uint32_t cells_across = (grid->side - 1) >> level;
    return cells_across * cells_across + 2;
}

// A closed mesh on the level's vertices, which it copies from `positions`. Its UVs are the centres of the
// pixels in the whole image.
km_mesh km_grid_mesh(const km_grid *grid, uint32_t level, const km_vec3 *positions);

#endif
