// The steps that make a captured mesh a closed manifold. Each changes a mesh that has only positions and
// triangles, and wants those above it to have been done.
#ifndef KM_CAPTURE_REMESH_STITCH_H
#define KM_CAPTURE_REMESH_STITCH_H

#include "geometry/mesh.h"

// Joins the vertices of borders that lie within about `tolerance` of each other. Unlike km_weld(), it
// allows for rounding, and leaves apart closed parts that touch.
void km_weld_seams(km_mesh *mesh, float tolerance);

// Takes out the triangles that name a vertex twice, and those at an edge that two run along the same way.
// Returns how many there were of the second kind.
uint32_t km_drop_tangles(km_mesh *mesh);

// Gives each fan of triangles a vertex of its own, and drops the vertices that have none.
void km_part_fans(km_mesh *mesh);

// Keeps the connected piece with the most area. Returns the share of the area that was dropped.
float km_keep_largest_piece(km_mesh *mesh);

typedef struct km_holes {
    uint32_t count;
    float
        widest; // The diameter of a disc with the largest cap's area, so that a long crack counts as narrow.
} km_holes;

// Closes each hole with a fan round a new vertex.
km_holes km_cap_holes(km_mesh *mesh);

#endif
