#include "loadtest/bench/peer.h"

#include "base/memory.h"
#include "codec/vertex_fit.h"

#include <assert.h>
#include <meshoptimizer.h>
#include <zstd.h>

static const float grid_metres = 0.002f; // Rounding to it gives 1 mm RMS.

enum {
    ZSTD_LEVEL = 3,
    DELTA_BIAS = 128, // Keeps the high byte of small changes constant, which meshoptimizer packs best.
};

typedef int16_t peer_vertex[4]; // meshoptimizer takes multiples of four bytes.

struct km_peer {
    const km_character_info *info;
    float cells_per_unit;
    uint32_t *slots; // Where each point comes in the peer's order.
    int32_t *cells;  // The last frame on the grid, planar.
    peer_vertex *deltas;
    size_t packed_room, compressed_room;
    uint8_t *packed, *compressed;
    ZSTD_CCtx *zstd;
};

// Numbers the points as the triangles first use them, once those are in vertex-cache order.
static uint32_t *order_points(const km_character_info *info) {
    size_t corner_count = 3 * (size_t)info->triangle_count;
    uint32_t *corners = KM_NEW(uint32_t, corner_count), *slots = KM_NEW(uint32_t, info->point_count);
    for (size_t corner = 0; corner < corner_count; corner++) {
        corners[corner] = info->vertex_points[info->triangles[corner]];
    }
    meshopt_optimizeVertexCache(corners, corners, corner_count, info->point_count);
    size_t used = meshopt_optimizeVertexFetchRemap(slots, corners, corner_count, info->point_count);
    for (uint32_t point = 0; point < info->point_count; point++) {
        if (slots[point] == UINT32_MAX) {
            slots[point] = (uint32_t)used++;
        }
    }
    free(corners);
    return slots;
}

km_peer *km_peer_create(const km_character_info *info) {
    size_t packed_room = meshopt_encodeVertexBufferBound(info->point_count, sizeof(peer_vertex));
    size_t compressed_room = ZSTD_compressBound(packed_room);
    km_peer *peer = KM_NEW(km_peer, 1);
    *peer = (km_peer){
        .info = info,
        .cells_per_unit = info->point_unit / (grid_metres * km_vertex_error_scale(info->height)),
        .slots = order_points(info),
        .cells = KM_NEW(int32_t, 3 * (size_t)info->point_stride),
        .deltas = KM_NEW(peer_vertex, info->point_count),
        .packed_room = packed_room,
        .compressed_room = compressed_room,
        .packed = KM_NEW(uint8_t, packed_room),
        .compressed = KM_NEW(uint8_t, compressed_room),
        .zstd = ZSTD_createCCtx(),
    };
    assert(peer->zstd);
    return peer;
}

void km_peer_free(km_peer *peer) {
    ZSTD_freeCCtx(peer->zstd);
    free(peer->compressed);
    free(peer->packed);
    free(peer->deltas);
    free(peer->cells);
    free(peer->slots);
    free(peer);
}

void km_peer_prepare(km_peer *peer, const int16_t *points, float *decoded) {
    for (size_t axis = 0; axis < 3; axis++) {
        for (uint32_t point = 0; point < peer->info->point_count; point++) {
            size_t index = axis * peer->info->point_stride + point;
            int32_t cell = (int32_t)lrintf((float)points[index] * peer->cells_per_unit);
            peer->deltas[peer->slots[point]][axis] = (int16_t)(cell - peer->cells[index] + DELTA_BIAS);
            peer->cells[index] = cell;
            decoded[index] = (float)cell / peer->cells_per_unit;
        }
    }
}

size_t km_peer_encode(km_peer *peer) {
    size_t packed_size = meshopt_encodeVertexBuffer(peer->packed, peer->packed_room, peer->deltas,
                                                    peer->info->point_count, sizeof(peer_vertex));
    size_t size = ZSTD_compressCCtx(peer->zstd, peer->compressed, peer->compressed_room, peer->packed,
                                    packed_size, ZSTD_LEVEL);
    assert(packed_size > 0 && !ZSTD_isError(size));
    return size;
}
