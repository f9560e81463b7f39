// Seeded inputs for the codec's tests: a body that bends as a real one would, and models that no fit would
// give.
#ifndef KM_TESTS_CODEC_SAMPLES_H
#define KM_TESTS_CODEC_SAMPLES_H

#include "base/random.h"
#include "codec/vertex_encoder.h"
#include "codec/vertex_fit.h"

// An upright tube that sways, twists and ripples, sampled at random places.
typedef struct test_body {
    uint32_t point_count;
    float height;    // Metres.
    float roughness; // Metres that each coordinate jumps about by, at random, from frame to frame.
    uint32_t training_frames;
} test_body;

float test_body_unit(test_body body);

// `positions` gets point_count positions in metres. They depend only on the arguments.
void test_body_pose(test_body body, uint32_t frame, km_vec3 *positions);

// Fits a model to the body's first frames. `order` gets point_count numbers.
km_buffer test_body_fit(test_body body, uint32_t *order);

// The pose as km_pose_blend() would give it.
void test_body_points(test_body body, const uint32_t *order, uint32_t frame, int16_t *points);

uint32_t test_stride(uint32_t point_count);

// A valid model with any neighbours, weights, tiers and steps that the format allows.
km_buffer test_wild_model(km_random *random, uint32_t point_count);

// Changes `points` by a little, by a lot, or to the ends of their range.
void test_wild_points(km_random *random, uint32_t point_count, int16_t *points);

// Now and then asks for a key frame, or changes the precision or the level of detail.
void test_wild_settings(km_random *random, uint32_t point_count, km_vertex_encoder *encoder);

#endif
