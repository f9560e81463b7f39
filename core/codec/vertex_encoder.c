// Closed-loop predictive coding: the encoder holds the points that its decoder holds, and corrects only those
// that would end too far from the truth. So errors cannot add up.
#include "codec/vertex_encoder.h"

#include "base/memory.h"
#include "codec/corrections.h"
#include "codec/varint.h"
#include "codec/vertex_kernels.h"

#include <assert.h>

#define ZSTD_STATIC_LINKING_ONLY // For a context that never allocates.
#include <zstd.h>

// A point's tolerance is its step times the slack, which follows the RMS error of the frames before.
enum {
    SLACK_ONE = 1024,
    LEAST_SLACK = SLACK_ONE * 7 / 8, // Rounding to a step leaves up to sqrt(3) / 2 of it anyway.
    FIRST_SLACK = SLACK_ONE * 5 / 4,
    MOST_SLACK = SLACK_ONE * 2, // More saves few bytes, and is slow to take back when a still pose moves.
    TIGHTENING_FRAMES = 2,      // Too much error is answered at once;
    LOOSENING_FRAMES = 8,       // too little is no emergency.
};

// Corrections hardly ever repeat, so zstd's entropy coder makes the gain and the search for matches is kept
// small.
static const ZSTD_compressionParameters compression = {
    .windowLog = 17, .chainLog = 6, .hashLog = 6, .searchLog = 1, .minMatch = 7, .strategy = ZSTD_fast};

struct km_vertex_workspace {
    uint32_t most_points;
    const km_vertex_kernels *kernels;
    km_lanes *moves, *corrections;
    uint64_t *corrected;
    uint8_t *packed;
    void *zstd_memory;
    ZSTD_CCtx *zstd;
};

struct km_vertex_encoder {
    const km_vertex_model *model;
    int16_t *points; // As the decoder has them.
    uint32_t group_count;
    uint32_t slack;
    uint8_t precision;
    uint8_t sequence;
    bool key_is_due;
};

static void start_zstd(km_vertex_workspace *workspace) {
    size_t size = ZSTD_estimateCCtxSize_usingCParams(compression);
    workspace->zstd_memory = km_allocate(size, 1);
    workspace->zstd = ZSTD_initStaticCCtx(workspace->zstd_memory, size);
    assert(workspace->zstd);
    ZSTD_CCtx_setParameter(workspace->zstd, ZSTD_c_compressionLevel, 1);
    ZSTD_CCtx_setParameter(workspace->zstd, ZSTD_c_contentSizeFlag, 1);
    ZSTD_CCtx_setParameter(workspace->zstd, ZSTD_c_windowLog, (int)compression.windowLog);
    ZSTD_CCtx_setParameter(workspace->zstd, ZSTD_c_hashLog, (int)compression.hashLog);
    ZSTD_CCtx_setParameter(workspace->zstd, ZSTD_c_minMatch, (int)compression.minMatch);
}

km_vertex_workspace *km_vertex_workspace_create(uint32_t most_points, km_kernels kernels) {
    size_t group_count = km_groups_of(most_points);
    km_vertex_workspace *workspace = KM_NEW(km_vertex_workspace, 1);
    *workspace = (km_vertex_workspace){
        .most_points = most_points,
        .kernels = km_vertex_kernels_for(kernels),
        .moves = KM_NEW(km_lanes, group_count * KM_GROUP),
        .corrections = KM_NEW(km_lanes, group_count * KM_GROUP),
        .corrected = KM_NEW(uint64_t, group_count),
        .packed = KM_NEW(uint8_t, km_corrections_bound(most_points) + KM_PACKING_SPILL),
    };
    start_zstd(workspace);
    return workspace;
}

void km_vertex_workspace_free(km_vertex_workspace *workspace) {
    if (workspace) {
        free(workspace->moves);
        free(workspace->corrections);
        free(workspace->corrected);
        free(workspace->packed);
        free(workspace->zstd_memory);
        free(workspace);
    }
}

km_vertex_encoder *km_vertex_encoder_create(const km_vertex_model *model) {
    km_vertex_encoder *encoder = KM_NEW(km_vertex_encoder, 1);
    *encoder = (km_vertex_encoder){
        .model = model,
        .points = KM_NEW(int16_t, 3 * (size_t)km_vertex_model_point_stride(model)),
        .group_count = model->group_count,
        .slack = FIRST_SLACK,
        .precision = KM_NORMAL_PRECISION,
        .key_is_due = true,
    };
    return encoder;
}

void km_vertex_encoder_free(km_vertex_encoder *encoder) {
    if (encoder) {
        free(encoder->points);
        free(encoder);
    }
}

void km_vertex_encoder_request_key(km_vertex_encoder *encoder) {
    encoder->key_is_due = true;
}

void km_vertex_encoder_set_precision(km_vertex_encoder *encoder, uint32_t precision) {
    encoder->precision = (uint8_t)KM_MAX(KM_MIN(precision, UINT8_MAX), 1);
}

void km_vertex_encoder_set_detail(km_vertex_encoder *encoder, uint32_t point_count) {
    uint32_t group_count = km_groups_of(KM_MAX(KM_MIN(point_count, encoder->model->point_count), 1));
    encoder->key_is_due |= group_count != encoder->group_count;
    encoder->group_count = group_count;
}

// One of the model's lengths, at the encoder's precision.
static uint64_t scaled(const km_vertex_encoder *encoder, uint32_t length) {
    return (uint64_t)length * encoder->precision / KM_NORMAL_PRECISION;
}

static uint32_t tolerance_of(const km_vertex_encoder *encoder, km_tier tier) {
    uint64_t slack_length = scaled(encoder, tier.step) * encoder->slack / SLACK_ONE;
    uint64_t tolerance = KM_MIN(slack_length, scaled(encoder, encoder->model->worst_error)) >> KM_LENGTH_BITS;
    return (uint32_t)KM_MIN(KM_MAX(tolerance, km_tier_step(tier, encoder->precision) / 2), KM_MAX_TOLERANCE);
}

// Returns the sum of squared errors, in point units.
static uint64_t choose_corrections(km_vertex_encoder *encoder, km_vertex_workspace *workspace,
                                   const int16_t *points) {
    const km_vertex_model *model = encoder->model;
    km_tier_pass pass = {
        .predictors = model->groups,
        .stride = km_vertex_model_point_stride(model),
        .points = encoder->points,
        .moves = workspace->moves,
        .corrections = workspace->corrections,
    };
    uint64_t squared_error = 0;
    for (const km_tier *tier = model->tiers; pass.end_group < encoder->group_count; tier++) {
        km_enter_tier(&pass, *tier, encoder->group_count, encoder->precision);
        km_tier_goal goal = {points, tolerance_of(encoder, *tier), workspace->corrected};
        squared_error += workspace->kernels->encode(&pass, &goal);
    }
    return squared_error;
}

static void adapt_slack(km_vertex_encoder *encoder, uint64_t squared_error) {
    uint32_t point_count = km_points_in(encoder->model, encoder->group_count);
    assert(point_count > 0);
    int64_t actual = (int64_t)((squared_error << (2 * KM_LENGTH_BITS)) / point_count);
    int64_t allowed = (int64_t)scaled(encoder, encoder->model->rms_error);
    allowed *= allowed;
    int64_t frames = actual > allowed ? TIGHTENING_FRAMES : LOOSENING_FRAMES;
    int64_t slack =
        encoder->slack + encoder->slack * (allowed - actual) / (frames * (KM_MAX(allowed, actual) + 1));
    encoder->slack = (uint32_t)KM_MAX(KM_MIN(slack, MOST_SLACK), LEAST_SLACK);
}

static size_t write_header(const km_vertex_encoder *encoder, uint8_t *frame) {
    bool partial = encoder->group_count < encoder->model->group_count;
    uint8_t *end = frame;
    *end++ = (encoder->key_is_due ? KM_FRAME_KEY : 0) | (partial ? KM_FRAME_PARTIAL : 0);
    *end++ = encoder->sequence;
    *end++ = encoder->precision;
    if (partial) {
        end = km_write_varint(end, encoder->group_count);
    }
    return (size_t)(end - frame);
}

size_t km_vertex_encode(km_vertex_encoder *encoder, km_vertex_workspace *workspace, const int16_t *points,
                        uint8_t *frame) {
    const km_vertex_model *model = encoder->model;
    assert(model->point_count <= workspace->most_points);
    if (encoder->key_is_due) {
        memset(encoder->points, 0, 3 * sizeof(int16_t) * km_vertex_model_point_stride(model));
    }
    adapt_slack(encoder, choose_corrections(encoder, workspace, points));
    size_t packed_size = km_pack_corrections(workspace->corrections, workspace->corrected,
                                             km_points_in(model, encoder->group_count), workspace->packed);

    size_t header_size = write_header(encoder, frame);
    size_t room = km_vertex_model_frame_bound(model) - header_size;
    size_t size = ZSTD_compress2(workspace->zstd, frame + header_size, room, workspace->packed, packed_size);
    assert(!ZSTD_isError(size));
    encoder->key_is_due = false;
    encoder->sequence++;
    return header_size + size;
}
