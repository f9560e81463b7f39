// Kinemesh's vertex stream.
#include "base/fail.h"
#include "base/memory.h"
#include "codec/vertex_decoder.h"
#include "codec/vertex_encoder.h"
#include "loadtest/bench/codec.h"

typedef struct vertex_stream {
    km_vertex_model *model;
    km_vertex_workspace *workspace;
    km_vertex_encoder *encoder;
    km_vertex_decoder *decoder;
    uint8_t *frame;
    size_t size;
} vertex_stream;

static km_status open_vertex(km_codec_setup setup, void **opened, size_t *setup_bytes, km_error *error) {
    const km_character_info *info = setup.info;
    vertex_stream *stream = *opened = KM_NEW(vertex_stream, 1);
    KM_TRY(km_vertex_model_open(info->stream_model, info->stream_model_size, &stream->model, error));
    if (km_vertex_model_point_count(stream->model) != info->point_count) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "its model is for another mesh. Build the character again.");
    }
    stream->workspace = km_vertex_workspace_create(info->point_count, setup.kernels);
    stream->encoder = km_vertex_encoder_create(stream->model);
    km_vertex_encoder_set_precision(stream->encoder, (uint32_t)setup.setting);
    stream->frame = KM_NEW(uint8_t, km_vertex_model_frame_bound(stream->model));
    *setup_bytes = info->stream_model_size;
    return km_vertex_decoder_create(stream->model, setup.kernels, &stream->decoder, error);
}

static km_status encode_vertex(void *opened, const int16_t *points, size_t *size, km_error *error) {
    (void)error;
    vertex_stream *stream = opened;
    *size = stream->size = km_vertex_encode(stream->encoder, stream->workspace, points, stream->frame);
    return KM_OK;
}

static km_status decode_vertex(void *opened, km_error *error) {
    vertex_stream *stream = opened;
    return km_vertex_decode(stream->decoder, stream->frame, stream->size, error);
}

static void read_vertex(void *opened, float *points) {
    vertex_stream *stream = opened;
    const int16_t *decoded = km_vertex_decoder_points(stream->decoder);
    size_t count = 3 * (size_t)km_vertex_model_point_stride(stream->model);
    for (size_t index = 0; index < count; index++) {
        points[index] = decoded[index];
    }
}

static void close_vertex(void *opened) {
    vertex_stream *stream = opened;
    free(stream->frame);
    km_vertex_decoder_free(stream->decoder);
    km_vertex_encoder_free(stream->encoder);
    km_vertex_workspace_free(stream->workspace);
    km_vertex_model_close(stream->model);
    free(stream);
}

const km_codec km_vertex_codec = {
    .name = "Kinemesh vertex stream",
    .key = "vertex",
    .knob = KM_KNOB_PRECISION,
    .open = open_vertex,
    .encode = encode_vertex,
    .decode = decode_vertex,
    .read = read_vertex,
    .close = close_vertex,
};
