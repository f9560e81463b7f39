// Samples a frame at the vertices of a geometry image, and measures what that loses.
#ifndef KM_CAPTURE_REMESH_RESAMPLE_H
#define KM_CAPTURE_REMESH_RESAMPLE_H

#include "capture/remesh/grid.h"
#include "capture/remesh/reference.h"
#include "capture/remesh/shell.h"

// Distances from one surface to another, in metres. The mean is weighted by area.
typedef struct km_gap {
    float mean, worst;
} km_gap;

typedef struct km_fidelity {
    km_gap lost;    // From the shell's vertices to the image's surface.
    km_gap added;   // From the middles of the image's triangles to the original.
    uint32_t flips; // Triangles that are turned over on the sphere.
} km_fidelity;

// The worst loss to put up with in a frame, given the map of a like frame that had no matches to heed.
// `faces` is the grid's mesh at level 0.
float km_fair_loss(const km_grid *grid, const km_mesh *faces, const km_sphere_map *map, float size);

// Sets `positions`, one for each of the grid's vertices. Where the matches would crowd out a part of the
// surface, by more than `fair_loss`, they are weakened in place.
km_fidelity km_resample(const km_grid *grid, const km_mesh *faces, const km_shell *shell, km_match *matches,
                        km_original original, float fair_loss, km_vec3 *positions);

#endif
