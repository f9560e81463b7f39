// Compresses whole meshes for the mesh stream. It is for the build: it takes its time, and allocates.
#ifndef KM_CODEC_MESH_ENCODER_H
#define KM_CODEC_MESH_ENCODER_H

#include "base/memory.h"
#include "codec/mesh_format.h"

// Appends a frame that decodes to the same triangles with the same values at their corners, in another order.
// Any triangles will do, up to the format's counts. Vertices that none uses are left out; returns how many
// remain. `part_sizes` cuts the triangles into runs, which keep their places, and sums to their count.
// Thread-safe.
uint32_t km_mesh_encode(const km_mesh_frame *frame, const uint32_t *part_sizes, uint32_t part_count,
                        km_buffer *bytes);

#endif
