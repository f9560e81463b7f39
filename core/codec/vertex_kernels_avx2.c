// The twins of vertex_kernels.c. A vector holds a quad: the lanes of four points. No branch depends on the
// data.
#include "codec/vertex_kernels.h"

#if KM_HAS_X86_KERNELS

#include <immintrin.h>
#include <string.h>

#define KERNEL KM_TARGET_AVX2 __attribute__((always_inline)) static inline

enum { QUAD = 4, QUADS = KM_GROUP / QUAD };

KERNEL __m256i load(const void *address) {
    return _mm256_loadu_si256(address);
}

KERNEL __m256i broadcast(const km_lanes *lanes) {
    int64_t bits;
    memcpy(&bits, lanes, sizeof bits);
    return _mm256_set1_epi64x(bits);
}

// Broadcasts and blends leave the shuffle unit free, and are faster than the gather instruction.
KERNEL __m256i gather(const km_lanes *moves, const uint32_t (*pairs)[2], int side) {
    __m256i low =
        _mm256_blend_epi32(broadcast(&moves[pairs[0][side]]), broadcast(&moves[pairs[1][side]]), 0xcc);
    __m256i high =
        _mm256_blend_epi32(broadcast(&moves[pairs[2][side]]), broadcast(&moves[pairs[3][side]]), 0xcc);
    return _mm256_blend_epi32(low, high, 0xf0);
}

KERNEL __m256i predict(const km_group_predictor *group, const km_lanes *moves, int quad) {
    const __m256i even_weights =
        _mm256_setr_epi64x(0x0302010003020100, 0x0302010003020100, 0x0b0a09080b0a0908, 0x0b0a09080b0a0908);
    const __m256i odd_weights = _mm256_add_epi8(even_weights, _mm256_set1_epi8(4));
    __m256i even = _mm256_set1_epi32(KM_WEIGHT_ONE / 2), odd = even; // Sums of points 0 and 2; of 1 and 3.
    for (int pair = 0; pair < KM_NEIGHBOURS / 2; pair++) {
        __m256i a = gather(moves, &group->neighbours[pair][quad * QUAD], 0);
        __m256i b = gather(moves, &group->neighbours[pair][quad * QUAD], 1);
        __m256i weights =
            _mm256_broadcastsi128_si256(_mm_loadu_si128((const void *)&group->weights[pair][quad * QUAD]));
        even = _mm256_add_epi32(
            even, _mm256_madd_epi16(_mm256_unpacklo_epi16(a, b), _mm256_shuffle_epi8(weights, even_weights)));
        odd = _mm256_add_epi32(
            odd, _mm256_madd_epi16(_mm256_unpackhi_epi16(a, b), _mm256_shuffle_epi8(weights, odd_weights)));
    }
    return _mm256_packs_epi32(_mm256_srai_epi32(even, KM_WEIGHT_BITS),
                              _mm256_srai_epi32(odd, KM_WEIGHT_BITS));
}

// From a group's x, y and z to its quads.
KERNEL void interleave(const __m256i planes[3], __m256i quads[QUADS]) {
    const __m256i pair_order = _mm256_setr_epi32(0, 2, 4, 6, 1, 3, 5, 7), zero = _mm256_setzero_si256();
    __m256i x = _mm256_permutevar8x32_epi32(planes[0], pair_order);
    __m256i y = _mm256_permutevar8x32_epi32(planes[1], pair_order);
    __m256i z = _mm256_permutevar8x32_epi32(planes[2], pair_order);
    __m256i xy_low = _mm256_unpacklo_epi16(x, y), z_low = _mm256_unpacklo_epi16(z, zero);
    __m256i xy_high = _mm256_unpackhi_epi16(x, y), z_high = _mm256_unpackhi_epi16(z, zero);
    quads[0] = _mm256_unpacklo_epi32(xy_low, z_low);
    quads[1] = _mm256_unpackhi_epi32(xy_low, z_low);
    quads[2] = _mm256_unpacklo_epi32(xy_high, z_high);
    quads[3] = _mm256_unpackhi_epi32(xy_high, z_high);
}

// Stores a group's moves, and adds them to its planar points.
KERNEL void move_group(const km_tier_pass *pass, size_t first, const __m256i moves[QUADS]) {
    const __m256i by_axis =
        _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 1, 8, 9, 2, 3, 10, 11, 4, 5, 12, 13, 6, 7, 14, 15));
    const __m256i pair_order = _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7);
    __m256i pairs[QUADS];
    for (int quad = 0; quad < QUADS; quad++) {
        _mm256_storeu_si256((void *)&pass->moves[first + quad * QUAD], moves[quad]);
        pairs[quad] = _mm256_shuffle_epi8(moves[quad], by_axis);
    }
    __m256i xy_low = _mm256_unpacklo_epi32(pairs[0], pairs[1]),
            z_low = _mm256_unpackhi_epi32(pairs[0], pairs[1]);
    __m256i xy_high = _mm256_unpacklo_epi32(pairs[2], pairs[3]),
            z_high = _mm256_unpackhi_epi32(pairs[2], pairs[3]);
    __m256i planes[3] = {_mm256_unpacklo_epi64(xy_low, xy_high), _mm256_unpackhi_epi64(xy_low, xy_high),
                         _mm256_unpacklo_epi64(z_low, z_high)};
    for (int axis = 0; axis < 3; axis++) {
        void *points = &pass->points[axis * pass->stride + first];
        _mm256_storeu_si256(
            points, _mm256_add_epi16(load(points), _mm256_permutevar8x32_epi32(planes[axis], pair_order)));
    }
}

typedef struct quantiser {
    __m256i step, reciprocal, rounding, tolerance_squared;
} quantiser;

KERNEL __m256i correction_of(const quantiser *by, __m256i miss) {
    __m256i size = _mm256_abs_epi16(miss);
    __m256i capped = _mm256_min_epu16(size, _mm256_set1_epi16(KM_MAX_TOLERANCE + 1));
    __m256i halves = _mm256_madd_epi16(capped, capped);
    __m256i length_squared = _mm256_add_epi32(halves, _mm256_shuffle_epi32(halves, _MM_SHUFFLE(2, 3, 0, 1)));
    __m256i too_far = _mm256_cmpgt_epi32(length_squared, by->tolerance_squared);

    // Multiplying by the reciprocal gives the quotient or one less; the remainder tells which.
    __m256i dividend = _mm256_add_epi16(size, by->rounding);
    __m256i steps = _mm256_mulhi_epu16(dividend, by->reciprocal);
    __m256i remainder = _mm256_sub_epi16(dividend, _mm256_mullo_epi16(steps, by->step));
    steps = _mm256_sub_epi16(steps, _mm256_cmpeq_epi16(_mm256_max_epu16(remainder, by->step), remainder));
    return _mm256_and_si256(_mm256_sign_epi16(steps, miss), too_far);
}

// A bit for each lane of two quads.
KERNEL uint64_t nonzero_lanes(__m256i a, __m256i b) {
    __m256i bytes = _mm256_permute4x64_epi64(_mm256_packs_epi16(a, b), _MM_SHUFFLE(3, 1, 2, 0));
    return ~(uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(bytes, _mm256_setzero_si256()));
}

KM_TARGET_AVX2 static uint64_t encode(const km_tier_pass *shared_pass, const km_tier_goal *shared_goal) {
    const km_tier_pass pass = *shared_pass; // Copies, which vector stores cannot alias.
    const km_tier_goal goal = *shared_goal;
    const quantiser by = {
        .step = _mm256_set1_epi16((int16_t)pass.step),
        .reciprocal = _mm256_set1_epi16((int16_t)(UINT16_MAX / pass.step)),
        .rounding = _mm256_set1_epi16((int16_t)((pass.step - 1) / 2)),
        .tolerance_squared = _mm256_set1_epi32((int32_t)(goal.tolerance * goal.tolerance)),
    };
    const __m256i highest = _mm256_set1_epi16((int16_t)(INT16_MAX - goal.tolerance)),
                  zero = _mm256_setzero_si256();
    const __m256i lowest = _mm256_sub_epi16(zero, highest);
    __m256i squared_errors = zero;
    for (size_t group = pass.first_group; group < pass.end_group; group++) {
        size_t first = group * KM_GROUP;
        __m256i planes[3], wanted[QUADS], corrections[QUADS], moves[QUADS], squares = zero;
        for (int axis = 0; axis < 3; axis++) {
            size_t index = axis * pass.stride + first;
            __m256i aim = _mm256_max_epi16(_mm256_min_epi16(load(&goal.points[index]), highest), lowest);
            planes[axis] = _mm256_sub_epi16(aim, load(&pass.points[index]));
        }
        interleave(planes, wanted);
#pragma GCC unroll 4
        for (int quad = 0; quad < QUADS; quad++) {
            __m256i prediction = predict(&pass.predictors[group], pass.moves, quad);
            corrections[quad] = correction_of(&by, _mm256_sub_epi16(wanted[quad], prediction));
            _mm256_storeu_si256((void *)&pass.corrections[first + quad * QUAD], corrections[quad]);
            moves[quad] = _mm256_add_epi16(prediction, _mm256_mullo_epi16(corrections[quad], by.step));
            __m256i error = _mm256_sub_epi16(wanted[quad], moves[quad]);
            squares = _mm256_add_epi32(squares, _mm256_madd_epi16(error, error));
        }
        move_group(&pass, first, moves);
        goal.corrected[group] = nonzero_lanes(corrections[0], corrections[1]) |
                                nonzero_lanes(corrections[2], corrections[3]) << 32;
        squared_errors = _mm256_add_epi64(squared_errors, _mm256_unpacklo_epi32(squares, zero));
        squared_errors = _mm256_add_epi64(squared_errors, _mm256_unpackhi_epi32(squares, zero));
    }
    uint64_t sums[4];
    _mm256_storeu_si256((void *)sums, squared_errors);
    return sums[0] + sums[1] + sums[2] + sums[3];
}

KM_TARGET_AVX2 static void decode(const km_tier_pass *shared_pass) {
    const km_tier_pass pass = *shared_pass;
    const __m256i step = _mm256_set1_epi16((int16_t)pass.step);
    for (size_t group = pass.first_group; group < pass.end_group; group++) {
        size_t first = group * KM_GROUP;
        __m256i moves[QUADS];
#pragma GCC unroll 4
        for (int quad = 0; quad < QUADS; quad++) {
            __m256i correction = _mm256_mullo_epi16(load(&pass.corrections[first + quad * QUAD]), step);
            moves[quad] = _mm256_add_epi16(predict(&pass.predictors[group], pass.moves, quad), correction);
        }
        move_group(&pass, first, moves);
    }
}

const km_vertex_kernels km_vertex_kernels_avx2 = {encode, decode};

#endif
