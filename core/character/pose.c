// Blending in 16-bit fixed point, so that every processor gives the same bytes.
#include "base/memory.h"
#include "character/private.h"
#include "codec/basis.h"

#if KM_HAS_X86_KERNELS
#include <immintrin.h>
#endif

enum { WEIGHT_BITS = 14, HALF = 1 << (WEIGHT_BITS - 1) };

// An even number of terms, since the vector kernel multiplies two at a time.
typedef struct terms {
    uint32_t count;
    const int16_t *frames[KM_MAX_POSE_TERMS + 1];
    int16_t weights[KM_MAX_POSE_TERMS + 1];
} terms;

// Each weight's rounding error goes into the next, so that the sum, and with it the body's size, is kept.
static void quantise(const km_character *character, const km_pose *pose, terms *t) {
    size_t frame_size = 3 * (size_t)character->info.point_stride;
    float carried = 0;
    t->count = 0;
    for (uint32_t i = 0; i < pose->term_count; i++) {
        float exact = km_clamp(pose->terms[i].weight * (1 << WEIGHT_BITS) + carried, -INT16_MAX, INT16_MAX);
        int16_t weight = (int16_t)lrintf(exact);
        carried = exact - (float)weight;
        if (weight != 0) {
            t->frames[t->count] = character->data.frames + pose->terms[i].frame * frame_size;
            t->weights[t->count++] = weight;
        }
    }
    if (t->count % 2 != 0) {
        t->frames[t->count] = t->frames[0];
        t->weights[t->count++] = 0;
    }
}

static void blend_scalar(const terms *t, size_t size, int16_t *points) {
    enum { BLOCK = 32 };
    for (size_t at = 0; at < size; at += BLOCK) {
        uint32_t sums[BLOCK] = {0}; // Unsigned, to wrap as the vector kernel does.
        for (uint32_t i = 0; i < t->count; i++) {
            for (size_t k = 0; k < BLOCK; k++) {
                sums[k] += (uint32_t)(t->weights[i] * t->frames[i][at + k]);
            }
        }
        for (size_t k = 0; k < BLOCK; k++) {
            int32_t value = (int32_t)(sums[k] + HALF) >> WEIGHT_BITS;
            points[at + k] = (int16_t)KM_MIN(KM_MAX(value, INT16_MIN), INT16_MAX);
        }
    }
}

#if KM_HAS_X86_KERNELS
KM_TARGET_AVX2 static void blend_avx2(const terms *t, size_t size, int16_t *points) {
    enum { LANES = 16, VECTORS = 6 }; // A frame is three times a multiple of 32 values.
    enum { LINE = 32, AHEAD = 3 * LANES * VECTORS };
    for (size_t at = 0; at < size; at += (size_t)LANES * VECTORS) {
        __m256i low[VECTORS], high[VECTORS];
        for (int k = 0; k < VECTORS; k++) {
            low[k] = high[k] = _mm256_set1_epi32(HALF);
        }
        for (uint32_t i = 0; i < t->count; i += 2) {
            int32_t pair;
            memcpy(&pair, t->weights + i, sizeof pair);
            __m256i weights = _mm256_set1_epi32(pair);
            // A crowd's frames are not in the cache, and there are more of them at once than the processor
            // follows.
            for (size_t line = 0; at + AHEAD < size && line < (size_t)LANES * VECTORS; line += LINE) {
                __builtin_prefetch(t->frames[i] + at + AHEAD + line);
                __builtin_prefetch(t->frames[i + 1] + at + AHEAD + line);
            }
            for (int k = 0; k < VECTORS; k++) {
                __m256i a = _mm256_loadu_si256((const __m256i *)(t->frames[i] + at) + k);
                __m256i b = _mm256_loadu_si256((const __m256i *)(t->frames[i + 1] + at) + k);
                low[k] = _mm256_add_epi32(low[k], _mm256_madd_epi16(_mm256_unpacklo_epi16(a, b), weights));
                high[k] = _mm256_add_epi32(high[k], _mm256_madd_epi16(_mm256_unpackhi_epi16(a, b), weights));
            }
        }
        for (int k = 0; k < VECTORS; k++) {
            __m256i packed = _mm256_packs_epi32(_mm256_srai_epi32(low[k], WEIGHT_BITS),
                                                _mm256_srai_epi32(high[k], WEIGHT_BITS));
            _mm256_storeu_si256((__m256i *)(points + at) + k, packed);
        }
    }
}
#endif

void km_pose_blend_with(km_kernels kernels, const km_character *character, const km_pose *pose,
                        int16_t *points) {
    terms t;
    quantise(character, pose, &t);
    size_t size = 3 * (size_t)character->info.point_stride;
#if KM_HAS_X86_KERNELS
    if (kernels == KM_KERNELS_AVX2) {
        blend_avx2(&t, size, points);
        return;
    }
#endif
    (void)kernels;
    blend_scalar(&t, size, points);
}

void km_pose_blend(const km_character *character, const km_pose *pose, int16_t *points) {
    km_pose_blend_with(km_best_kernels(), character, pose, points);
}

KM_CLONED_FOR_AVX2 static void sum_coefficients(const float *table, size_t count, const km_pose *pose,
                                                float *restrict sums) {
    memset(sums, 0, count * sizeof *sums);
    for (const km_pose_term *term = pose->terms; term != pose->terms + pose->term_count; term++) {
        const float *row = table + term->frame * count;
        for (size_t k = 0; k < count / KM_COMPONENT_GROUP * KM_COMPONENT_GROUP; k++) {
            sums[k] += term->weight * row[k];
        }
    }
}

void km_pose_coefficients(const km_character *character, const km_pose *pose, float *coefficients) {
    sum_coefficients(character->data.coefficients, character->info.component_count, pose, coefficients);
}

void km_pose_place(const km_character *character, km_placement placement, const int16_t *points,
                   float *positions) {
    const km_character_info *info = &character->info;
    km_yaw yaw = km_yaw_of(placement.heading * KM_RADIANS_PER_DEGREE);
    for (size_t v = 0; v < info->vertex_count; v++) {
        const int16_t *p = points + info->vertex_points[v];
        km_vec3 steps = {p[0], p[info->point_stride], p[2 * (size_t)info->point_stride]};
        km_vec3 turned = km_turn(yaw, km_scale(steps, info->point_unit));
        positions[3 * v] = (float)(placement.x + turned.x);
        positions[3 * v + 1] = turned.y;
        positions[3 * v + 2] = (float)(placement.z + turned.z);
    }
}
