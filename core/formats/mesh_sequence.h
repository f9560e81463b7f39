// Writing frames that each have their own triangles and images, as numbered OBJ or PLY files.
#ifndef KM_FORMATS_MESH_SEQUENCE_H
#define KM_FORMATS_MESH_SEQUENCE_H

#include "geometry/mesh.h"

#include <kinemesh/error.h>

typedef struct km_mesh_sequence km_mesh_sequence;

// Refuses the formats that need a fixed topology. Nothing appears under `path` until the commit succeeds.
km_status km_mesh_sequence_open(const char *path, km_mesh_sequence **sequence, km_error *error);

// An OBJ with materials gets an MTL file. An image is written once, however many frames use it.
km_status km_mesh_sequence_add(km_mesh_sequence *sequence, const km_mesh *mesh, km_error *error);

km_status km_mesh_sequence_commit(km_mesh_sequence *sequence, km_error *error);
void km_mesh_sequence_close(km_mesh_sequence *sequence); // Harmless on NULL.

#endif
