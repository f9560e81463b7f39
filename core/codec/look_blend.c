#include "codec/look_blend.h"

#include <kinemesh/looks.h>

// Flows are smooth, so they are looked up only at the ends of each run of this many pixels.
enum { RUN = 4, CHANNELS = 4 };

typedef float colour __attribute__((vector_size(CHANNELS * sizeof(float))));
typedef int32_t whole_colour __attribute__((vector_size(CHANNELS * sizeof(int32_t))));

// From 0 to 1 over a picture, from its top left.
typedef struct place {
    float x, y;
} place;

static inline colour pixel(km_picture picture, uint32_t x, uint32_t y) {
    const uint8_t *p = picture.rgba + CHANNELS * ((size_t)y * picture.width + x);
    return __builtin_convertvector((whole_colour){p[0], p[1], p[2], p[3]}, colour);
}

static inline float within(float position, uint32_t count) {
    position = position * (float)count - 0.5f;
    return position > 0 ? (position < (float)(count - 1) ? position : (float)(count - 1)) : 0;
}

static inline colour sample(km_picture picture, place at) {
    float x = within(at.x, picture.width), y = within(at.y, picture.height);
    uint32_t left = (uint32_t)x, top = (uint32_t)y, right = left + (left + 1 < picture.width),
             bottom = top + (top + 1 < picture.height);
    colour upper = pixel(picture, left, top), lower = pixel(picture, left, bottom);
    upper += (pixel(picture, right, top) - upper) * (x - (float)left);
    lower += (pixel(picture, right, bottom) - lower) * (x - (float)left);
    return upper + (lower - upper) * (y - (float)top);
}

// Where each texture has what the blend has at `at`.
static void find_sources(const km_blend_term *terms, uint32_t count, float flow_unit, place at,
                         place *sources) {
    place mean = {0};
    for (uint32_t i = 0; i < count; i++) {
        colour steps = terms[i].flow.rgba ? sample(terms[i].flow, at) - (float)KM_FLOW_ZERO : (colour){0};
        sources[i] = (place){steps[0] * flow_unit, -steps[1] * flow_unit};
        mean = (place){mean.x + terms[i].weight * sources[i].x, mean.y + terms[i].weight * sources[i].y};
    }
    for (uint32_t i = 0; i < count; i++) {
        sources[i] = (place){at.x + sources[i].x - mean.x, at.y + sources[i].y - mean.y};
    }
}

static inline void mix_pixel(const km_blend_term *terms, uint32_t count, const place *from, const place *to,
                             float share, uint8_t *rgba) {
    colour sum = {0.5f, 0.5f, 0.5f, 0.5f};
    for (uint32_t i = 0; i < count; i++) {
        place at = {from[i].x + (to[i].x - from[i].x) * share, from[i].y + (to[i].y - from[i].y) * share};
        sum += terms[i].weight * sample(terms[i].texture, at);
    }
    whole_colour rounded = __builtin_convertvector(sum, whole_colour);
    for (int c = 0; c < CHANNELS; c++) {
        rgba[c] = (uint8_t)(rounded[c] < UINT8_MAX ? rounded[c] : UINT8_MAX);
    }
}

void km_blend_looks(const km_blend_term *terms, uint32_t count, float flow_unit, uint32_t width,
                    uint32_t height, uint8_t *rgba, ptrdiff_t stride) {
    place ends[2][KM_MAX_MIXED_LOOKS];
    for (uint32_t y = 0; y < height; y++) {
        uint8_t *row = rgba + (ptrdiff_t)y * stride;
        float down = ((float)y + 0.5f) / (float)height;
        find_sources(terms, count, flow_unit, (place){0.5f / (float)width, down}, ends[0]);
        for (uint32_t x = 0; x < width; x++) {
            place *from = ends[x / RUN % 2], *to = ends[1 - x / RUN % 2];
            if (x % RUN == 0) {
                find_sources(terms, count, flow_unit, (place){((float)(x + RUN) + 0.5f) / (float)width, down},
                             to);
            }
            mix_pixel(terms, count, from, to, (float)(x % RUN) / RUN, row + CHANNELS * (size_t)x);
        }
    }
}
