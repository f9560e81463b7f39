// Kinemesh's basis stream. Decoding includes expanding the points on the CPU, which a browser leaves to its
// GPU.
#include "base/fail.h"
#include "base/memory.h"
#include "codec/coefficients.h"
#include "loadtest/bench/codec.h"

typedef struct basis_stream {
    const km_character *character;
    const km_character_info *info;
    uint32_t precision;
    km_basis *basis;
    km_coefficient_state sender, receiver;
    float coefficients[KM_MAX_COMPONENTS];
    uint8_t frame[KM_COEFFICIENT_FRAME_BOUND];
    size_t size;
    int16_t *decoded;
} basis_stream;

static km_status open_basis(km_codec_setup setup, void **opened, size_t *setup_bytes, km_error *error) {
    const km_character_info *info = setup.info;
    basis_stream *stream = *opened = KM_NEW(basis_stream, 1);
    stream->character = setup.character;
    stream->info = info;
    stream->precision = (uint32_t)setup.setting;
    stream->decoded = KM_NEW(int16_t, 3 * (size_t)info->point_stride);
    *setup_bytes = info->basis_size;
    KM_TRY(km_basis_open(info->basis, info->basis_size, info->point_count, &stream->basis, error));
    if (km_basis_component_count(stream->basis) != info->component_count) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "its basis is for other frames. Build the character again.");
    }
    return KM_OK;
}

static void blend_basis(void *opened, const km_pose *pose) {
    basis_stream *stream = opened;
    km_pose_coefficients(stream->character, pose, stream->coefficients);
}

static km_status encode_basis(void *opened, const int16_t *points, size_t *size, km_error *error) {
    (void)points;
    (void)error;
    basis_stream *stream = opened;
    *size = stream->size =
        km_coefficients_encode(&stream->sender, stream->coefficients, stream->info->component_count,
                               stream->precision, stream->frame);
    return KM_OK;
}

static km_status decode_basis(void *opened, km_error *error) {
    basis_stream *stream = opened;
    float received[KM_MAX_COMPONENTS];
    KM_TRY(km_coefficients_decode(&stream->receiver, stream->frame, stream->size,
                                  stream->info->component_count, received, error));
    km_basis_expand(stream->basis, received, stream->decoded);
    return KM_OK;
}

static void read_basis(void *opened, float *points) {
    basis_stream *stream = opened;
    for (size_t index = 0; index < 3 * (size_t)stream->info->point_stride; index++) {
        points[index] = stream->decoded[index];
    }
}

static void close_basis(void *opened) {
    basis_stream *stream = opened;
    km_basis_close(stream->basis);
    free(stream->decoded);
    free(stream);
}

const km_codec km_basis_codec = {
    .name = "Kinemesh basis stream",
    .key = "basis",
    .knob = KM_KNOB_PRECISION,
    .open = open_basis,
    .blend = blend_basis,
    .encode = encode_basis,
    .decode = decode_basis,
    .read = read_basis,
    .close = close_basis,
};
