#include "codec/mesh_decoder.h"

#include "base/fail.h"
#include "codec/varint.h"

#include <stdlib.h>
#include <zstd.h>

struct km_mesh_decoder {
    uint32_t most_vertices, most_triangles;
    ZSTD_DCtx *zstd;
    uint8_t *content;
    km_front_edge *edges;
    int16_t *values;
    uint32_t *triangles;
};

typedef struct reading {
    km_mesh_frame frame;
    km_byte_reader lanes[KM_MESH_LANES];
    int16_t *values;
    uint32_t channels, vertex_count;
    uint32_t steps, steps_left;
    bool failed;
} reading;

km_status km_mesh_decoder_create(uint32_t most_vertices, uint32_t most_triangles, km_mesh_decoder **result,
                                 km_error *error) {
    *result = NULL;
    if (most_vertices > KM_MAX_MESH_VERTICES || most_triangles > KM_MAX_MESH_TRIANGLES) {
        return KM_FAIL(error, KM_ERROR_FORMAT,
                       "a mesh of %u vertices and %u triangles is too large to stream", most_vertices,
                       most_triangles);
    }
    km_mesh_decoder *decoder = malloc(sizeof *decoder);
    if (decoder) {
        *decoder = (km_mesh_decoder){
            most_vertices,
            most_triangles,
            ZSTD_createDCtx(),
            malloc(km_mesh_content_bound(most_vertices, most_triangles)),
            malloc(((size_t)most_triangles + 1) * KM_MESH_EDGES_PER_TRIANGLE * sizeof(km_front_edge)),
            malloc(((size_t)most_vertices + 1) * KM_MAX_MESH_CHANNELS * sizeof(int16_t)),
            malloc(((size_t)most_triangles + 1) * 3 * sizeof(uint32_t)),
        };
    }
    if (!decoder || !decoder->zstd || !decoder->content || !decoder->edges || !decoder->values ||
        !decoder->triangles) {
        km_mesh_decoder_free(decoder);
        return KM_FAIL(error, KM_ERROR_MEMORY, "out of memory for a mesh decoder");
    }
    *result = decoder;
    return KM_OK;
}

void km_mesh_decoder_free(km_mesh_decoder *decoder) {
    if (decoder) {
        ZSTD_freeDCtx(decoder->zstd);
        free(decoder->content);
        free(decoder->edges);
        free(decoder->values);
        free(decoder->triangles);
        free(decoder);
    }
}

static bool read_header(const km_mesh_decoder *decoder, size_t size, reading *r) {
    km_byte_reader header = {decoder->content, decoder->content + size};
    r->frame.vertex_count = km_read_varint(&header);
    r->frame.triangle_count = km_read_varint(&header);
    r->frame.uv_steps = km_read_varint(&header);
    uint32_t colours = km_read_varint(&header), sizes[KM_MESH_LANES];
    r->frame.has_colours = colours;
    r->channels = km_mesh_channels(&r->frame);
    for (int i = 0; i < KM_MESH_LANES; i++) {
        sizes[i] = km_read_varint(&header);
    }
    for (int i = 0; i < KM_MESH_LANES; i++) {
        if (sizes[i] > (size_t)(header.end - header.next)) {
            return false;
        }
        r->lanes[i] = (km_byte_reader){header.next, header.next + sizes[i]};
        header.next += sizes[i];
    }
    return !header.failed && header.next == header.end && colours <= 1 &&
           r->frame.vertex_count <= decoder->most_vertices &&
           r->frame.triangle_count <= decoder->most_triangles;
}

static km_mesh_step read_step(reading *r) {
    if (r->steps_left == 0) {
        r->steps = km_read_byte(&r->lanes[KM_MESH_STEPS]);
        r->steps_left = 3;
    }
    km_mesh_step step = r->steps % KM_STEP_KINDS;
    r->steps /= KM_STEP_KINDS;
    r->steps_left--;
    return step;
}

static int16_t read_value(void *context, uint32_t lane, uint32_t channel, int64_t expected) {
    (void)channel;
    int64_t folded = km_read_varint(&((reading *)context)->lanes[KM_MESH_RESIDUALS + lane]);
    return (int16_t)(expected + ((folded >> 1) ^ -(folded & 1)));
}

// Without a gate, it is predicted from the vertex before it.
static uint32_t read_vertex(reading *r, const km_front_edge *gate) {
    static const int16_t origin[KM_MAX_MESH_CHANNELS];
    if (r->vertex_count == r->frame.vertex_count) {
        r->failed = true;
        return 0;
    }
    size_t width = r->channels;
    int16_t *tip = r->values + r->vertex_count * width;
    const int16_t *last = r->vertex_count ? tip - width : origin;
    km_mesh_settle_vertex(&r->frame, gate ? r->values + gate->from * width : last,
                          gate ? r->values + gate->to * width : last,
                          gate ? r->values + gate->behind * width : last, tip, read_value, r);
    return r->vertex_count++;
}

static uint32_t read_corner(reading *r) {
    uint32_t age = km_read_varint(&r->lanes[KM_MESH_CORNERS]);
    r->failed |= age > r->vertex_count;
    return age ? r->vertex_count - age : read_vertex(r, NULL);
}

// Each turn makes a triangle, closes an edge for good or adds one, so the limit on edges ends the loop.
static void read_triangles(const km_mesh_decoder *decoder, reading *r) {
    km_front front = {decoder->edges};
    uint32_t *corners = decoder->triangles, *end = corners + 3 * (size_t)r->frame.triangle_count;
    while (corners != end && !r->failed) {
        uint32_t gate;
        if (km_front_take_gate(&front, &gate)) {
            const km_front_edge *edge = &front.edges[gate];
            km_mesh_step step = read_step(r);
            corners[0] = edge->from;
            corners[1] = edge->to;
            corners[2] = step == KM_STEP_NEW        ? read_vertex(r, edge)
                         : step == KM_STEP_NEXT     ? front.edges[edge->next].to
                         : step == KM_STEP_PREVIOUS ? front.edges[edge->previous].from
                         : step == KM_STEP_CORNER   ? read_corner(r)
                                                    : 0;
            km_front_advance(&front, gate, step, corners[2]);
        } else {
            for (int i = 0; i < 3; i++) {
                corners[i] = read_corner(r);
            }
            km_front_seed(&front, corners);
        }
        corners += front.has_grown ? 3 : 0;
        r->failed |= front.count > KM_MESH_EDGES_PER_TRIANGLE * r->frame.triangle_count;
    }
}

km_status km_mesh_decode(km_mesh_decoder *decoder, const uint8_t *bytes, size_t size, km_mesh_frame *frame,
                         km_error *error) {
    *frame = (km_mesh_frame){.values = decoder->values, .triangles = decoder->triangles};
    size_t bound = km_mesh_content_bound(decoder->most_vertices, decoder->most_triangles);
    unsigned long long stated = ZSTD_getFrameContentSize(bytes, size);
    if (stated > bound ||
        ZSTD_decompressDCtx(decoder->zstd, decoder->content, stated, bytes, size) != stated) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "a mesh is damaged: it does not decompress");
    }
    reading r = {.frame = *frame, .values = decoder->values};
    if (!read_header(decoder, stated, &r)) {
        return KM_FAIL(error, KM_ERROR_FORMAT,
                       "a mesh is damaged, or has more than the %u vertices and %u triangles announced",
                       decoder->most_vertices, decoder->most_triangles);
    }
    read_triangles(decoder, &r);
    for (int i = 0; i < KM_MESH_LANES; i++) {
        r.failed |= r.lanes[i].failed || r.lanes[i].next != r.lanes[i].end;
    }
    if (r.failed || r.vertex_count != r.frame.vertex_count) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "a mesh is damaged: its triangles do not fit its counts");
    }
    *frame = r.frame;
    return KM_OK;
}
