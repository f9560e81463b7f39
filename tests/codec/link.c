#include "tests/codec/link.h"

#include "tests/support/test.h"

#include <math.h>

test_link test_link_open(km_buffer model, km_kernels kernels) {
    test_link link = {0};
    km_error error;
    assert_ok(km_vertex_model_open(model.bytes, model.size, &link.model, &error), error);
    assert_ok(km_vertex_decoder_create(link.model, kernels, &link.decoder, &error), error);
    link.point_count = km_vertex_model_point_count(link.model);
    link.stride = km_vertex_model_point_stride(link.model);
    link.points_size = 3 * link.stride * sizeof(int16_t);
    link.workspace = km_vertex_workspace_create(link.point_count, kernels);
    link.encoder = km_vertex_encoder_create(link.model);
    link.points = km_allocate(link.points_size, 1);
    link.frame = km_allocate(km_vertex_model_frame_bound(link.model), 1);
    return link;
}

void test_link_close(test_link *link) {
    free(link->frame);
    free(link->points);
    km_vertex_encoder_free(link->encoder);
    km_vertex_workspace_free(link->workspace);
    km_vertex_decoder_free(link->decoder);
    km_vertex_model_close(link->model);
}

void test_link_encode(test_link *link) {
    link->frame_size = km_vertex_encode(link->encoder, link->workspace, link->points, link->frame);
}

test_errors test_link_send(test_link *link) {
    km_error error;
    test_link_encode(link);
    assert_ok(km_vertex_decode(link->decoder, link->frame, link->frame_size, &error), error);
    const int16_t *decoded = km_vertex_decoder_points(link->decoder);
    uint32_t count = km_vertex_decoder_detail(link->decoder);
    double sum = 0, worst = 0;
    for (uint32_t point = 0; point < count; point++) {
        double squared = 0;
        for (size_t index = point; index < 3 * link->stride; index += link->stride) {
            double difference = decoded[index] - link->points[index];
            squared += difference * difference;
        }
        sum += squared;
        worst = fmax(worst, squared);
    }
    return (test_errors){sqrt(sum / count), sqrt(worst)};
}
