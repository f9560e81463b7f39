#include "play/reach.h"

#include "play/journey.h"

static const float STANDING_PACE = 0.1f; // Body heights a second.

void km_reach_aim(const km_sections *data, const km_state *state, km_vec3 target, km_stride way,
                  km_wish *wish) {
    km_vec3 local = km_turn(km_yaw_of(way.turn - km_heading(state)), km_way_to(state, target));
    km_wish_set(data, wish, KM_PARAMETER_X, local.x + way.x);
    km_wish_set(data, wish, KM_PARAMETER_Y, local.y);
    km_wish_set(data, wish, KM_PARAMETER_Z, local.z + way.z);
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
    km_reach_aim(data, state, state->reach_target, way, &wish);
    km_journey_amend(state, wish);
}
