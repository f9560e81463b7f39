// Capture systems often write each frame's texture beside its mesh, under the same name, with no material.
#ifndef KM_FORMATS_ATLAS_H
#define KM_FORMATS_ATLAS_H

#include "geometry/mesh.h"

#include <kinemesh/error.h>

#include <stdbool.h>

// If the mesh has UVs and no image, and a JPEG or PNG file has the name of `mesh_path`, that becomes its one
// material. `*found` says whether it did.
km_status km_atlas_attach(const char *mesh_path, km_mesh *mesh, bool *found, km_error *error);

// Whether the first image joins up much better at the seams if v runs downwards.
bool km_atlas_is_upside_down(const km_mesh *mesh);

void km_atlas_flip(km_mesh *mesh);

#endif
