// Turns the frames of a vertex stream back into points. Needs only libc and zstd.
#ifndef KM_CODEC_VERTEX_DECODER_H
#define KM_CODEC_VERTEX_DECODER_H

#include "base/cpu.h"
#include "codec/vertex_model.h"

// One for each character that is received. One thread at a time.
typedef struct km_vertex_decoder km_vertex_decoder;

// Fails only for lack of memory. The points do not depend on `kernels`: pass km_best_kernels().
km_status km_vertex_decoder_create(const km_vertex_model *model, km_kernels kernels,
                                   km_vertex_decoder **decoder, km_error *error);
void km_vertex_decoder_free(km_vertex_decoder *decoder); // Harmless on NULL.

// Decodes the next frame. Safe on any bytes, and allocates nothing. After a failure the points are still the
// last good frame's, and only a key frame is accepted.
km_status km_vertex_decode(km_vertex_decoder *decoder, const uint8_t *frame, size_t size, km_error *error);

// The last frame's points, laid out as km_pose_blend() gives them; zeros before the first. The pointer holds
// as long as the decoder.
const int16_t *km_vertex_decoder_points(const km_vertex_decoder *decoder);

// How many points the last frame held: its level of detail. The others are zero.
uint32_t km_vertex_decoder_detail(const km_vertex_decoder *decoder);

#endif
