// The loops over points that encoding and decoding spend their time in. Each has a plain form, which defines
// it, and an AVX2 twin with the same results. Sums of 16-bit values wrap around.
#ifndef KM_CODEC_VERTEX_KERNELS_H
#define KM_CODEC_VERTEX_KERNELS_H

#include "base/cpu.h"
#include "codec/vertex_format.h"

enum {
    KM_LANES = 4,
    KM_MAX_TOLERANCE = 8192, // Point units. Keeps sums of squares within 32 bits.
};

// x, y, z and a zero, so that a neighbour is fetched with one load.
typedef struct km_lanes {
    int16_t at[KM_LANES];
} km_lanes;

// One tier of one frame. Arrays are indexed from the model's first point or group.
typedef struct km_tier_pass {
    const km_group_predictor *predictors;
    uint32_t first_group, end_group;
    uint32_t step; // Point units, from 1 to KM_MAX_STEP.
    size_t stride;
    int16_t *points;       // Planar. The decoder's last frame, which the pass makes this frame.
    km_lanes *moves;       // Gets how far each point moved. Those of earlier tiers are read.
    km_lanes *corrections; // What is added to each prediction, in steps. A decoder's may be `moves` itself.
} km_tier_pass;

// Moves a pass on to the next tier of a frame that holds `group_count` groups.
static inline void km_enter_tier(km_tier_pass *pass, km_tier tier, uint32_t group_count, uint32_t precision) {
    pass->first_group = pass->end_group;
    pass->end_group = tier.end_group < group_count ? tier.end_group : group_count;
    pass->step = km_tier_step(tier, precision);
}

typedef struct km_tier_goal {
    const int16_t *points; // Planar. Where the points should be.
    // A prediction this close to its goal is not corrected. In point units, from step / 2 to
    // KM_MAX_TOLERANCE.
    uint32_t tolerance;
    uint64_t *corrected; // Gets a bit for each lane of each group: set if its correction is not zero.
} km_tier_goal;

typedef struct km_vertex_kernels {
    // Chooses the corrections and applies them. Returns the sum of the squared errors that remain.
    uint64_t (*encode)(const km_tier_pass *pass, const km_tier_goal *goal);
    // Applies the corrections.
    void (*decode)(const km_tier_pass *pass);
} km_vertex_kernels;

const km_vertex_kernels *km_vertex_kernels_for(km_kernels kernels);

#if KM_HAS_X86_KERNELS
extern const km_vertex_kernels km_vertex_kernels_avx2;
#endif

#endif
