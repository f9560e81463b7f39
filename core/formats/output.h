// Writing an animation in the format that its name asks for.
#ifndef KM_FORMATS_OUTPUT_H
#define KM_FORMATS_OUTPUT_H

#include "base/memory.h"
#include "geometry/mesh.h"

#include <kinemesh/error.h>
#include <kinemesh/pose.h>
#include <kinemesh/progress.h>

typedef struct km_output km_output;

// `mesh` gives the vertex count, triangles, colours, UVs and materials, and its arrays must outlive the
// output. Its positions are not read. Nothing appears under `path` until km_output_commit() succeeds.
km_status km_output_open(const char *path, const km_mesh *mesh, float fps, km_output **output,
                         km_error *error);

// What a GLB is the better for knowing. Pointers must outlive the output.
typedef struct km_output_hints {
    const char *name;              // Of the mesh and its animation. NULL gives "animation".
    const uint32_t *vertex_points; // Vertices that share a point always coincide. NULL if none do.
    uint32_t point_count;
    float tolerance;             // How far a vertex may lie from its place, in metres. 0 gives a millimetre.
    const km_progress *progress; // Is warned if that cannot be kept.
} km_output_hints;

void km_output_hint(km_output *output, km_output_hints hints);

// Gives each frame of an OBJ or PLY sequence its own texture, as the output is committed. It appends a PNG or
// JPEG file to `file`, or nothing for a plain surface. The other formats keep the mesh's images.
typedef struct km_output_painter {
    km_status (*paint)(void *context, uint32_t frame, km_buffer *file, km_error *error);
    void *context;
} km_output_painter;

void km_output_paint(km_output *output, km_output_painter painter);

// `positions` are in the world. A GLB moves its node by the placement, and morphs the mesh by the rest.
km_status km_output_add_placed_frame(km_output *output, km_placement placement, const km_vec3 *positions,
                                     km_error *error);
km_status km_output_add_frame(km_output *output, const km_vec3 *positions, km_error *error);

// Both release the output. Abandoning NULL is harmless.
km_status km_output_commit(km_output *output, km_error *error);
void km_output_abandon(km_output *output);

#endif
