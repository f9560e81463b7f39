// The frames of the basis stream. docs/basis-stream.md gives the format. Needs only libc.
#ifndef KM_CODEC_COEFFICIENTS_H
#define KM_CODEC_COEFFICIENTS_H

#include "codec/basis.h"

enum { KM_COEFFICIENT_FRAME_BOUND = 1 + KM_MAX_COMPONENTS / 16 + 3 * KM_MAX_COMPONENTS + 16 };

// One end of a stream. Start from {0}; setting `precision` to 0 makes, or waits for, a key frame.
typedef struct km_coefficient_state {
    uint32_t precision;
    int32_t last[KM_MAX_COMPONENTS];
} km_coefficient_state;

// `count` is a multiple of 8 and `precision` from 1 to 255. `frame` has room for KM_COEFFICIENT_FRAME_BOUND
// bytes. Returns how many were used. Every frame must reach the decoder, in order.
size_t km_coefficients_encode(km_coefficient_state *state, const float *coefficients, uint32_t count,
                              uint32_t precision, uint8_t *frame);

// Safe on any bytes. After a failure only a key frame is accepted.
km_status km_coefficients_decode(km_coefficient_state *state, const uint8_t *frame, size_t size,
                                 uint32_t count, float *coefficients, km_error *error);

#endif
