// Turns blended points into the frames of a vertex stream.
#ifndef KM_CODEC_VERTEX_ENCODER_H
#define KM_CODEC_VERTEX_ENCODER_H

#include "base/cpu.h"
#include "codec/vertex_model.h"

// Scratch memory and a zstd context. Holds nothing between frames, so one serves all the encoders of a
// thread.
typedef struct km_vertex_workspace km_vertex_workspace;

// For models of up to `most_points` points. The bytes do not depend on `kernels`: pass km_best_kernels().
km_vertex_workspace *km_vertex_workspace_create(uint32_t most_points, km_kernels kernels);
void km_vertex_workspace_free(km_vertex_workspace *workspace); // Harmless on NULL.

// What one decoder holds: keep one for each character of each connection. One thread at a time, any thread.
typedef struct km_vertex_encoder km_vertex_encoder;

km_vertex_encoder *km_vertex_encoder_create(const km_vertex_model *model);
void km_vertex_encoder_free(km_vertex_encoder *encoder); // Harmless on NULL.

// Makes the next frame a key frame, which a decoder can start from. The first frame always is one.
void km_vertex_encoder_request_key(km_vertex_encoder *encoder);

// Scales the errors of later frames by precision / KM_NORMAL_PRECISION. Clamped to 1 to 255.
void km_vertex_encoder_set_precision(km_vertex_encoder *encoder, uint32_t precision);

// Sets the level of detail: later frames hold only the first `point_count` points, rounded up to a multiple
// of 16, and at most all. A change makes the next frame a key frame.
void km_vertex_encoder_set_detail(km_vertex_encoder *encoder, uint32_t point_count);

// Encodes the points of km_pose_blend() into `frame`, which has room for km_vertex_model_frame_bound() bytes,
// and returns how many it used. Cannot fail and allocates nothing. A frame builds on those encoded before it,
// so every one must reach the decoder, in order: to skip a pose, do not encode it.
size_t km_vertex_encode(km_vertex_encoder *encoder, km_vertex_workspace *workspace, const int16_t *points,
                        uint8_t *frame);

#endif
