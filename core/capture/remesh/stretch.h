// Moves one vertex of a spherical map at a time, never turning a triangle over, so as to lessen the stretch
// from the sphere to the surface (Sander and others 2001; Praun and Hoppe 2003) and the distance to its
// match.
#ifndef KM_CAPTURE_REMESH_STRETCH_H
#define KM_CAPTURE_REMESH_STRETCH_H

#include "capture/remesh/mesh_ladder.h"
#include "capture/remesh/sphere.h"
#include "geometry/fans.h"

// Where on the sphere a vertex belongs, if it is to correspond with another surface.
typedef struct km_sphere_match {
    km_vec3 place;
    float trust; // From 0 to 1.
} km_sphere_match;

// One rung on the sphere. Borrows `places` and `matches`.
typedef struct km_stretch {
    km_fine *places;
    const km_sphere_match *matches; // May be NULL.
    km_fans fans;
    float *weights; // For each corner, of the squared length on the sphere of the edge that faces it.
    float *areas;   // For each vertex, scaled to sum to the sphere's.
} km_stretch;

km_stretch km_stretch_create(const km_mesh_rung *rung, const km_vec3 *positions,
                             const km_sphere_match *matches, km_fine *places);
void km_stretch_free(km_stretch *stretch);

// Places a vertex that the rung adds, in the kernel of its neighbours, who all have their places.
void km_stretch_insert(km_stretch *stretch, uint32_t vertex, uint32_t parent);

// One step of Newton's method.
void km_stretch_relax(km_stretch *stretch, uint32_t vertex);

#endif
