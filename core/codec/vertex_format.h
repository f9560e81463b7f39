// The numbers and layouts that the fitter, the encoder and the decoder share. See docs/vertex-stream.md.
#ifndef KM_CODEC_VERTEX_FORMAT_H
#define KM_CODEC_VERTEX_FORMAT_H

#include "codec/vertex_model.h"

#define KM_VERTEX_MAGIC "KMVS"

enum {
    KM_VERTEX_MAGIC_SIZE = sizeof KM_VERTEX_MAGIC - 1,
    KM_VERTEX_VERSION = 1,

    KM_GROUP = 16,     // Points that are coded together, so none of them can predict another.
    KM_NEIGHBOURS = 6, // That predict each point.
    KM_WEIGHT_BITS = 6,
    KM_WEIGHT_ONE = 1 << KM_WEIGHT_BITS,

    KM_MAX_TIERS = 16,
    KM_LENGTH_BITS = 4, // A model's lengths count sixteenths of a point unit.
    KM_MAX_LENGTH = 0xffff,
    KM_MAX_STEP = 4096, // Point units.

    KM_FRAME_KEY = 1,
    KM_FRAME_PARTIAL = 2,
    KM_MAX_FRAME_HEADER = 6,
};

// A run of groups with one quantiser step. It starts where the tier before it ends.
typedef struct km_tier {
    uint32_t end_group;
    uint32_t step; // A length, at the normal precision.
} km_tier;

// How a group's points are predicted. Neighbours are in pairs, for the multiply-add instruction.
typedef struct km_group_predictor {
    uint32_t neighbours[KM_NEIGHBOURS / 2][KM_GROUP][2];
    int16_t weights[KM_NEIGHBOURS / 2][KM_GROUP][2];
} km_group_predictor;

struct km_vertex_model {
    uint32_t point_count;
    uint32_t group_count;
    uint32_t rms_error, worst_error; // Lengths that an encoder keeps to, at the normal precision.
    uint32_t tier_count;
    km_tier tiers[KM_MAX_TIERS];
    km_group_predictor *groups; // The first group's weights are zero, as are those of the padding.
};

static inline uint32_t km_groups_of(uint32_t point_count) {
    return (point_count + KM_GROUP - 1) / KM_GROUP;
}

// The points in the first `group_count` groups.
static inline uint32_t km_points_in(const km_vertex_model *model, uint32_t group_count) {
    return group_count < model->group_count ? group_count * KM_GROUP : model->point_count;
}

// The most bytes that a frame's corrections take before compression: four a coordinate.
static inline size_t km_corrections_bound(uint32_t point_count) {
    return (size_t)point_count * 3 * 4;
}

// In point units.
static inline uint32_t km_tier_step(km_tier tier, uint32_t precision) {
    uint32_t step = (tier.step * precision / KM_NORMAL_PRECISION) >> KM_LENGTH_BITS;
    return step < 1 ? 1 : step > KM_MAX_STEP ? KM_MAX_STEP : step;
}

#endif
