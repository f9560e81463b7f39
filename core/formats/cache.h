// Point caches, which hold only positions: 3ds Max's PC2 and LightWave's MDD.
#ifndef KM_FORMATS_CACHE_H
#define KM_FORMATS_CACHE_H

#include "base/file.h"
#include "base/memory.h"
#include "formats/byte_order.h"
#include "formats/file_kind.h"
#include "geometry/mesh.h"

// An open cache whose size agrees with its header. Both counts are at least 1.
typedef struct km_cache {
    const char *path;
    uint32_t frame_count, vertex_count;
    float fps;  // From an MDD's times; 0 if the file gives no believable rate.
    float step; // Frames of the scene from one sample of a PC2 to the next; otherwise 1.
    km_mapped_file file;
    const uint8_t *positions;
    km_byte_order order;
} km_cache;

// Chooses the format by the name. `path` must outlive the cache. On failure there is nothing to close.
km_status km_cache_open(const char *path, km_cache *cache, km_error *error);
void km_cache_close(km_cache *cache);

// The cache must hold that frame.
km_status km_cache_read(const km_cache *cache, uint32_t frame, km_vec3 *positions, km_error *error);

// These append to `bytes`. A file is its header and then its frames.
void km_cache_encode_header(km_file_kind kind, uint32_t frame_count, uint32_t vertex_count, float fps,
                            km_buffer *bytes);
void km_cache_encode_frame(km_file_kind kind, const km_vec3 *positions, uint32_t vertex_count,
                           km_buffer *bytes);

#endif
