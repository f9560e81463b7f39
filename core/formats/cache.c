// PC2, little-endian: "POINTCACHE2\0", version 1, vertices, start frame, step, frames, then the positions.
// MDD, big-endian: frames, vertices, each frame's time in seconds, then the positions.
#include "formats/cache.h"

#include "base/fail.h"
#include "formats/bounds.h"

static const char pc2_signature[] = "POINTCACHE2";

enum { PC2_VERSION = 12, PC2_VERTICES = 16, PC2_STEP = 24, PC2_FRAMES = 28, PC2_HEADER_SIZE = 32 };
enum { MDD_FRAMES = 0, MDD_VERTICES = 4, MDD_TIMES = 8 };

// Some writers put a frame rate in a PC2's step, and frame numbers in an MDD's times. These tell them apart.
static const float SMALLEST_STEP = 0.1f, LARGEST_STEP = 10, SLOWEST_MDD_FPS = 2;

// Times are floats, so a rate worked out from them is rounded to this many parts of a frame a second.
static const float FPS_PARTS = 100;

static km_status read_pc2_header(km_cache *cache, uint64_t *header_size, km_error *error) {
    const uint8_t *bytes = cache->file.bytes;
    if (memcmp(bytes, pc2_signature, strlen(pc2_signature)) != 0) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "not a PC2 file: it does not begin with \"%s\"",
                       pc2_signature);
    }
    uint32_t version = km_load_u32(bytes + PC2_VERSION, KM_LITTLE_ENDIAN);
    if (version != 1) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "PC2 version %u is not supported, only version 1", version);
    }
    cache->order = KM_LITTLE_ENDIAN;
    cache->vertex_count = km_load_u32(bytes + PC2_VERTICES, cache->order);
    cache->frame_count = km_load_u32(bytes + PC2_FRAMES, cache->order);
    float step = km_load_float(bytes + PC2_STEP, cache->order);
    cache->step = step >= SMALLEST_STEP && step <= LARGEST_STEP ? step : 1;
    *header_size = PC2_HEADER_SIZE;
    return KM_OK;
}

static bool mdd_size_fits(km_mapped_file file, km_byte_order order) {
    double frames = km_load_u32(file.bytes + MDD_FRAMES, order);
    double vertices = km_load_u32(file.bytes + MDD_VERTICES, order);
    return MDD_TIMES + frames * (sizeof(float) + vertices * sizeof(km_vec3)) == (double)file.size;
}

static void read_mdd_header(km_cache *cache, uint64_t *header_size) {
    const uint8_t *bytes = cache->file.bytes;
    // A few exporters write their machine's order.
    bool swapped = !mdd_size_fits(cache->file, KM_BIG_ENDIAN) && mdd_size_fits(cache->file, KM_LITTLE_ENDIAN);
    cache->order = swapped ? KM_LITTLE_ENDIAN : KM_BIG_ENDIAN;
    cache->frame_count = km_load_u32(bytes + MDD_FRAMES, cache->order);
    cache->vertex_count = km_load_u32(bytes + MDD_VERTICES, cache->order);
    *header_size = MDD_TIMES + sizeof(float) * (uint64_t)cache->frame_count;
    if (cache->frame_count > 1 && *header_size <= cache->file.size) {
        float seconds = km_load_float(bytes + *header_size - sizeof(float), cache->order) -
                        km_load_float(bytes + MDD_TIMES, cache->order);
        float fps = roundf((float)(cache->frame_count - 1) / seconds * FPS_PARTS) / FPS_PARTS;
        cache->fps = fps >= SLOWEST_MDD_FPS && fps <= KM_MAX_FPS ? fps : 0;
    }
}

static km_status check_size(const km_cache *cache, uint64_t header_size, km_error *error) {
    if (cache->frame_count == 0 || cache->vertex_count == 0) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "empty: its header counts %u frames of %u vertices",
                       cache->frame_count, cache->vertex_count);
    }
    if (cache->frame_count > KM_MAX_FILE_FRAMES || cache->vertex_count > KM_MAX_FILE_VERTICES) {
        return KM_FAIL(error, KM_ERROR_LIMIT,
                       "its header counts %u frames of %u vertices, but the limits are %d and %d",
                       cache->frame_count, cache->vertex_count, KM_MAX_FILE_FRAMES, KM_MAX_FILE_VERTICES);
    }
    uint64_t frame_size = sizeof(km_vec3) * (uint64_t)cache->vertex_count;
    uint64_t held = cache->file.size < header_size ? 0 : (cache->file.size - header_size) / frame_size;
    if (held < cache->frame_count) {
        return KM_FAIL(error, KM_ERROR_FORMAT,
                       "cut off in frame %u; its header counts %u frames of %u vertices", (uint32_t)held,
                       cache->frame_count, cache->vertex_count);
    }
    if (held > cache->frame_count) {
        return KM_FAIL(error, KM_ERROR_FORMAT,
                       "its header counts %u frames of %u vertices, but it holds %llu", cache->frame_count,
                       cache->vertex_count, (unsigned long long)held);
    }
    return KM_OK;
}

static km_status read_header(km_cache *cache, km_error *error) {
    bool is_pc2 = km_file_kind_of(cache->path) == KM_FILE_PC2;
    if (cache->file.size < (is_pc2 ? PC2_HEADER_SIZE : MDD_TIMES)) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "cut off in its header, after %zu bytes", cache->file.size);
    }
    uint64_t header_size;
    if (is_pc2) {
        KM_TRY(read_pc2_header(cache, &header_size, error));
    } else {
        read_mdd_header(cache, &header_size);
    }
    KM_TRY(check_size(cache, header_size, error));
    cache->positions = cache->file.bytes + header_size;
    return KM_OK;
}

km_status km_cache_open(const char *path, km_cache *cache, km_error *error) {
    *cache = (km_cache){.path = path, .step = 1};
    KM_TRY(km_file_map(path, &cache->file, error));
    km_status status = read_header(cache, error);
    if (status != KM_OK) {
        km_error_prefix(error, "%s", path);
        km_cache_close(cache);
    }
    return status;
}

void km_cache_close(km_cache *cache) {
    km_file_unmap(&cache->file);
    *cache = (km_cache){0};
}

km_status km_cache_read(const km_cache *cache, uint32_t frame, km_vec3 *positions, km_error *error) {
    const uint8_t *at = cache->positions + sizeof(km_vec3) * frame * cache->vertex_count;
    for (uint32_t v = 0; v < cache->vertex_count; v++, at += sizeof(km_vec3)) {
        positions[v] = (km_vec3){km_load_float(at, cache->order), km_load_float(at + 4, cache->order),
                                 km_load_float(at + 8, cache->order)};
        if (!km_is_usable_position(positions[v])) {
            return KM_FAIL(error, KM_ERROR_FORMAT, "%s: frame %u: vertex %u %s", cache->path, frame, v,
                           km_position_fault(positions[v]));
        }
    }
    return KM_OK;
}

void km_cache_encode_header(km_file_kind kind, uint32_t frame_count, uint32_t vertex_count, float fps,
                            km_buffer *bytes) {
    if (kind == KM_FILE_PC2) {
        uint8_t *header = km_buffer_grow(bytes, PC2_HEADER_SIZE);
        memcpy(header, pc2_signature, sizeof pc2_signature);
        km_store_u32(header + PC2_VERSION, 1, KM_LITTLE_ENDIAN);
        km_store_u32(header + PC2_VERTICES, vertex_count, KM_LITTLE_ENDIAN);
        km_store_floats(header + PC2_STEP, &(float){1}, 1, KM_LITTLE_ENDIAN);
        km_store_u32(header + PC2_FRAMES, frame_count, KM_LITTLE_ENDIAN);
        return;
    }
    uint8_t *header = km_buffer_grow(bytes, MDD_TIMES + sizeof(float) * frame_count);
    km_store_u32(header + MDD_FRAMES, frame_count, KM_BIG_ENDIAN);
    km_store_u32(header + MDD_VERTICES, vertex_count, KM_BIG_ENDIAN);
    for (uint32_t f = 0; f < frame_count; f++) {
        km_store_floats(header + MDD_TIMES + sizeof(float) * f, &(float){(float)f / fps}, 1, KM_BIG_ENDIAN);
    }
}

void km_cache_encode_frame(km_file_kind kind, const km_vec3 *positions, uint32_t vertex_count,
                           km_buffer *bytes) {
    km_store_floats(km_buffer_grow(bytes, sizeof *positions * vertex_count), positions,
                    3 * (size_t)vertex_count, kind == KM_FILE_PC2 ? KM_LITTLE_ENDIAN : KM_BIG_ENDIAN);
}
