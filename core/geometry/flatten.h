// Lays a piece of surface flat, as rigidly as can be (Liu, Zhang, Xu, Gotsman and Gortler 2008).
#ifndef KM_GEOMETRY_FLATTEN_H
#define KM_GEOMETRY_FLATTEN_H

#include "geometry/mesh.h"

#include <stdbool.h>

// `piece` is connected, uses all its vertices, and faces mostly along the unit `normal`. `flat` gets a place
// with z = 0 for each vertex, at the surface's own scale. False if that is too stretched or folded for a
// texture.
bool km_flatten(const km_mesh *piece, km_vec3 normal, km_vec3 *flat);

#endif
