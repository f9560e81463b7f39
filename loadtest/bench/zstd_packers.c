// zstd on 16-bit values: alone, or after meshoptimizer's vertex codec. Both keep their zstd contexts.
#include "base/fail.h"
#include "base/memory.h"
#include "loadtest/bench/packer.h"

#include <meshoptimizer.h>
#include <zstd.h>

enum {
    ZSTD_LEVEL = 3,
    BIAS = 128,      // Keeps the high byte of small values constant, which both pack best.
    VERTEX_SIZE = 8, // meshoptimizer takes multiples of four bytes.
};

typedef struct zstd_packer {
    size_t point_count;
    uint8_t *loaded, *unpacked; // VERTEX_SIZE bytes a point, or fewer.
    uint8_t *between;           // meshoptimizer's output.
    uint8_t *frame;
    size_t between_room, frame_room, frame_size;
    ZSTD_CCtx *compressor;
    ZSTD_DCtx *decompressor;
} zstd_packer;

static km_status open_packer(km_packer_mesh mesh, void **opened, km_error *error) {
    size_t between_room = meshopt_encodeVertexBufferBound(mesh.point_count, VERTEX_SIZE);
    size_t frame_room = ZSTD_compressBound(between_room);
    zstd_packer *packer = *opened = KM_NEW(zstd_packer, 1);
    *packer = (zstd_packer){
        .point_count = mesh.point_count,
        .loaded = km_allocate(mesh.point_count, VERTEX_SIZE),
        .unpacked = km_allocate(mesh.point_count, VERTEX_SIZE),
        .between = KM_NEW(uint8_t, between_room),
        .frame = KM_NEW(uint8_t, frame_room),
        .between_room = between_room,
        .frame_room = frame_room,
        .compressor = ZSTD_createCCtx(),
        .decompressor = ZSTD_createDCtx(),
    };
    return packer->compressor && packer->decompressor ? KM_OK
                                                      : KM_FAIL(error, KM_ERROR_MEMORY, "out of memory");
}

static void close_packer(void *opened) {
    zstd_packer *packer = opened;
    ZSTD_freeDCtx(packer->decompressor);
    ZSTD_freeCCtx(packer->compressor);
    free(packer->frame);
    free(packer->between);
    free(packer->unpacked);
    free(packer->loaded);
    free(packer);
}

static km_status check_zstd(size_t result, km_error *error) {
    return ZSTD_isError(result) ? KM_FAIL(error, KM_ERROR_FORMAT, "%s", ZSTD_getErrorName(result)) : KM_OK;
}

static km_status compress(zstd_packer *packer, const uint8_t *bytes, size_t count, size_t *size,
                          km_error *error) {
    *size = packer->frame_size =
        ZSTD_compressCCtx(packer->compressor, packer->frame, packer->frame_room, bytes, count, ZSTD_LEVEL);
    return check_zstd(*size, error);
}

static size_t decompress(zstd_packer *packer, uint8_t *bytes, size_t room) {
    return ZSTD_decompressDCtx(packer->decompressor, bytes, room, packer->frame, packer->frame_size);
}

// zstd alone gets all the low bytes, then all the high bytes, which it packs better than whole values.
static void load_planes(void *opened, const int32_t *values) {
    zstd_packer *packer = opened;
    size_t count = 3 * packer->point_count;
    for (size_t index = 0; index < count; index++) {
        uint16_t value = (uint16_t)(values[index] + BIAS);
        packer->loaded[index] = (uint8_t)value;
        packer->loaded[count + index] = (uint8_t)(value >> 8);
    }
}

static km_status pack_planes(void *opened, size_t *size, km_error *error) {
    zstd_packer *packer = opened;
    return compress(packer, packer->loaded, 6 * packer->point_count, size, error);
}

static km_status unpack_planes(void *opened, km_error *error) {
    zstd_packer *packer = opened;
    return check_zstd(decompress(packer, packer->unpacked, 6 * packer->point_count), error);
}

static void read_planes(void *opened, int32_t *values) {
    zstd_packer *packer = opened;
    size_t count = 3 * packer->point_count;
    for (size_t index = 0; index < count; index++) {
        values[index] = (int16_t)(packer->unpacked[index] | packer->unpacked[count + index] << 8) - BIAS;
    }
}

static void load_vertices(void *opened, const int32_t *values) {
    zstd_packer *packer = opened;
    for (size_t point = 0; point < packer->point_count; point++) {
        for (size_t axis = 0; axis < 3; axis++) {
            int16_t value = (int16_t)(values[3 * point + axis] + BIAS);
            memcpy(packer->loaded + point * VERTEX_SIZE + axis * sizeof value, &value, sizeof value);
        }
    }
}

static km_status pack_vertices(void *opened, size_t *size, km_error *error) {
    zstd_packer *packer = opened;
    size_t count = meshopt_encodeVertexBuffer(packer->between, packer->between_room, packer->loaded,
                                              packer->point_count, VERTEX_SIZE);
    return compress(packer, packer->between, count, size, error);
}

static km_status unpack_vertices(void *opened, km_error *error) {
    zstd_packer *packer = opened;
    size_t count = decompress(packer, packer->between, packer->between_room);
    KM_TRY(check_zstd(count, error));
    int fault = meshopt_decodeVertexBuffer(packer->unpacked, packer->point_count, VERTEX_SIZE,
                                           packer->between, count);
    return fault ? KM_FAIL(error, KM_ERROR_FORMAT, "a frame does not decode (code %d)", fault) : KM_OK;
}

static void read_vertices(void *opened, int32_t *values) {
    zstd_packer *packer = opened;
    for (size_t point = 0; point < packer->point_count; point++) {
        for (size_t axis = 0; axis < 3; axis++) {
            int16_t value;
            memcpy(&value, packer->unpacked + point * VERTEX_SIZE + axis * sizeof value, sizeof value);
            values[3 * point + axis] = value - BIAS;
        }
    }
}

const km_packer km_zstd_packer = {open_packer,   load_planes, pack_planes,
                                  unpack_planes, read_planes, close_packer};
const km_packer km_meshopt_packer = {open_packer,     load_vertices, pack_vertices,
                                     unpack_vertices, read_vertices, close_packer};
