#include "play/gaits.h"

#include "base/memory.h"
#include "play/journey.h"

static const float WALKING_PACE = 0.75f; // Body heights a second.
// What counts against a gait, in body heights a second of wrong speed: going backwards, and turning by itself
// at 90 degrees a second.
static const float BACKWARDS_COST = 4, TURNING_COST = 0.5f;

km_speeds km_gait_speeds(const km_sections *data, uint32_t gait) {
    const km_motion *motion = &data->motions[gait];
    uint32_t a = km_motion_axis(motion, KM_PARAMETER_SPEED);
    if (a == KM_NONE) {
        float only = data->nodes[motion->first_node].speed;
        return (km_speeds){only, only, only};
    }
    km_dimension axis = motion->axes[a];
    float height = data->summary->height;
    bool starts_standing = axis.initial < KM_TRAVEL_PACE * height;
    return (km_speeds){axis.minimum,
                       starts_standing ? fminf(WALKING_PACE * height, axis.maximum) : axis.initial,
                       axis.maximum};
}

static bool has_flags(const km_sections *data, uint32_t motion, uint32_t flags) {
    return motion != KM_NONE && (data->motions[motion].flags & (flags | KM_MOTION_TRAVELS)) == flags;
}

static float gait_cost(const km_sections *data, uint32_t gait, float speed) {
    const km_motion *motion = &data->motions[gait];
    km_speeds speeds = km_gait_speeds(data, gait);
    uint32_t a = km_motion_axis(motion, KM_PARAMETER_TURN);
    float miss = speed > 0 ? fabsf(speed - km_clamp(speed, speeds.slowest, speeds.fastest)) : 0;
    float turning = a == KM_NONE ? 0 : fabsf(motion->axes[a].initial) / 90;
    return miss / data->summary->height + TURNING_COST * turning +
           BACKWARDS_COST * roundf(fabsf(motion->course) / KM_PI * 4) / 4;
}

uint32_t km_choose_gait(const km_sections *data, const km_state *state, float speed) {
    uint32_t best = KM_NONE, favourites[] = {state->journey.resume.motion, state->steering.gait};
    float least = INFINITY;
    for (uint32_t i = 0; i < KM_COUNT_OF(favourites) + data->summary->named_motion_count; i++) {
        uint32_t m = i < KM_COUNT_OF(favourites) ? favourites[i] : i - (uint32_t)KM_COUNT_OF(favourites);
        if (has_flags(data, m, KM_MOTION_LOOPS | KM_MOTION_TRAVELS) && km_journey_can_reach(data, state, m)) {
            float cost = gait_cost(data, m, speed);
            best = cost < least ? m : best;
            least = fminf(least, cost);
        }
    }
    return best;
}

static uint32_t first_with(const km_sections *data, const km_state *state, uint32_t flags) {
    uint32_t favourites[] = {state->journey.resume.motion, state->steering.rest, data->summary->start_motion};
    for (uint32_t i = 0; i < KM_COUNT_OF(favourites) + data->summary->named_motion_count; i++) {
        uint32_t m = i < KM_COUNT_OF(favourites) ? favourites[i] : i - (uint32_t)KM_COUNT_OF(favourites);
        if (has_flags(data, m, flags)) {
            return m;
        }
    }
    return KM_NONE;
}

uint32_t km_choose_rest(const km_sections *data, const km_state *state) {
    uint32_t calm = first_with(data, state, KM_MOTION_LOOPS | KM_MOTION_CALM);
    return calm != KM_NONE ? calm : first_with(data, state, KM_MOTION_LOOPS);
}
