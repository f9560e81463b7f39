// Turns frames of the mesh stream back into meshes. Needs only libc and zstd.
#ifndef KM_CODEC_MESH_DECODER_H
#define KM_CODEC_MESH_DECODER_H

#include "codec/mesh_format.h"

#include <kinemesh/error.h>

// Only working memory: frames do not depend on each other. One thread at a time.
typedef struct km_mesh_decoder km_mesh_decoder;

// For frames of up to these counts. Fails for lack of memory, or for counts beyond the format's.
km_status km_mesh_decoder_create(uint32_t most_vertices, uint32_t most_triangles, km_mesh_decoder **result,
                                 km_error *error);
void km_mesh_decoder_free(km_mesh_decoder *decoder); // Harmless on NULL.

// Safe on any bytes, and allocates nothing. The frame's arrays are the decoder's, and hold until its next
// call. Every vertex number is below the vertex count. After a failure the frame is empty.
km_status km_mesh_decode(km_mesh_decoder *decoder, const uint8_t *bytes, size_t size, km_mesh_frame *frame,
                         km_error *error);

#endif
