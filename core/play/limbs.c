#include "play/limbs.h"

#include "character/shortfall.h"

// Weights run up to about 1. Those under this move nothing by as much as the stream's error, and cost time.
static const float LEAST_WEIGHT = 0.002f;

static km_quaternion rotation_in(const km_sections *data, const km_layer *layer, uint32_t part) {
    const km_motion *motion = km_layer_motion(data, layer);
    uint32_t index = (uint32_t)layer->phase,
             next = km_phase_step(index, 1, motion->phase_count, km_motion_loops(motion));
    size_t parts = data->summary->part_count;
    float later = layer->phase - (float)index;
    km_quaternion sum = {0};
    for (uint32_t i = 0; i < layer->mixture.count; i++) {
        const uint32_t *node = data->part_rotations + layer->mixture.first_poses[i] * parts + part;
        sum = km_quaternion_gather(sum, km_quaternion_unpack(node[index * parts]),
                                   layer->mixture.weights[i] * (1 - later));
        sum = km_quaternion_gather(sum, km_quaternion_unpack(node[next * parts]),
                                   layer->mixture.weights[i] * later);
    }
    return sum;
}

void km_limbs_correct(const km_sections *data, const km_layer *layers, const float *weights, uint32_t count,
                      km_pose *pose) {
    const km_summary *summary = data->summary;
    const float *map = data->correction_map;
    float amounts[KM_MAX_CORRECTIONS] = {0};
    for (uint32_t part = 0; part < summary->part_count; part++) {
        km_quaternion rotations[KM_MAX_LAYERS];
        float features[KM_FEATURES_PER_PART];
        for (uint32_t i = 0; i < count; i++) {
            rotations[i] = rotation_in(data, &layers[i], part);
        }
        km_part_shortfall(rotations, weights, count, features);
        for (int f = 0; f < KM_FEATURES_PER_PART; f++, map += summary->correction_count) {
            for (uint32_t k = 0; k < summary->correction_count; k++) {
                amounts[k] += features[f] * map[k];
            }
        }
    }
    uint32_t first = summary->pose_count + 3 * summary->foot_count;
    for (uint32_t k = 0; k < summary->correction_count; k++) {
        if (fabsf(amounts[k]) > LEAST_WEIGHT) {
            pose->terms[pose->term_count++] = (km_pose_term){first + k, km_clamp(amounts[k], -2, 2)};
        }
    }
}
