// Fitting the vertex stream's predictor to a character, at build time.
#ifndef KM_CODEC_VERTEX_FIT_H
#define KM_CODEC_VERTEX_FIT_H

#include "base/memory.h"
#include "base/vector.h"
#include "codec/vertex_model.h"

// Consecutive frames at the character's rate, in its own frame (root motion removed), in metres.
typedef struct km_training_run {
    uint32_t frame_count;
    const km_vec3 *positions; // frame_count * point_count
} km_training_run;

typedef struct km_vertex_training {
    uint32_t point_count; // From 1 to KM_MAX_STREAM_POINTS.
    float point_unit;     // Metres per step of the 16-bit points that the encoder will be given.
    float height;         // Of the character, in metres.
    uint32_t run_count;   // At least one, with at least one frame.
    const km_training_run *runs;
} km_vertex_training;

// What the errors of 1 mm RMS and 3 mm at worst are multiplied by for a character `height` metres tall: 1, or
// less for a small one.
float km_vertex_error_scale(float height);

// Chooses the order in which points are sent, and appends the model to `model`. order[i] is the training
// point that comes i-th; the encoder and the model number points by that i. Uses every core.
void km_vertex_model_fit(const km_vertex_training *training, uint32_t *order, km_buffer *model);

#endif
