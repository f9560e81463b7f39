#include "base/memory.h"
#include "character/meshes.h"
#include "character/private.h"
#include "character/takes.h"
#include "play/cutting.h"
#include "play/footing.h"
#include "play/journey.h"
#include "play/limbs.h"
#include "play/reach.h"
#include "play/steering.h"
#include "play/voyage.h"

_Static_assert(KM_MAX_LAYERS *KM_LAYER_TERMS + KM_FOOTING_TERMS + KM_MAX_CORRECTIONS <= KM_MAX_POSE_TERMS,
               "a pose must hold every term");

static const float LONGEST_STEP = 10; // Seconds.

void km_player_start(km_player *player, const km_character *character) {
    const km_sections *data = &character->data;
    memset(player, 0, sizeof *player);
    km_state *state = (km_state *)player;
    km_journey *journey = &state->journey;
    journey->resume.motion = KM_NONE;
    journey->at = data->summary->start_motion;
    journey->wish = km_wish_for(data, state, journey->at);
    if (!km_journey_is_busy(data, state)) {
        journey->resume = journey->wish;
    }
    state->layers[state->layer_count++] = km_layer_create(data, journey->at, journey->wish.parameters);
    state->speed = state->layers[0].mixture.speed;
    state->steering.pace = 1;
    state->steering.gait = state->steering.rest = KM_NONE;
    for (int f = 0; f < KM_MAX_FEET; f++) {
        state->feet[f].down = true;
    }
}

void km_player_start_at(km_player *player, const km_character *character, km_placement placement) {
    km_player_start(player, character);
    placement.heading = remainderf(placement.heading, 360);
    ((km_state *)player)->placement = placement;
}

// A gait that is fading out slows or speeds up to meet what is fading in.
static void match_outgoing(const km_sections *data, km_state *state) {
    const km_mixture *incoming = &km_top_layer(state)->mixture;
    for (km_layer *layer = state->layers; layer != km_top_layer(state); layer++) {
        const km_motion *motion = km_layer_motion(data, layer);
        uint32_t a = km_motion_axis(motion, KM_PARAMETER_SPEED);
        if (a != KM_NONE) {
            layer->goals[a] = km_clamp(incoming->speed, motion->axes[a].minimum, motion->axes[a].maximum);
        }
    }
}

// Degrees a second that the layer was asked to turn and its clips do not.
static float extra_turn(const km_motion *motion, const km_layer *layer, float pace) {
    uint32_t a = km_motion_axis(motion, KM_PARAMETER_TURN);
    if (a == KM_NONE) {
        return 0;
    }
    float own = layer->mixture.turn * pace, wanted = layer->parameters[a];
    if (motion->axes[a].scale > 0) {
        // Clips that turn only one way must not keep the character from turning the other.
        wanted = km_clamp(wanted, fminf(own, 0) - KM_EXTRA_TURN, fmaxf(own, 0) + KM_EXTRA_TURN);
    }
    return wanted - own;
}

// Plays every layer on, and moves the character by their blend. Returns how far it is standing or
// fading: then nothing was promised about its way, and the body may follow its feet.
static float advance(const km_sections *data, km_state *state, float seconds, km_grips *grips) {
    float weights[KM_MAX_LAYERS], steady = 0;
    km_layer_weights(state->layers, state->layer_count, seconds / 2, weights);
    km_stride way = {0};
    state->speed = state->turn = 0;
    for (uint32_t i = 0; i < state->layer_count; i++) {
        km_layer *layer = &state->layers[i];
        const km_motion *motion = km_layer_motion(data, layer);
        bool travels = motion->flags & KM_MOTION_TRAVELS;
        if (km_motion_loops(motion) || km_layer_time_grounded(data, layer, seconds) > 0) {
            km_layer_ease(data, layer, seconds);
        }
        float pace = travels ? state->steering.pace : 1, extra = extra_turn(motion, layer, pace);
        km_stride stride = km_layer_advance(data, layer, seconds * pace, weights[i], grips);
        stride.turn += extra * KM_RADIANS_PER_DEGREE * seconds;
        way = km_stride_add(way, stride, weights[i]);
        layer->age = fminf(layer->age + seconds, layer->fade);
        bool loops = km_motion_loops(motion) || seconds == 0;
        state->speed +=
            weights[i] * (loops ? layer->mixture.speed * pace : hypotf(stride.x, stride.z) / seconds);
        state->turn += weights[i] * (layer->mixture.turn * pace + extra);
        steady += travels || !km_motion_loops(motion) ? weights[i] * weights[i] : 0;
    }
    km_shift(state, km_turn(km_yaw_of(km_heading(state) + way.turn / 2), (km_vec3){way.x, 0, way.z}));
    state->placement.heading = remainderf(state->placement.heading + way.turn / KM_RADIANS_PER_DEGREE, 360);
    return 1 - steady;
}

// A plan may have to change takes in the middle of a step. Returns as advance() does.
static float advance_by_plan(const km_sections *data, km_state *state, float seconds, km_grips *grips,
                             km_step *step) {
    km_voyage_pass(data, state, 0, step);
    float span = km_voyage_span(data, state, seconds);
    while (span < seconds) {
        advance(data, state, span, &(km_grips){0});
        km_voyage_pass(data, state, span, step);
        seconds -= span;
        span = km_voyage_span(data, state, seconds);
    }
    float yielding = advance(data, state, seconds, grips);
    km_voyage_pass(data, state, seconds, step);
    return yielding;
}

// Takes are shown as they were captured, slips and all.
static float live_share(const km_sections *data, const km_state *state, const float *weights) {
    float share = 1;
    for (uint32_t i = 0; i < state->layer_count; i++) {
        share -= km_motion_is_take(data, state->layers[i].motion) ? weights[i] : 0;
    }
    return share;
}

// A transition's clip, or a take, counts as the motion that it leads to.
static uint32_t named_motion(const km_sections *data, const km_state *state, const km_layer *layer) {
    return layer->motion < data->summary->named_motion_count ? layer->motion : state->journey.at;
}

static void report_parameters(const km_sections *data, const km_layer *layer,
                              float parameters[KM_MAX_PARAMETERS]) {
    const km_motion *motion = km_layer_motion(data, layer);
    memset(parameters, 0, KM_MAX_PARAMETERS * sizeof *parameters);
    for (uint32_t a = 0; a < motion->axis_count; a++) {
        bool steered = motion->axes[a].kind == KM_PARAMETER_TURN;
        parameters[a] = steered ? layer->parameters[a] : layer->mixture.parameters[a];
    }
}

static void report_motion(const km_sections *data, const km_state *state, const float *weights,
                          km_step *step) {
    const km_layer *chief = state->layers;
    for (uint32_t i = 1; i < state->layer_count; i++) {
        chief = weights[i] >= weights[chief - state->layers] ? &state->layers[i] : chief;
    }
    step->motion = named_motion(data, state, chief);
    report_parameters(data, chief, step->parameters);
}

uint32_t km_player_layers(const km_player *player, const km_character *character,
                          km_layer_info layers[KM_MAX_LAYERS]) {
    const km_sections *data = &character->data;
    const km_state *state = (const km_state *)player;
    float weights[KM_MAX_LAYERS];
    km_layer_weights(state->layers, state->layer_count, 0, weights);
    for (uint32_t i = 0; i < state->layer_count; i++) {
        const km_layer *layer = &state->layers[i];
        const km_motion *motion = km_layer_motion(data, layer);
        uint32_t named = named_motion(data, state, layer),
                 last = motion->phase_count - !km_motion_loops(motion);
        layers[i] = (km_layer_info){named, named == layer->motion ? "" : motion->name, weights[i],
                                    km_clamp(layer->phase / (float)KM_MAX(last, 1), 0, 1)};
        report_parameters(data, layer, layers[i].parameters);
    }
    return state->layer_count;
}

static km_looks mix_looks(const km_sections *data, const km_state *state, const float *weights) {
    km_mixer mixer = {0};
    for (uint32_t i = 0; i < state->layer_count; i++) {
        km_layer_add_looks(data, &state->layers[i], weights[i], &mixer);
    }
    return km_mixer_result(&mixer);
}

void km_player_step(km_player *player, const km_character *character, float seconds, km_step *step) {
    const km_sections *data = &character->data;
    km_state *state = (km_state *)player;
    step->event_count = step->pose.term_count = 0;
    seconds = state->started && seconds > 0 ? fminf(seconds, LONGEST_STEP) : 0;
    if (!state->started && !km_voyage_has_layers(state)) {
        km_add_event(state, step, KM_EVENT_MOTION_STARTED, state->layers[0].motion, (km_vec3){0});
    }
    state->started = true;
    km_steer(data, state, seconds);
    km_reach_track(data, state);
    if (!km_voyage_has_layers(state)) {
        km_journey_update(data, state, step);
    }
    match_outgoing(data, state);

    km_placement before = state->placement;
    km_grips grips = {0};
    float yielding = advance_by_plan(data, state, seconds, &grips, step), weights[KM_MAX_LAYERS];
    km_steer_home(data, state, seconds, step);
    km_journey_retire(data, state, step);

    km_layer_weights(state->layers, state->layer_count, 0, weights);
    report_motion(data, state, weights, step);
    if (km_is_unaligned(data)) {
        km_cut_show(data, state, &step->pose);
        step->looks = data->looks_count ? km_looks_of_pose(data, step->pose.terms->frame) : (km_looks){0};
        return;
    }
    step->looks = data->looks_count ? mix_looks(data, state, weights) : (km_looks){0};
    for (uint32_t i = 0; i < state->layer_count; i++) {
        km_layer_add_terms(data, &state->layers[i], weights[i], &step->pose);
    }
    bool must_stay =
        state->steering.mode == KM_STEERING_ARRIVING || state->steering.mode == KM_STEERING_ARRIVED;
    km_footing_hold(data, state, before, &grips, must_stay ? 0 : yielding, live_share(data, state, weights),
                    seconds, step);
    if (state->layer_count > 1 && weights[0] < 1) {
        km_limbs_correct(data, state->layers, weights, state->layer_count, &step->pose);
    }
    step->pose.placement = state->placement;
}
