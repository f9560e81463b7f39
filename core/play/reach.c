#include "play/reach.h"

#include "play/journey.h"

static const float STANDING_PACE = 0.1f; // Body heights a second.

// Fixed, so that the stop can be foreseen and is over before the arm is out.
static const float FADE_SECONDS = 0.4f;

// From where the motion began, `way` ago.
static void aim(const km_sections *data, const km_state *state, km_vec3 target, km_stride way,
                km_wish *wish) {
    km_vec3 local = km_turn(km_yaw_of(way.turn - km_heading(state)), km_way_to(state, target));
    km_wish_set(data, wish, KM_PARAMETER_X, local.x + way.x);
    km_wish_set(data, wish, KM_PARAMETER_Y, local.y);
    km_wish_set(data, wish, KM_PARAMETER_Z, local.z + way.z);
}

void km_reach_foresee(const km_sections *data, const km_state *state, km_vec3 target, km_wish *wish) {
    const km_motion *playing = km_layer_motion(data, &state->layers[state->layer_count - 1]);
    float coasting = playing->flags & KM_MOTION_TRAVELS ? state->speed * FADE_SECONDS / 2 : 0;
    km_vec3 stop = km_turn(km_yaw_of(playing->course), (km_vec3){0, 0, coasting});
    aim(data, state, target, (km_stride){.x = -stop.x, .z = -stop.z}, wish);
}

void km_reach_begin(km_state *state, km_vec3 target) {
    state->reaching = true;
    state->reach_target = target;
    state->journey.fade = FADE_SECONDS;
}

void km_reach_anchor(const km_sections *data, km_state *state) {
    const km_motion *motion = &data->motions[state->journey.wish.motion];
    float local[3] = {0};
    for (uint32_t a = 0; a < motion->axis_count && state->speed < STANDING_PACE * data->summary->height;
         a++) {
        if (motion->axes[a].kind >= KM_PARAMETER_X) {
            local[motion->axes[a].kind - KM_PARAMETER_X] = state->journey.wish.parameters[a];
            state->reaching = true;
        }
    }
    km_vec3 place = {(float)state->placement.x, 0, (float)state->placement.z};
    state->reach_target =
        km_add(place, km_turn(km_yaw_of(km_heading(state)), (km_vec3){local[0], local[1], local[2]}));
}

void km_reach_track(const km_sections *data, km_state *state) {
    if (!state->reaching) {
        return;
    }
    km_wish wish = state->journey.wish;
    km_stride way = {0};
    if (!state->journey.pending) {
        way = km_layer_way(data, km_top_layer(state));
    }
    aim(data, state, state->reach_target, way, &wish);
    km_journey_amend(state, wish);
}
