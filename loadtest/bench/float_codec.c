// Three floats a point, uncompressed. Encoding is the conversion, and decoding a copy.
#include "base/memory.h"
#include "loadtest/bench/codec.h"

typedef struct float_stream {
    const km_character_info *info;
    float *sent, *received;
} float_stream;

static km_status open_float(km_codec_setup setup, void **opened, size_t *setup_bytes, km_error *error) {
    (void)error;
    float_stream *stream = *opened = KM_NEW(float_stream, 1);
    stream->info = setup.info;
    stream->sent = KM_NEW(float, 3 * (size_t)stream->info->point_count);
    stream->received = KM_NEW(float, 3 * (size_t)stream->info->point_count);
    *setup_bytes = 0;
    return KM_OK;
}

static km_status encode_float(void *opened, const int16_t *points, size_t *size, km_error *error) {
    (void)error;
    float_stream *stream = opened;
    size_t count = stream->info->point_count, stride = stream->info->point_stride;
    for (size_t axis = 0; axis < 3; axis++) {
        for (size_t point = 0; point < count; point++) {
            stream->sent[axis * count + point] = points[axis * stride + point];
        }
    }
    *size = 3 * count * sizeof(float);
    return KM_OK;
}

static km_status decode_float(void *opened, km_error *error) {
    (void)error;
    float_stream *stream = opened;
    memcpy(stream->received, stream->sent, 3 * sizeof(float) * stream->info->point_count);
    return KM_OK;
}

static void read_float(void *opened, float *points) {
    float_stream *stream = opened;
    size_t count = stream->info->point_count;
    for (size_t axis = 0; axis < 3; axis++) {
        memcpy(points + axis * stream->info->point_stride, stream->received + axis * count,
               count * sizeof(float));
    }
}

static void close_float(void *opened) {
    float_stream *stream = opened;
    free(stream->received);
    free(stream->sent);
    free(stream);
}

const km_codec km_float_codec = {
    .name = "float32",
    .key = "float32",
    .knob = KM_KNOB_NONE,
    .open = open_float,
    .encode = encode_float,
    .decode = decode_float,
    .read = read_float,
    .close = close_float,
};
