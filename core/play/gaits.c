#include "play/gaits.h"

#include "base/memory.h"
#include "play/journey.h"

km_speeds km_gait_speeds(const km_sections *data, uint32_t gait) {
    const km_motion *motion = &data->motions[gait];
    uint32_t a = km_motion_axis(motion, KM_PARAMETER_SPEED);
    float only = data->nodes[motion->first_node].speed;
    return a == KM_NONE
               ? (km_speeds){only, only, only}
               : (km_speeds){motion->axes[a].minimum, motion->axes[a].initial, motion->axes[a].maximum};
}

static bool has_flags(const km_sections *data, uint32_t motion, uint32_t flags) {
    return motion != KM_NONE &&
           (data->motions[motion].flags & (KM_MOTION_LOOPS | KM_MOTION_TRAVELS)) == flags;
}

uint32_t km_choose_gait(const km_sections *data, const km_state *state, float speed) {
    uint32_t best = KM_NONE, favourites[] = {state->journey.resume.motion, state->steering.gait};
    float least = INFINITY;
    for (uint32_t i = 0; i < KM_COUNT_OF(favourites) + data->summary->named_motion_count; i++) {
        uint32_t m = i < KM_COUNT_OF(favourites) ? favourites[i] : i - (uint32_t)KM_COUNT_OF(favourites);
        if (has_flags(data, m, KM_MOTION_LOOPS | KM_MOTION_TRAVELS) && km_journey_can_reach(data, state, m)) {
            km_speeds speeds = km_gait_speeds(data, m);
            float miss = speed > 0 ? fabsf(speed - km_clamp(speed, speeds.slowest, speeds.fastest)) : 0;
            best = miss < least ? m : best;
            least = fminf(least, miss);
        }
    }
    return best;
}

uint32_t km_choose_rest(const km_sections *data, const km_state *state) {
    uint32_t favourites[] = {state->journey.resume.motion, state->steering.rest, data->summary->start_motion};
    for (uint32_t i = 0; i < KM_COUNT_OF(favourites) + data->summary->named_motion_count; i++) {
        uint32_t m = i < KM_COUNT_OF(favourites) ? favourites[i] : i - (uint32_t)KM_COUNT_OF(favourites);
        if (has_flags(data, m, KM_MOTION_LOOPS)) {
            return m;
        }
    }
    return KM_NONE;
}
