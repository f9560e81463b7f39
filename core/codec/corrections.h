// A frame's corrections as bytes: only those that are not zero, each with its distance from the one before.
#ifndef KM_CODEC_CORRECTIONS_H
#define KM_CODEC_CORRECTIONS_H

#include "codec/varint.h"
#include "codec/vertex_kernels.h"

enum { KM_PACKING_SPILL = 2 }; // Bytes that packing may overwrite after the last one that it uses.

// `corrected` has a bit for each lane of each group, as the kernels set it. `packed` has room for
// km_corrections_bound() + KM_PACKING_SPILL bytes. Returns how many it used.
size_t km_pack_corrections(const km_lanes *corrections, const uint64_t *corrected, uint32_t point_count,
                           uint8_t *packed);

// Fills `corrections` up to the end of the last group. False if the bytes are damaged.
bool km_unpack_corrections(km_byte_reader packed, uint32_t point_count, km_lanes *corrections);

#endif
