#include "codec/coefficients.h"

#include "base/cpu.h"
#include "base/fail.h"
#include "base/vector.h"
#include "codec/vertex_model.h"

#include <string.h>

enum { GROUP = KM_COMPONENT_GROUP, WIDEST = 24 };
enum { LARGEST = 4000000 }; // Two of these are less than 2^23 apart.
// Adding this to a float leaves the nearest whole number in its low bits, which vectorises where lrintf()
// does not.
static const float ROUNDER = 0x1.8p23f;
enum { ROUNDER_BITS = 0x4b400000 };

static uint32_t width_of(uint32_t code) {
    return code < 14 ? code : code == 14 ? 16 : WIDEST;
}

static uint32_t code_for(uint32_t all_bits) {
    uint32_t width = all_bits ? 32 - (uint32_t)__builtin_clz(all_bits) : 0;
    return width < 14 ? width : width <= 16 ? 14 : 15;
}

static size_t header_size(uint32_t count) {
    return 1 + (count / GROUP + 1) / 2;
}

// May write up to 8 bytes beyond the group's own.
static uint8_t *pack_group(uint8_t *out, const uint32_t *numbers, uint32_t width) {
    uint64_t bits = 0;
    if (width <= 8) {
        for (uint32_t i = 0; i < GROUP; i++) {
            bits |= (uint64_t)numbers[i] << (i * width);
        }
        memcpy(out, &bits, sizeof bits);
        return out + width;
    }
    for (uint32_t i = 0, held = 0; i < GROUP; i++) {
        bits |= (uint64_t)numbers[i] << held;
        held += width;
        memcpy(out, &bits, sizeof bits);
        out += held / 8;
        bits >>= held / 8 * 8;
        held %= 8;
    }
    return out;
}

KM_CLONED_FOR_AVX2 size_t km_coefficients_encode(km_coefficient_state *state, const float *coefficients,
                                                 uint32_t count, uint32_t precision, uint8_t *frame) {
    memset(frame, 0, header_size(KM_MAX_COMPONENTS));
    if (state->precision != precision) {
        memset(state->last, 0, count * sizeof *state->last);
        state->precision = frame[0] = (uint8_t)precision;
    }
    float scale = (float)KM_NORMAL_PRECISION / (float)precision;
    uint32_t numbers[KM_MAX_COMPONENTS] = {0};
    for (size_t k = 0; k < count; k++) {
        float rounded = coefficients[k] * scale + ROUNDER;
        int32_t bits;
        memcpy(&bits, &rounded, sizeof bits);
        bits = bits < ROUNDER_BITS - LARGEST ? ROUNDER_BITS - LARGEST : bits;
        bits = bits > ROUNDER_BITS + LARGEST ? ROUNDER_BITS + LARGEST : bits;
        int32_t whole = bits - ROUNDER_BITS, change = whole - state->last[k];
        state->last[k] = whole;
        numbers[k] = (uint32_t)change << 1 ^ (uint32_t)(change >> 31);
    }
    uint8_t *out = frame + header_size(count);
    for (size_t group = 0; group < count / GROUP; group++) {
        uint32_t all_bits = 0;
        for (size_t k = 0; k < GROUP; k++) {
            all_bits |= numbers[group * GROUP + k];
        }
        uint32_t code = code_for(all_bits);
        frame[1 + group / 2] |= (uint8_t)(code << (4 * (group % 2)));
        out = pack_group(out, numbers + group * GROUP, width_of(code));
    }
    return (size_t)(out - frame);
}

static uint32_t group_width(const uint8_t *frame, uint32_t group) {
    return width_of(frame[1 + group / 2] >> (4 * (group % 2)) & 15);
}

static km_status check_frame(const km_coefficient_state *state, const uint8_t *frame, size_t size,
                             uint32_t count, km_error *error) {
    size_t wanted = header_size(count);
    for (uint32_t group = 0; size >= header_size(count) && group < count / GROUP; group++) {
        wanted += group_width(frame, group);
    }
    if (size != wanted) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "a frame of coefficients has %zu bytes, not %zu", size,
                       wanted);
    }
    return frame[0] || state->precision
               ? KM_OK
               : KM_FAIL(error, KM_ERROR_FORMAT, "a frame of coefficients builds on one that has not come");
}

km_status km_coefficients_decode(km_coefficient_state *state, const uint8_t *frame, size_t size,
                                 uint32_t count, float *coefficients, km_error *error) {
    km_status status = check_frame(state, frame, size, count, error);
    if (status != KM_OK) {
        state->precision = 0;
        return status;
    }
    if (frame[0]) {
        memset(state->last, 0, count * sizeof *state->last);
        state->precision = frame[0];
    }
    const uint8_t *next = frame + header_size(count);
    uint32_t bits = 0, held = 0;
    for (uint32_t k = 0; k < count; k++) {
        uint32_t width = group_width(frame, k / GROUP);
        for (; held < width; held += 8) {
            bits |= (uint32_t)*next++ << held;
        }
        uint32_t number = bits & ((1U << width) - 1), change = (number >> 1) ^ -(number & 1);
        bits >>= width;
        held -= width;
        state->last[k] = (int32_t)(((uint32_t)state->last[k] + change) << (32 - WIDEST)) >> (32 - WIDEST);
        coefficients[k] = (float)state->last[k] * (float)state->precision / KM_NORMAL_PRECISION;
    }
    return KM_OK;
}
