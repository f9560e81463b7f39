// Adding a frame to a mesh sequence with a texture of its own.
#ifndef KM_FORMATS_PAINTED_FRAME_H
#define KM_FORMATS_PAINTED_FRAME_H

#include "base/memory.h"
#include "formats/mesh_sequence.h"

#include <stdbool.h>

// `texture` is a PNG or JPEG file, which takes the place of every material's image; if it is empty, they have
// none. With `at_vertices`, for files that hold no images, the vertices get its colours.
km_status km_mesh_sequence_add_painted(km_mesh_sequence *sequence, const km_mesh *mesh,
                                       const km_buffer *texture, bool at_vertices, km_error *error);

#endif
