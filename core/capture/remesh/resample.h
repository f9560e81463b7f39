// Samples a frame at the vertices of a geometry image, and measures what that loses. An `image` is the grid's
// mesh at level 0, with positions of its own.
#ifndef KM_CAPTURE_REMESH_RESAMPLE_H
#define KM_CAPTURE_REMESH_RESAMPLE_H

#include "capture/remesh/grid.h"
#include "capture/remesh/sphere_map.h"

// Distances from one surface to another, in metres. The mean is weighted by area.
typedef struct km_gap {
    float mean, worst;
} km_gap;

km_gap km_gap_from_vertices(const km_mesh *from, const km_mesh *to);
km_gap km_gap_from_triangles(const km_mesh *from, const km_nearest *to); // From their middles.

// Sets the image's positions from the map. Returns how far the map's worst vertex is from the image.
float km_sample_map(const km_grid *grid, const km_sphere_map *map, km_mesh *image);

// Maps a closed mesh of genus 0 onto the sphere, and samples that. Where the matches would crowd out a part
// by more than `fair_loss`, they are weakened in place. Returns the number of triangles turned over on the
// sphere.
uint32_t km_resample(const km_grid *grid, const km_mesh *shell, km_sphere_match *matches, float fair_loss,
                     km_mesh *image);

#endif
