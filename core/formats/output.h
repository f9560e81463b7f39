// Writing an animation in the format that its name asks for.
#ifndef KM_FORMATS_OUTPUT_H
#define KM_FORMATS_OUTPUT_H

#include "geometry/mesh.h"

#include <kinemesh/error.h>

typedef struct km_output km_output;

// `mesh` gives the vertex count, triangles, colours and UVs, and must outlive the output; its positions are
// not read. Nothing appears under `path` until km_output_commit() succeeds.
km_status km_output_open(const char *path, const km_mesh *mesh, float fps, km_output **output,
                         km_error *error);

km_status km_output_add_frame(km_output *output, const km_vec3 *positions, km_error *error);

// Both release the output. Abandoning NULL is harmless.
km_status km_output_commit(km_output *output, km_error *error);
void km_output_abandon(km_output *output);

#endif
