#include "codec/vertex_kernels.h"

#include <stdbool.h>
#include <stdlib.h>

static inline int32_t clamp(int32_t value, int32_t low, int32_t high) {
    return value < low ? low : value > high ? high : value;
}

static inline km_lanes predict(const km_tier_pass *pass, uint32_t point) {
    const km_group_predictor *group = &pass->predictors[point / KM_GROUP];
    int32_t sums[3] = {0};
    for (int k = 0; k < KM_NEIGHBOURS; k++) {
        const km_lanes *move = &pass->moves[group->neighbours[k / 2][point % KM_GROUP][k % 2]];
        int32_t weight = group->weights[k / 2][point % KM_GROUP][k % 2];
        for (int axis = 0; axis < 3; axis++) {
            sums[axis] += weight * move->at[axis];
        }
    }
    km_lanes prediction = {0};
    for (int axis = 0; axis < 3; axis++) {
        int32_t rounded = (sums[axis] + KM_WEIGHT_ONE / 2) >> KM_WEIGHT_BITS;
        prediction.at[axis] = (int16_t)clamp(rounded, INT16_MIN, INT16_MAX);
    }
    return prediction;
}

static inline void move_point(const km_tier_pass *pass, uint32_t point, km_lanes prediction,
                              km_lanes correction) {
    km_lanes move = {0};
    for (int axis = 0; axis < 3; axis++) {
        move.at[axis] = (int16_t)(prediction.at[axis] + correction.at[axis] * (int32_t)pass->step);
        int16_t *coordinate = &pass->points[axis * pass->stride + point];
        *coordinate = (int16_t)(*coordinate + move.at[axis]);
    }
    pass->moves[point] = move;
}

static inline uint32_t length_squared(km_lanes a) {
    uint32_t sum = 0;
    for (int axis = 0; axis < 3; axis++) {
        sum += (uint32_t)(a.at[axis] * a.at[axis]);
    }
    return sum;
}

static inline km_lanes miss_of(const km_tier_pass *pass, const km_tier_goal *goal, uint32_t point,
                               km_lanes prediction) {
    // Aiming inside the range keeps an error from wrapping a point around to the far side.
    int32_t limit = INT16_MAX - (int32_t)goal->tolerance;
    km_lanes miss = {0};
    for (int axis = 0; axis < 3; axis++) {
        size_t index = axis * pass->stride + point;
        miss.at[axis] =
            (int16_t)(clamp(goal->points[index], -limit, limit) - pass->points[index] - prediction.at[axis]);
    }
    return miss;
}

static uint64_t encode(const km_tier_pass *pass, const km_tier_goal *goal) {
    int32_t step = (int32_t)pass->step;
    uint64_t squared_error = 0;
    for (uint32_t group = pass->first_group; group < pass->end_group; group++) {
        uint64_t corrected = 0;
        for (uint32_t member = 0; member < KM_GROUP; member++) {
            uint32_t point = group * KM_GROUP + member;
            km_lanes prediction = predict(pass, point);
            km_lanes miss = miss_of(pass, goal, point, prediction), correction = {0};
            bool too_far = length_squared(miss) > goal->tolerance * goal->tolerance;
            for (int axis = 0; too_far && axis < 3; axis++) {
                int32_t steps = (abs(miss.at[axis]) + (step - 1) / 2) / step;
                correction.at[axis] = (int16_t)(miss.at[axis] < 0 ? -steps : steps);
                miss.at[axis] = (int16_t)(miss.at[axis] - correction.at[axis] * step);
                corrected |= (uint64_t)(steps != 0) << (member * KM_LANES + axis);
            }
            squared_error += length_squared(miss);
            pass->corrections[point] = correction;
            move_point(pass, point, prediction, correction);
        }
        goal->corrected[group] = corrected;
    }
    return squared_error;
}

static void decode(const km_tier_pass *pass) {
    for (uint32_t point = pass->first_group * KM_GROUP; point < pass->end_group * KM_GROUP; point++) {
        move_point(pass, point, predict(pass, point), pass->corrections[point]);
    }
}

const km_vertex_kernels *km_vertex_kernels_for(km_kernels kernels) {
    static const km_vertex_kernels scalar = {encode, decode};
#if KM_HAS_X86_KERNELS
    if (kernels == KM_KERNELS_AVX2) {
        return &km_vertex_kernels_avx2;
    }
#endif
    (void)kernels;
    return &scalar;
}
