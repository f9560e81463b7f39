#include "play/reach.h"

#include "play/journey.h"

void km_reach_aim(const km_sections *data, const km_state *state, km_vec3 target, km_stride way,
                  km_wish *wish) {
    km_vec3 local = km_turn(km_yaw_of(way.turn - km_heading(state)), km_way_to(state, target));
    km_wish_set(data, wish, KM_PARAMETER_X, local.x + way.x);
    km_wish_set(data, wish, KM_PARAMETER_Y, local.y);
    km_wish_set(data, wish, KM_PARAMETER_Z, local.z + way.z);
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
