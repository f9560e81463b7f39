// One motion as it plays: where it is in its space and in its phase.
#ifndef KM_PLAY_LAYER_H
#define KM_PLAY_LAYER_H

#include "character/looks.h"
#include "character/space.h"

#include <kinemesh/pose.h>

typedef struct km_layer {
    uint32_t motion;
    float phase;
    float parameters[KM_MAX_PARAMETERS], rates[KM_MAX_PARAMETERS], goals[KM_MAX_PARAMETERS];
    km_mixture mixture; // At `parameters`.
    float wait;         // Seconds for which it holds its phase before it plays.
    float age, fade;    // Seconds since it began, and until it has all the weight.
} km_layer;

// How firmly each probe held, on average, over a step.
typedef struct km_grips {
    float shares[KM_MAX_FEET * KM_PROBES_PER_FOOT];
} km_grips;

enum { KM_LAYER_TERMS = 4 * KM_MAX_CORNERS };

static inline const km_motion *km_layer_motion(const km_sections *data, const km_layer *layer) {
    return &data->motions[layer->motion];
}

// At its first phase, at rest at `parameters`.
km_layer km_layer_create(const km_sections *data, uint32_t motion, const float *parameters);

// Moves the parameters towards their goals.
void km_layer_ease(const km_sections *data, km_layer *layer, float seconds);

// Plays on, and returns the root's way. Adds `weight` times the probes' grips to `grips`.
km_stride km_layer_advance(const km_sections *data, km_layer *layer, float seconds, float weight,
                           km_grips *grips);

// The root's way from the first phase to the present one, in the first's frame.
km_stride km_layer_way(const km_sections *data, const km_layer *layer);

// The phase that is `seconds` after `phase`.
float km_layer_phase_after(const km_sections *data, const km_layer *layer, float phase, float seconds);

// Seconds until a motion that plays once is over, and until the next take-off (0 in the air), up to `most`.
float km_layer_time_left(const km_sections *data, const km_layer *layer, float most);
float km_layer_time_grounded(const km_sections *data, const km_layer *layer, float most);

// Appends at most KM_LAYER_TERMS to the pose.
void km_layer_add_terms(const km_sections *data, const km_layer *layer, float weight, km_pose *pose);

// Adds the looks of the nearest phase: blending in time would only blur them, and double their number.
void km_layer_add_looks(const km_sections *data, const km_layer *layer, float weight, km_mixer *mixer);

// Adds `weight` times the descriptor at `phase` to `sum`.
void km_layer_add_descriptor(const km_sections *data, const km_layer *layer, float phase, float weight,
                             km_descriptor *sum);

// Each layer fades in over those below it. These are their shares `ahead` seconds from now.
void km_layer_weights(const km_layer *layers, uint32_t count, float ahead, float *weights);

#endif
