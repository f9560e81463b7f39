#include "play/cutting.h"

#include "base/memory.h"
#include "character/meshes.h"

static const float WAIT_COST = 0.015f; // Body heights of unlikeness that a second's wait is worth.
static const float ROUNDING = 1e-3f;   // Of a frame.

static uint32_t shown_phase(const km_sections *data, const km_layer *layer) {
    const km_motion *motion = km_layer_motion(data, layer);
    return km_phase_step((uint32_t)(layer->phase + ROUNDING), 0, motion->phase_count,
                         km_motion_loops(motion));
}

static float past_the_frame(const km_layer *layer) {
    float part = layer->phase - floorf(layer->phase + ROUNDING);
    return part < ROUNDING ? 0 : part;
}

km_cut_choice km_cut_choose(const km_sections *data, const km_layer *layer, uint32_t soonest, uint32_t latest,
                            uint32_t motion, uint32_t first, uint32_t last) {
    const km_motion *playing = km_layer_motion(data, layer);
    uint32_t now = shown_phase(data, layer),
             target = data->nodes[data->motions[motion].first_node].first_pose;
    km_cut_choice best = {soonest, first};
    float least = INFINITY;
    for (uint32_t wait = soonest; wait <= latest; wait++) {
        uint32_t pose = layer->mixture.first_poses[0] +
                        km_phase_step(now, (int)wait, playing->phase_count, km_motion_loops(playing));
        float delay = WAIT_COST * (float)wait / data->summary->fps;
        for (uint32_t landing = first; landing <= last; landing++) {
            km_cut_record cut = km_cut_between(data, pose, target + landing);
            float cost = (float)cut.gap * KM_CUT_GAP_UNIT + delay;
            if (cost < least) {
                least = cost;
                best = (km_cut_choice){wait, landing, (float)cut.degrees * KM_RADIANS_PER_DEGREE};
            }
        }
    }
    return best;
}

void km_cut_make(const km_sections *data, km_state *state, km_layer layer, km_cut_choice cut, km_step *step) {
    km_layer *top = km_top_layer(state);
    if (top->motion < data->summary->named_motion_count) {
        km_add_event(state, step, KM_EVENT_MOTION_ENDED, top->motion, (km_vec3){0});
    }
    layer.phase = (float)cut.landing;
    layer.age = top->age;
    layer.fade = top->fade;
    *top = layer;
    state->placement.heading = remainderf(state->placement.heading + cut.turn / KM_RADIANS_PER_DEGREE, 360);
}

void km_cut_show(const km_sections *data, const km_state *state, km_pose *pose) {
    const km_layer *top = &state->layers[state->layer_count - 1];
    uint32_t frame = top->mixture.first_poses[0] + shown_phase(data, top);
    km_stride past = km_stride_add((km_stride){0}, data->strides[frame], past_the_frame(top));
    km_vec3 way = km_turn(km_yaw_of(km_heading(state) - past.turn / 2), (km_vec3){past.x, 0, past.z});
    pose->placement =
        (km_placement){state->placement.x - way.x, state->placement.z - way.z,
                       remainderf(state->placement.heading - past.turn / KM_RADIANS_PER_DEGREE, 360)};
    pose->terms[0] = (km_pose_term){frame, 1};
    pose->term_count = 1;
}
