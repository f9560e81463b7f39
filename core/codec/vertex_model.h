// What both ends of a vertex stream are set up from: the predictor fitted to one character.
// docs/vertex-stream.md gives the format. Needs only libc.
#ifndef KM_CODEC_VERTEX_MODEL_H
#define KM_CODEC_VERTEX_MODEL_H

#include <kinemesh/error.h>

#include <stddef.h>
#include <stdint.h>

#define KM_MAX_STREAM_POINTS (1U << 22)
#define KM_NORMAL_PRECISION 16 // A frame's steps and errors are the model's times its precision over this.

// Immutable: any number of encoders and decoders, on any threads, may share one. It must outlive them.
typedef struct km_vertex_model km_vertex_model;

// Reads km_character_info.stream_model, and keeps no pointer into it. Safe on any bytes.
km_status km_vertex_model_open(const uint8_t *bytes, size_t size, km_vertex_model **model, km_error *error);

// Harmless on NULL.
void km_vertex_model_close(km_vertex_model *model);

uint32_t km_vertex_model_point_count(const km_vertex_model *model);

// The point count, rounded up to a multiple of 32. An array of points holds 3 * stride values: all x, then
// all y, then all z, each padded with zeros.
uint32_t km_vertex_model_point_stride(const km_vertex_model *model);

// No frame has more bytes than this.
size_t km_vertex_model_frame_bound(const km_vertex_model *model);

#endif
