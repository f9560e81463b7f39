#include "codec/look_blend.h"

#include <kinemesh/looks.h>

#include <string.h>

// Flows are smooth, so they are looked up only at the ends of each run of this many pixels.
enum { RUN = 8, CHANNELS = 4, WHOLE = 256 };

// From 0 to 1 over a picture, from its top left.
typedef struct place {
    float x, y;
} place;

// The four pixels round a place, and how far it lies from the first, in 256ths.
typedef struct square {
    const uint8_t *upper, *lower;
    size_t right; // Bytes to the next column.
    uint32_t across, down;
} square;

// A pixel's four bytes, each in 16 bits of its own, so that one multiplication weighs them all.
typedef uint64_t lanes;
static const lanes LOW_BYTES = 0x00ff00ff00ff00ff, HALVES = 0x0080008000800080;

static inline lanes spread(const uint8_t *rgba) {
    uint32_t bytes;
    memcpy(&bytes, rgba, sizeof bytes);
    return (bytes | (lanes)bytes << 24) & LOW_BYTES;
}

static inline lanes between(lanes a, lanes b, uint32_t share) {
    return (a * (WHOLE - share) + b * share + HALVES) / WHOLE & LOW_BYTES;
}

// In 256ths of a pixel from the first one's centre.
static inline uint32_t within(float position, uint32_t count) {
    float steps = (position * (float)count - 0.5f) * WHOLE + 0.5f, most = (float)(WHOLE * (count - 1));
    return (uint32_t)(steps > 0 ? (steps < most ? steps : most) : 0);
}

static inline square square_at(km_picture picture, place at) {
    uint32_t x = within(at.x, picture.width), y = within(at.y, picture.height);
    const uint8_t *upper = picture.rgba + CHANNELS * ((size_t)(y / WHOLE) * picture.width + x / WHOLE);
    return (square){upper, upper + (y % WHOLE ? (size_t)CHANNELS * picture.width : 0),
                    x % WHOLE ? CHANNELS : 0, x % WHOLE, y % WHOLE};
}

static inline lanes colour_at(km_picture texture, place at) {
    square s = square_at(texture, at);
    return between(between(spread(s.upper), spread(s.upper + s.right), s.across),
                   between(spread(s.lower), spread(s.lower + s.right), s.across), s.down);
}

static float steps_in(square s, size_t channel) {
    uint32_t upper = s.upper[channel] * (WHOLE - s.across) + s.upper[s.right + channel] * s.across,
             lower = s.lower[channel] * (WHOLE - s.across) + s.lower[s.right + channel] * s.across;
    return (float)(upper * (WHOLE - s.down) + lower * s.down) / (WHOLE * WHOLE) - KM_FLOW_ZERO;
}

static place flow_at(km_picture flow, float flow_unit, place at) {
    square s = square_at(flow, at);
    return (place){steps_in(s, 0) * flow_unit, -steps_in(s, 1) * flow_unit};
}

// Where each texture has what the blend has at `at`.
static void find_sources(const km_blend_term *terms, uint32_t count, float flow_unit, place at,
                         place *sources) {
    place mean = {0};
    for (uint32_t i = 0; i < count; i++) {
        sources[i] = terms[i].flow.rgba ? flow_at(terms[i].flow, flow_unit, at) : (place){0};
        mean = (place){mean.x + terms[i].weight * sources[i].x, mean.y + terms[i].weight * sources[i].y};
    }
    for (uint32_t i = 0; i < count; i++) {
        sources[i] = (place){at.x + sources[i].x - mean.x, at.y + sources[i].y - mean.y};
    }
}

// Of one run, whose ends are at `from` and `to` in the texture.
static void add_run(km_picture texture, uint32_t weight, place from, place to, lanes *sums) {
    place step = {(to.x - from.x) / RUN, (to.y - from.y) / RUN};
    for (int i = 0; i < RUN; i++) {
        sums[i] +=
            weight * colour_at(texture, (place){from.x + step.x * (float)i, from.y + step.y * (float)i});
    }
}

static void blend_row(const km_blend_term *terms, const uint32_t *weights, uint32_t count, float flow_unit,
                      float down, uint32_t width, uint8_t *row) {
    place from[KM_MAX_MIXED_LOOKS], to[KM_MAX_MIXED_LOOKS] = {0};
    find_sources(terms, count, flow_unit, (place){0.5f / (float)width, down}, to);
    for (uint32_t x = 0; x < width; x += RUN) {
        memcpy(from, to, sizeof from);
        find_sources(terms, count, flow_unit, (place){((float)(x + RUN) + 0.5f) / (float)width, down}, to);
        lanes sums[RUN] = {0};
        for (uint32_t i = 0; i < count; i++) {
            add_run(terms[i].texture, weights[i], from[i], to[i], sums);
        }
        for (uint32_t i = 0; i < RUN && x + i < width; i++) {
            lanes mean = (sums[i] + HALVES) / WHOLE & LOW_BYTES;
            memcpy(row + CHANNELS * (size_t)(x + i), &(uint32_t){(uint32_t)(mean | mean >> 24)}, CHANNELS);
        }
    }
}

void km_blend_looks(const km_blend_term *terms, uint32_t count, float flow_unit, uint32_t width,
                    uint32_t height, uint8_t *rgba, ptrdiff_t stride) {
    uint32_t weights[KM_MAX_MIXED_LOOKS] = {WHOLE};
    for (uint32_t i = 1; i < count; i++) {
        uint32_t weight = (uint32_t)(terms[i].weight * WHOLE + 0.5f);
        weights[i] = weight < weights[0] ? weight : weights[0];
        weights[0] -= weights[i];
    }
    bool is_copy = count == 1 && terms->texture.width == width && terms->texture.height == height;
    for (uint32_t y = 0; y < height; y++) {
        uint8_t *row = rgba + (ptrdiff_t)y * stride;
        if (is_copy) {
            memcpy(row, terms->texture.rgba + (size_t)CHANNELS * width * y, (size_t)CHANNELS * width);
        } else {
            blend_row(terms, weights, count, flow_unit, ((float)y + 0.5f) / (float)height, width, row);
        }
    }
}
