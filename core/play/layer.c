#include "play/layer.h"

#include "base/cpu.h"
#include "base/memory.h"
#include "geometry/spline.h"

// Of the critically damped springs that ease parameters, in radians a second: 6 settles in 0.8 s.
static const float EASING = 6, TURN_EASING = 10;
static const float SETTLED = 1e-4f;      // Of a parameter's range.
static const float FASTEST_MORPH = 0.3f; // Body heights a second, RMS.
enum { MORPH_TRIES = 4 };

km_layer km_layer_create(const km_sections *data, uint32_t motion, const float *parameters) {
    km_layer layer = {.motion = motion,
                      .mixture = km_space_locate(data, &data->motions[motion], parameters, 0)};
    memcpy(layer.parameters, parameters, sizeof layer.parameters);
    memcpy(layer.goals, parameters, sizeof layer.goals);
    return layer;
}

// Where unlike clips lie close in the space, a small step in the parameters is a large one in the pose. So
// the step from `before` is shortened until the pose changes no faster than a body could move.
static void relocate(const km_sections *data, km_layer *layer, const float *before, float seconds) {
    const km_motion *motion = km_layer_motion(data, layer);
    float most = FASTEST_MORPH * data->summary->height * seconds;
    km_descriptor from = {0};
    km_layer_add_descriptor(data, layer, layer->phase, 1, &from);
    for (int tries = 1;; tries++) {
        layer->mixture = km_space_locate(data, motion, layer->parameters, layer->mixture.simplex);
        km_descriptor to = {0};
        km_layer_add_descriptor(data, layer, layer->phase, 1, &to);
        float change = km_shape_distance(&from, &to);
        if (change <= most || tries == MORPH_TRIES) {
            return;
        }
        float share = fmaxf(0.9f * most / change, 0.3f);
        for (uint32_t a = 0; a < motion->axis_count; a++) {
            layer->parameters[a] = before[a] + (layer->parameters[a] - before[a]) * share;
            layer->rates[a] *= share;
        }
    }
}

void km_layer_ease(const km_sections *data, km_layer *layer, float seconds) {
    const km_motion *motion = km_layer_motion(data, layer);
    float before[KM_MAX_PARAMETERS];
    memcpy(before, layer->parameters, sizeof before);
    bool moved = false;
    for (uint32_t a = 0; a < motion->axis_count; a++) {
        km_dimension axis = motion->axes[a];
        float miss = layer->parameters[a] - layer->goals[a], rate = layer->rates[a];
        if (miss == 0 && rate == 0) {
            continue;
        }
        float spring = axis.kind == KM_PARAMETER_TURN ? TURN_EASING : EASING;
        float decay = expf(-spring * seconds), drift = (rate + spring * miss) * seconds;
        bool settled = fabsf(miss) + fabsf(rate) / spring <= SETTLED * (axis.maximum - axis.minimum);
        layer->parameters[a] = layer->goals[a] + (settled ? 0 : (miss + drift) * decay);
        layer->rates[a] = settled ? 0 : (rate - spring * drift) * decay;
        moved |= axis.scale > 0;
    }
    if (moved) {
        relocate(data, layer, before, seconds);
    }
}

static km_stride stride_at(const km_sections *data, const km_mixture *mixture, uint32_t phase) {
    km_stride sum = {0};
    for (uint32_t i = 0; i < mixture->count; i++) {
        sum = km_stride_add(sum, data->strides[mixture->first_poses[i] + phase], mixture->weights[i]);
    }
    return sum;
}

static void add_grips(const km_sections *data, const km_mixture *mixture, uint32_t phase, float weight,
                      km_grips *grips) {
    size_t count = (size_t)data->summary->foot_count * KM_PROBES_PER_FOOT;
    for (uint32_t i = 0; i < mixture->count; i++) {
        size_t first = (mixture->first_poses[i] + phase) * count;
        for (size_t k = 0; k < count; k++) {
            grips->shares[k] += weight * mixture->weights[i] * data->probes[first + k].grip;
        }
    }
}

// A stretch of one stride.
typedef struct leg {
    uint32_t phase;
    km_stride stride; // The whole of it.
    float seconds;
} leg;

// Takes `phase` to the end of its stride or of `seconds`. A motion that is over stays in its last stride.
static leg next_leg(const km_sections *data, const km_layer *layer, float *phase, float seconds) {
    const km_motion *motion = km_layer_motion(data, layer);
    uint32_t index = KM_MIN((uint32_t)*phase, motion->phase_count - 1);
    leg next = {index, stride_at(data, &layer->mixture, index), seconds};
    if (index + 1 == motion->phase_count && !km_motion_loops(motion)) {
        return next;
    }
    float left = ((float)index + 1 - *phase) * next.stride.seconds;
    next.seconds = KM_MIN(seconds, left);
    *phase = seconds < left ? *phase + seconds / next.stride.seconds : (float)index + 1;
    *phase = *phase < (float)motion->phase_count ? *phase : 0;
    return next;
}

km_stride km_layer_advance(const km_sections *data, km_layer *layer, float seconds, float weight,
                           km_grips *grips) {
    km_stride way = {0};
    float held = fminf(layer->wait, seconds);
    layer->wait -= held;
    for (float left = seconds - held; left > 0;) {
        leg next = next_leg(data, layer, &layer->phase, left);
        way = km_stride_then(way,
                             km_stride_add((km_stride){0}, next.stride, next.seconds / next.stride.seconds));
        add_grips(data, &layer->mixture, next.phase, weight * next.seconds / seconds, grips);
        left -= next.seconds;
    }
    km_vec3 step = km_turn(km_yaw_of(-way.turn / 2), (km_vec3){way.x, 0, way.z});
    return (km_stride){seconds, step.x, step.z, way.turn, 0};
}

km_stride km_layer_way(const km_sections *data, const km_layer *layer) {
    km_stride way = {0};
    for (uint32_t i = 0; (float)i < layer->phase; i++) {
        float share = fminf(layer->phase - (float)i, 1);
        way = km_stride_then(way, km_stride_add((km_stride){0}, stride_at(data, &layer->mixture, i), share));
    }
    return way;
}

float km_layer_phase_after(const km_sections *data, const km_layer *layer, float phase, float seconds) {
    while (seconds > 0) {
        seconds -= next_leg(data, layer, &phase, seconds).seconds;
    }
    return phase;
}

float km_layer_time_left(const km_sections *data, const km_layer *layer, float most) {
    float phase = layer->phase, end = (float)km_layer_motion(data, layer)->phase_count - 1, left = most;
    while (left > 0 && phase < end) {
        left -= next_leg(data, layer, &phase, left).seconds;
    }
    return most - left;
}

float km_layer_time_grounded(const km_sections *data, const km_layer *layer, float most) {
    float phase = layer->phase, left = most;
    while (left > 0) {
        leg next = next_leg(data, layer, &phase, left);
        if (next.stride.flight >= 0.5f) {
            break;
        }
        left -= next.seconds;
    }
    return most - left;
}

// A spline through the phases keeps limbs their length, and velocity smooth, where a straight line would not.
void km_layer_add_terms(const km_sections *data, const km_layer *layer, float weight, km_pose *pose) {
    const km_motion *motion = km_layer_motion(data, layer);
    uint32_t index = (uint32_t)layer->phase;
    km_spline spline = km_spline_at(layer->phase - (float)index);
    for (int k = 0; k < 4; k++) {
        uint32_t phase = km_phase_step(index, k - 1, motion->phase_count, km_motion_loops(motion));
        for (uint32_t i = 0; i < layer->mixture.count; i++) {
            float share = weight * spline.weights[k] * layer->mixture.weights[i];
            if (share != 0) {
                pose->terms[pose->term_count++] =
                    (km_pose_term){layer->mixture.first_poses[i] + phase, share};
            }
        }
    }
}

void km_layer_add_looks(const km_sections *data, const km_layer *layer, float weight, km_mixer *mixer) {
    const km_motion *motion = km_layer_motion(data, layer);
    uint32_t phase =
        km_phase_step((uint32_t)(layer->phase + 0.5f), 0, motion->phase_count, km_motion_loops(motion));
    for (uint32_t i = 0; i < layer->mixture.count; i++) {
        km_mixer_add(mixer, &data->pose_looks[layer->mixture.first_poses[i] + phase],
                     weight * layer->mixture.weights[i]);
    }
}

KM_CLONED_FOR_AVX2 void km_layer_add_descriptor(const km_sections *data, const km_layer *layer, float phase,
                                                float weight, km_descriptor *sum) {
    const km_motion *motion = km_layer_motion(data, layer);
    uint32_t index = (uint32_t)phase,
             next = km_phase_step(index, 1, motion->phase_count, km_motion_loops(motion));
    km_descriptor total = *sum;
    for (uint32_t i = 0; i < layer->mixture.count; i++) {
        const km_descriptor *node = data->descriptors + layer->mixture.first_poses[i];
        float share = weight * layer->mixture.weights[i], later = share * (phase - (float)index);
        for (int k = 0; k < KM_DESCRIPTOR_SIZE; k++) {
            total.values[k] += (share - later) * node[index].values[k] + later * node[next].values[k];
        }
    }
    *sum = total;
}

void km_layer_weights(const km_layer *layers, uint32_t count, float ahead, float *weights) {
    float left = 1;
    for (uint32_t i = count; i-- > 0;) {
        weights[i] = i == 0 ? left : left * km_smoothstep((layers[i].age + ahead) / layers[i].fade);
        left -= weights[i];
    }
}
