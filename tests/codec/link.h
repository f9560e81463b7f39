// An encoder joined to a decoder, with the buffers between them.
#ifndef KM_TESTS_CODEC_LINK_H
#define KM_TESTS_CODEC_LINK_H

#include "base/memory.h"
#include "codec/vertex_decoder.h"
#include "codec/vertex_encoder.h"

typedef struct test_link {
    km_vertex_model *model;
    km_vertex_workspace *workspace;
    km_vertex_encoder *encoder;
    km_vertex_decoder *decoder;
    uint32_t point_count;
    size_t stride;
    size_t points_size; // In bytes.
    int16_t *points;    // What is encoded next.
    uint8_t *frame;     // What was encoded last.
    size_t frame_size;
} test_link;

// The decoded points' distances from `points`, in point units.
typedef struct test_errors {
    double rms, worst;
} test_errors;

// These fail the test on any error.
test_link test_link_open(km_buffer model, km_kernels kernels);
void test_link_close(test_link *link);
void test_link_encode(test_link *link);
test_errors test_link_send(test_link *link); // Encodes, decodes, and measures the points that were sent.

#endif
