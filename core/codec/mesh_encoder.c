#include "codec/mesh_encoder.h"

#include "codec/varint.h"

#include <assert.h>
#include <zstd.h>

#define UNSEEN UINT32_MAX

// A triangle that is not found in so many tries is reached another way. It bounds the work at a vertex that
// thousands share.
enum { MOST_TRIES = 64 };

// The front holds the input's vertex numbers.
typedef struct writing {
    const km_mesh_frame *frame;
    uint32_t *fan_starts, *fans; // The corners at each vertex.
    bool *is_sent;               // [triangle]
    bool *has_waited;            // [edge]
    uint32_t *numbers;           // [vertex], as the decoder counts.
    uint32_t vertex_count, triangle_count, part_end, step_count, wait_count;
    const int16_t *last; // The values of the newest vertex.
    km_front front;
    km_buffer lanes[KM_MESH_LANES];
} writing;

static void list_fans(writing *w) {
    uint32_t corner_count = 3 * w->frame->triangle_count;
    w->fan_starts = KM_NEW(uint32_t, (size_t)w->frame->vertex_count + 1);
    w->fans = KM_NEW(uint32_t, corner_count);
    for (uint32_t c = 0; c < corner_count; c++) {
        w->fan_starts[w->frame->triangles[c]]++;
    }
    for (uint32_t v = 0; v < w->frame->vertex_count; v++) {
        w->fan_starts[v + 1] += w->fan_starts[v];
    }
    for (uint32_t c = corner_count; c-- > 0;) {
        w->fans[--w->fan_starts[w->frame->triangles[c]]] = c;
    }
}

static uint32_t turn(uint32_t corner, uint32_t by) {
    return corner - corner % 3 + (corner + by) % 3;
}

// The tip's corner in a triangle of this part that lies beyond the edge and is still to send, or UNSEEN.
static uint32_t find_tip(const writing *w, const km_front_edge *edge) {
    for (uint32_t end = 0; end < 2; end++) {
        uint32_t vertex = end ? edge->to : edge->from, other = end ? edge->from : edge->to;
        uint32_t first = w->fan_starts[vertex], last = KM_MIN(w->fan_starts[vertex + 1], first + MOST_TRIES);
        for (uint32_t i = first; i < last; i++) {
            uint32_t corner = w->fans[i];
            if (w->frame->triangles[turn(corner, 1 + end)] == other && corner / 3 < w->part_end &&
                !w->is_sent[corner / 3]) {
                return turn(corner, 2 - end);
            }
        }
    }
    return UNSEEN;
}

static void write_number(km_buffer *lane, uint32_t value) {
    uint8_t bytes[KM_MAX_VARINT_BYTES];
    km_buffer_append(lane, bytes, (size_t)(km_write_varint(bytes, value) - bytes));
}

static void write_step(writing *w, km_mesh_step step) {
    static const uint8_t places[] = {1, KM_STEP_KINDS, KM_STEP_KINDS * KM_STEP_KINDS};
    km_buffer *lane = &w->lanes[KM_MESH_STEPS];
    if (w->step_count % 3 == 0) {
        km_buffer_grow(lane, 1);
    }
    lane->bytes[lane->size - 1] += (uint8_t)(step * places[w->step_count++ % 3]);
}

static int16_t write_value(void *context, uint32_t lane, uint32_t channel, int64_t expected) {
    writing *w = context;
    int residual = (int16_t)(w->last[channel] - expected);
    write_number(&w->lanes[KM_MESH_RESIDUALS + lane], (uint32_t)((residual * 2) ^ (residual >> 15)));
    return w->last[channel];
}

static void write_vertex(writing *w, uint32_t vertex, const km_front_edge *gate) {
    size_t width = km_mesh_channels(w->frame);
    const int16_t *values = w->frame->values, *last = w->last;
    int16_t tip[KM_MAX_MESH_CHANNELS];
    w->last = values + vertex * width;
    km_mesh_settle_vertex(w->frame, gate ? values + gate->from * width : last,
                          gate ? values + gate->to * width : last,
                          gate ? values + gate->behind * width : last, tip, write_value, w);
    w->numbers[vertex] = w->vertex_count++;
}

static void write_corner(writing *w, uint32_t vertex) {
    bool is_new = w->numbers[vertex] == UNSEEN;
    write_number(&w->lanes[KM_MESH_CORNERS], is_new ? 0 : w->vertex_count - w->numbers[vertex]);
    if (is_new) {
        write_vertex(w, vertex, NULL);
    }
}

// Naming an old vertex is dear. If the edge waits, the front has usually come round to it by another way.
static km_mesh_step choose_step(const writing *w, uint32_t gate, uint32_t tip) {
    const km_front_edge *edges = w->front.edges;
    bool may_wait = !w->has_waited[gate] && w->wait_count < w->frame->triangle_count;
    return w->numbers[tip] == UNSEEN                 ? KM_STEP_NEW
           : tip == edges[edges[gate].next].to       ? KM_STEP_NEXT
           : tip == edges[edges[gate].previous].from ? KM_STEP_PREVIOUS
           : may_wait                                ? KM_STEP_WAIT
                                                     : KM_STEP_CORNER;
}

static void cross(writing *w, uint32_t gate) {
    uint32_t corner = find_tip(w, &w->front.edges[gate]);
    uint32_t tip = corner == UNSEEN ? 0 : w->frame->triangles[corner];
    km_mesh_step step = corner == UNSEEN ? KM_STEP_CLOSE : choose_step(w, gate, tip);
    write_step(w, step);
    if (step == KM_STEP_NEW) {
        write_vertex(w, tip, &w->front.edges[gate]);
    } else if (step == KM_STEP_CORNER) {
        write_corner(w, tip);
    } else if (step == KM_STEP_WAIT) {
        w->has_waited[w->front.count] = true;
        w->wait_count++;
    }
    km_front_advance(&w->front, gate, step, tip);
    if (w->front.has_grown) {
        w->is_sent[corner / 3] = true;
        w->triangle_count++;
    }
}

static void write_part(writing *w, uint32_t size) {
    uint32_t seed = w->part_end, gate;
    for (w->part_end += size; w->triangle_count < w->part_end;) {
        if (km_front_take_gate(&w->front, &gate)) {
            cross(w, gate);
            continue;
        }
        while (w->is_sent[seed]) {
            seed++;
        }
        const uint32_t *corners = w->frame->triangles + 3 * (size_t)seed;
        for (int i = 0; i < 3; i++) {
            write_corner(w, corners[i]);
        }
        km_front_seed(&w->front, corners);
        w->is_sent[seed] = true;
        w->triangle_count++;
    }
}

// Each lane gets blocks, and so a Huffman table, of its own.
static void compress(const km_buffer *header, const km_buffer *lanes, km_buffer *bytes) {
    size_t total = header->size, start = bytes->size;
    for (int i = 0; i < KM_MESH_LANES; i++) {
        total += lanes[i].size;
    }
    size_t bound = ZSTD_compressBound(total) + (size_t)32 * KM_MESH_LANES;
    ZSTD_outBuffer out = {km_buffer_grow(bytes, bound), bound};
    ZSTD_CCtx *zstd = ZSTD_createCCtx();
    if (!zstd) {
        km_out_of_memory(1, total);
    }
    ZSTD_CCtx_setParameter(zstd, ZSTD_c_compressionLevel, 1); // Higher levels find nothing more in residuals.
    ZSTD_CCtx_setParameter(zstd, ZSTD_c_minMatch, 7);
    ZSTD_CCtx_setPledgedSrcSize(zstd, total);
    for (int i = -1; i < KM_MESH_LANES; i++) {
        const km_buffer *lane = i < 0 ? header : &lanes[i];
        ZSTD_inBuffer in = {lane->bytes, lane->size};
        if (ZSTD_compressStream2(zstd, &out, &in, i + 1 < KM_MESH_LANES ? ZSTD_e_flush : ZSTD_e_end) != 0) {
            km_out_of_memory(1, total);
        }
    }
    ZSTD_freeCCtx(zstd);
    bytes->size = start + out.pos;
}

uint32_t km_mesh_encode(const km_mesh_frame *frame, const uint32_t *part_sizes, uint32_t part_count,
                        km_buffer *bytes) {
    static const int16_t origin[KM_MAX_MESH_CHANNELS];
    assert(frame->vertex_count <= KM_MAX_MESH_VERTICES && frame->triangle_count <= KM_MAX_MESH_TRIANGLES);
    size_t most_edges = (size_t)KM_MESH_EDGES_PER_TRIANGLE * frame->triangle_count;
    writing w = {.frame = frame,
                 .is_sent = KM_NEW(bool, frame->triangle_count),
                 .has_waited = KM_NEW(bool, most_edges),
                 .numbers = KM_NEW(uint32_t, frame->vertex_count),
                 .last = origin,
                 .front = {KM_NEW(km_front_edge, most_edges)}};
    memset(w.numbers, 0xff, frame->vertex_count * sizeof *w.numbers);
    list_fans(&w);
    for (uint32_t i = 0; i < part_count; i++) {
        write_part(&w, part_sizes[i]);
    }
    assert(w.triangle_count == frame->triangle_count);

    km_buffer header = {0};
    write_number(&header, w.vertex_count);
    write_number(&header, w.triangle_count);
    write_number(&header, frame->uv_steps);
    write_number(&header, frame->has_colours);
    for (int i = 0; i < KM_MESH_LANES; i++) {
        write_number(&header, (uint32_t)w.lanes[i].size);
    }
    compress(&header, w.lanes, bytes);
    km_buffer_free(&header);
    for (int i = 0; i < KM_MESH_LANES; i++) {
        km_buffer_free(&w.lanes[i]);
    }
    free(w.fan_starts);
    free(w.fans);
    free(w.is_sent);
    free(w.has_waited);
    free(w.numbers);
    free(w.front.edges);
    return w.vertex_count;
}
