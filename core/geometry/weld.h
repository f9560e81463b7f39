#ifndef KM_GEOMETRY_WELD_H
#define KM_GEOMETRY_WELD_H

#include "geometry/mesh.h"

// Makes one point of the vertices that coincide exactly in every frame of `runs`, of which there is at least
// one. Points are numbered in the order of their places, by x first. Returns how many there are.
uint32_t km_weld(const km_frames *runs, uint32_t run_count, uint32_t *vertex_points);

#endif
