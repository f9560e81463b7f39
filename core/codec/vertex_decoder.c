#include "codec/vertex_decoder.h"

#include "base/fail.h"
#include "codec/corrections.h"
#include "codec/vertex_kernels.h"

#include <stdlib.h>
#include <string.h>
#include <zstd.h>

typedef struct frame_header {
    bool is_key;
    uint8_t sequence;
    uint8_t precision;
    uint32_t group_count;
} frame_header;

struct km_vertex_decoder {
    const km_vertex_model *model;
    const km_vertex_kernels *kernels;
    ZSTD_DCtx *zstd;
    uint8_t *packed;
    km_lanes *moves; // The corrections, until the kernels replace them.
    int16_t *points;
    frame_header last; // Of the last good frame.
    bool in_step;      // False before the first key frame and after a failure.
};

km_status km_vertex_decoder_create(const km_vertex_model *model, km_kernels kernels,
                                   km_vertex_decoder **decoder, km_error *error) {
    km_vertex_decoder *made = calloc(1, sizeof *made);
    if (made) {
        size_t stride = km_vertex_model_point_stride(model);
        made->model = model;
        made->kernels = km_vertex_kernels_for(kernels);
        made->zstd = ZSTD_createDCtx();
        made->packed = malloc(km_corrections_bound(model->point_count));
        made->moves = calloc(stride, sizeof *made->moves);
        made->points = calloc(3 * stride, sizeof *made->points);
    }
    if (!made || !made->zstd || !made->packed || !made->moves || !made->points) {
        km_vertex_decoder_free(made);
        *decoder = NULL;
        return KM_FAIL(error, KM_ERROR_MEMORY, "no memory for a decoder of %u points", model->point_count);
    }
    *decoder = made;
    return KM_OK;
}

void km_vertex_decoder_free(km_vertex_decoder *decoder) {
    if (decoder) {
        ZSTD_freeDCtx(decoder->zstd);
        free(decoder->packed);
        free(decoder->moves);
        free(decoder->points);
        free(decoder);
    }
}

static km_status damaged(km_error *error, const char *cause) {
    return KM_FAIL(error, KM_ERROR_FORMAT, "a frame of the vertex stream is damaged: %s", cause);
}

static km_status read_header(const km_vertex_model *model, km_byte_reader *reader, frame_header *header,
                             km_error *error) {
    uint8_t flags = km_read_byte(reader);
    if (flags & ~(KM_FRAME_KEY | KM_FRAME_PARTIAL)) {
        return KM_FAIL(error, KM_ERROR_VERSION, "a frame of the vertex stream has unknown flags 0x%02x",
                       flags);
    }
    header->is_key = flags & KM_FRAME_KEY;
    header->sequence = km_read_byte(reader);
    header->precision = km_read_byte(reader);
    header->group_count = flags & KM_FRAME_PARTIAL ? km_read_varint(reader) : model->group_count;
    if (reader->failed || header->precision == 0 || header->group_count == 0 ||
        header->group_count > model->group_count) {
        return damaged(error, "its header is cut off or out of range");
    }
    return KM_OK;
}

static bool follows_on(const km_vertex_decoder *decoder, frame_header header) {
    return decoder->in_step && header.sequence == (uint8_t)(decoder->last.sequence + 1) &&
           header.group_count == decoder->last.group_count;
}

// Replaces `reader` with one over the bytes that it held compressed.
static km_status decompress(km_vertex_decoder *decoder, km_byte_reader *reader, km_error *error) {
    static const uint8_t magic[] = {0x28, 0xb5, 0x2f, 0xfd}; // zstd's older formats allocate as they decode.
    size_t size = (size_t)(reader->end - reader->next);
    if (size < sizeof magic || memcmp(reader->next, magic, sizeof magic) != 0 ||
        ZSTD_findFrameCompressedSize(reader->next, size) != size) {
        return damaged(error, "it does not hold exactly one zstd frame");
    }
    if (ZSTD_getFrameContentSize(reader->next, size) == ZSTD_CONTENTSIZE_UNKNOWN) {
        return damaged(error, "its zstd frame does not give its size");
    }
    size_t room = km_corrections_bound(decoder->model->point_count);
    size_t packed_size = ZSTD_decompressDCtx(decoder->zstd, decoder->packed, room, reader->next, size);
    if (ZSTD_isError(packed_size)) {
        return damaged(error, ZSTD_getErrorName(packed_size));
    }
    *reader = (km_byte_reader){.next = decoder->packed, .end = decoder->packed + packed_size};
    return KM_OK;
}

static void move_points(km_vertex_decoder *decoder, frame_header header) {
    km_tier_pass pass = {
        .predictors = decoder->model->groups,
        .stride = km_vertex_model_point_stride(decoder->model),
        .points = decoder->points,
        .moves = decoder->moves,
        .corrections = decoder->moves,
    };
    if (header.is_key) {
        memset(decoder->points, 0, 3 * sizeof(int16_t) * pass.stride);
    }
    for (const km_tier *tier = decoder->model->tiers; pass.end_group < header.group_count; tier++) {
        km_enter_tier(&pass, *tier, header.group_count, header.precision);
        decoder->kernels->decode(&pass);
    }
}

static km_status decode(km_vertex_decoder *decoder, const uint8_t *frame, size_t size, km_error *error) {
    if (size == 0) {
        return damaged(error, "it is empty");
    }
    km_byte_reader reader = {.next = frame, .end = frame + size};
    frame_header header;
    KM_TRY(read_header(decoder->model, &reader, &header, error));
    if (!header.is_key && !follows_on(decoder, header)) {
        return KM_FAIL(
            error, KM_ERROR_INVALID,
            "a frame of the vertex stream builds on one that was not decoded: a key frame is needed");
    }
    KM_TRY(decompress(decoder, &reader, error));
    if (!km_unpack_corrections(reader, km_points_in(decoder->model, header.group_count), decoder->moves)) {
        return damaged(error, "a correction is cut off or out of range");
    }
    move_points(decoder, header);
    decoder->last = header;
    return KM_OK;
}

km_status km_vertex_decode(km_vertex_decoder *decoder, const uint8_t *frame, size_t size, km_error *error) {
    km_status status = decode(decoder, frame, size, error);
    decoder->in_step = status == KM_OK;
    return status;
}

const int16_t *km_vertex_decoder_points(const km_vertex_decoder *decoder) {
    return decoder->points;
}

uint32_t km_vertex_decoder_detail(const km_vertex_decoder *decoder) {
    return km_points_in(decoder->model, decoder->last.group_count);
}
