#include "tests/codec/samples.h"

#include "codec/varint.h"

float test_body_unit(test_body body) {
    return body.height / 16000;
}

uint32_t test_stride(uint32_t point_count) {
    return (point_count + 31) / 32 * 32;
}

void test_body_pose(test_body body, uint32_t frame, km_vec3 *positions) {
    km_random places = {1}, jumps = {frame + 2};
    float seconds = (float)frame / 30;
    for (uint32_t point = 0; point < body.point_count; point++) {
        float up = km_random_between(&places, 0, 1), around = km_random_between(&places, -KM_PI, KM_PI);
        float radius = 0.1f + 0.01f * sinf(9 * up + 2 * around - 5.3f * seconds);
        km_vec3 on_tube = km_turn(km_yaw_of(around + up * sinf(2.9f * seconds)), (km_vec3){radius, up, 0});
        km_vec3 sway = {0.2f * up * sinf(3 * up - 4 * seconds), 0.05f * sinf(7.1f * seconds),
                        0.2f * up * up * cosf(3.3f * seconds)};
        km_vec3 jump;
        jump.x = km_random_between(&jumps, -1, 1);
        jump.y = km_random_between(&jumps, -1, 1);
        jump.z = km_random_between(&jumps, -1, 1);
        positions[point] = km_add_scaled(km_scale(km_add(on_tube, sway), body.height), jump, body.roughness);
    }
}

km_buffer test_body_fit(test_body body, uint32_t *order) {
    km_vec3 *positions = KM_NEW(km_vec3, (size_t)body.training_frames * body.point_count);
    for (uint32_t frame = 0; frame < body.training_frames; frame++) {
        test_body_pose(body, frame, positions + (size_t)frame * body.point_count);
    }
    km_training_run run = {body.training_frames, positions};
    km_vertex_training training = {body.point_count, test_body_unit(body), body.height, 1, &run};
    km_buffer model = {0};
    km_vertex_model_fit(&training, order, &model);
    free(positions);
    return model;
}

void test_body_points(test_body body, const uint32_t *order, uint32_t frame, int16_t *points) {
    km_vec3 *positions = KM_NEW(km_vec3, body.point_count);
    test_body_pose(body, frame, positions);
    size_t stride = test_stride(body.point_count);
    for (uint32_t point = 0; point < body.point_count; point++) {
        km_vec3 units = km_scale(positions[order[point]], 1 / test_body_unit(body));
        points[point] = (int16_t)lrintf(units.x);
        points[stride + point] = (int16_t)lrintf(units.y);
        points[2 * stride + point] = (int16_t)lrintf(units.z);
    }
    free(positions);
}

// Below 2^bits, with small numbers as likely as large ones.
static uint32_t any_size(km_random *random, uint32_t bits) {
    return km_random_below(random, 1U << km_random_below(random, bits + 1));
}

km_buffer test_wild_model(km_random *random, uint32_t point_count) {
    enum { HEADER_ROOM = 160, POINT_ROOM = 30 };
    km_buffer model = {0};
    km_buffer_append(&model, "KMVS\1", 5);
    uint8_t *end = km_buffer_grow(&model, HEADER_ROOM + (size_t)point_count * POINT_ROOM);
    end = km_write_varint(end, point_count);
    end = km_write_varint(end, any_size(random, 16));
    end = km_write_varint(end, any_size(random, 16));
    uint32_t group_count = (point_count + 15) / 16;
    uint32_t tier_count = 1 + km_random_below(random, KM_MIN(group_count, 16));
    end = km_write_varint(end, tier_count);
    for (uint32_t tier = 1; tier <= tier_count; tier++) {
        end = km_write_varint(end, group_count * tier / tier_count);
        end = km_write_varint(end, any_size(random, 16));
    }
    for (uint32_t point = 16; point < point_count; point++) {
        uint32_t room = point / 16 * 16;
        for (int k = 0; k < 6; k++) {
            uint32_t gap = km_random_below(random, room);
            room -= gap;
            end = km_write_varint(end, gap);
            *end++ = (uint8_t)any_size(random, 8);
        }
    }
    model.size = (size_t)(end - model.bytes);
    return model;
}

void test_wild_points(km_random *random, uint32_t point_count, int16_t *points) {
    bool to_the_ends = km_random_below(random, 8) == 0;
    uint32_t spread = 1 + any_size(random, 16);
    for (size_t axis = 0; axis < 3; axis++) {
        int16_t *plane = points + axis * test_stride(point_count);
        for (uint32_t point = 0; point < point_count; point++) {
            uint32_t change = km_random_below(random, spread);
            int32_t end = change % 2 ? INT16_MIN : INT16_MAX;
            plane[point] =
                (int16_t)(to_the_ends ? end : plane[point] + (int32_t)change - (int32_t)spread / 2);
        }
    }
}

void test_wild_settings(km_random *random, uint32_t point_count, km_vertex_encoder *encoder) {
    switch (km_random_below(random, 16)) {
    case 0:
        km_vertex_encoder_request_key(encoder);
        break;
    case 1:
        km_vertex_encoder_set_precision(encoder, any_size(random, 9));
        break;
    case 2:
        km_vertex_encoder_set_detail(encoder, km_random_below(random, 2 * point_count));
        break;
    default:
        break;
    }
}
