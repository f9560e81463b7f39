// The ready-made ways to stream vertices: round the points to a grid, and give a library the cells, or their
// change since the last frame.
//
// They are set up in their favour. They get welded points in the character's own frame and in vertex-cache
// order. Those that send changes get the first pose for nothing, where Kinemesh pays for a key frame. Only
// the libraries' calls are timed: not rounding, ordering or taking differences, nor undoing these.
#include "base/memory.h"
#include "loadtest/bench/codec.h"
#include "loadtest/bench/packer.h"

#include <math.h>
#include <meshoptimizer.h>

typedef struct grid_stream {
    const km_character_info *info;
    const km_packer *library; // NULL for the bare grid.
    void *packer;
    bool sends_changes, started;
    float cells_per_unit;
    uint32_t *slots; // Where each point comes in the arrays below, which hold x, y and z for each.
    int32_t *values; // What the library packs.
    int32_t *sender_cells, *receiver_cells; // The last frame; zeros unless changes are sent.
} grid_stream;

// Numbers the points as the triangles first use them, once those are in vertex-cache order. Returns those
// triangles.
static uint32_t *order_points(const km_character_info *info, uint32_t *slots) {
    size_t corner_count = 3 * (size_t)info->triangle_count;
    uint32_t *corners = KM_NEW(uint32_t, corner_count);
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
    meshopt_remapIndexBuffer(corners, corners, corner_count, slots);
    return corners;
}

static km_status open_grid(km_codec_setup setup, const km_packer *library, bool sends_changes, void **opened,
                           km_error *error) {
    const km_character_info *info = setup.info;
    size_t value_count = 3 * (size_t)info->point_count;
    grid_stream *stream = *opened = KM_NEW(grid_stream, 1);
    *stream = (grid_stream){
        .info = info,
        .library = library,
        .sends_changes = sends_changes,
        // A grid much finer than the points' own unit is as good as exact, and its cells would overflow.
        .cells_per_unit = (float)fmin(1000 * info->point_unit / setup.setting, 64),
        .slots = KM_NEW(uint32_t, info->point_count),
        .values = KM_NEW(int32_t, value_count),
        .sender_cells = KM_NEW(int32_t, value_count),
        .receiver_cells = KM_NEW(int32_t, value_count),
    };
    uint32_t *triangles = order_points(info, stream->slots);
    km_packer_mesh mesh = {info->point_count, info->triangle_count, triangles};
    km_status status = library ? library->open(mesh, &stream->packer, error) : KM_OK;
    free(triangles);
    return status;
}

static void load_grid(void *opened, const int16_t *points) {
    grid_stream *stream = opened;
    for (size_t axis = 0; axis < 3; axis++) {
        for (uint32_t point = 0; point < stream->info->point_count; point++) {
            size_t index = 3 * (size_t)stream->slots[point] + axis;
            float units = points[axis * stream->info->point_stride + point];
            int32_t value = (int32_t)lrintf(units * stream->cells_per_unit);
            if (stream->sends_changes) {
                if (!stream->started) {
                    stream->sender_cells[index] = stream->receiver_cells[index] = value;
                }
                value -= stream->sender_cells[index];
                value = KM_MAX(-KM_LARGEST_CHANGE, KM_MIN(value, KM_LARGEST_CHANGE));
                stream->sender_cells[index] += value;
            }
            stream->values[index] = value;
        }
    }
    stream->started = true;
    if (stream->library) {
        stream->library->load(stream->packer, stream->values);
    }
}

static km_status encode_grid(void *opened, const int16_t *points, size_t *size, km_error *error) {
    (void)points;
    grid_stream *stream = opened;
    *size = 0;
    return stream->library ? stream->library->pack(stream->packer, size, error) : KM_OK;
}

static km_status decode_grid(void *opened, km_error *error) {
    grid_stream *stream = opened;
    return stream->library ? stream->library->unpack(stream->packer, error) : KM_OK;
}

static void read_grid(void *opened, float *points) {
    grid_stream *stream = opened;
    if (stream->library) {
        stream->library->read(stream->packer, stream->values);
    }
    for (size_t axis = 0; axis < 3; axis++) {
        for (uint32_t point = 0; point < stream->info->point_count; point++) {
            size_t index = 3 * (size_t)stream->slots[point] + axis;
            int32_t cell = stream->receiver_cells[index] + stream->values[index];
            stream->receiver_cells[index] = stream->sends_changes ? cell : 0;
            points[axis * stream->info->point_stride + point] = (float)cell / stream->cells_per_unit;
        }
    }
}

static void close_grid(void *opened) {
    grid_stream *stream = opened;
    if (stream->library) {
        stream->library->close(stream->packer);
    }
    free(stream->receiver_cells);
    free(stream->sender_cells);
    free(stream->values);
    free(stream->slots);
    free(stream);
}

#define GRID_CODEC(codec, library, sends_changes, ...)                                                       \
    static km_status open_##codec(km_codec_setup setup, void **opened, size_t *setup_bytes,                  \
                                  km_error *error) {                                                         \
        *setup_bytes = 0;                                                                                    \
        return open_grid(setup, library, sends_changes, opened, error);                                      \
    }                                                                                                        \
    const km_codec codec = {.knob = KM_KNOB_GRID,                                                            \
                            .open = open_##codec,                                                            \
                            .load = load_grid,                                                               \
                            .encode = encode_grid,                                                           \
                            .decode = decode_grid,                                                           \
                            .read = read_grid,                                                               \
                            .close = close_grid,                                                             \
                            __VA_ARGS__}

GRID_CODEC(km_bare_grid_codec, NULL, false, .name = "grid", .key = "grid");
GRID_CODEC(km_zstd_codec, &km_zstd_packer, true, .name = "int16 deltas + zstd", .key = "int16_zstd");
GRID_CODEC(km_meshopt_codec, &km_meshopt_packer, true, .name = "meshoptimizer + zstd", .key = "meshopt_zstd");
GRID_CODEC(km_draco_codec, &km_draco_packer, false, .name = "Draco", .key = "draco", .slow = true);
GRID_CODEC(km_draco_delta_codec, &km_draco_delta_packer, true, .name = "Draco on deltas",
           .key = "draco_deltas", .slow = true);
