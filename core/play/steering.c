#include "play/steering.h"

#include "base/memory.h"
#include "character/meshes.h"
#include "play/journey.h"

static const float HEADING_GAIN = 3;   // Radians a second for each radian off. Twice this would overshoot.
static const float PACE_EASING = 6;    // Per second.
static const float SIDEWAYS_GRIP = 3;  // m/s^2 that a runner leans against in a bend.
static const float BRAKING = 1.8f;     // m/s^2.
static const float EASING_LAG = 0.35f; // Seconds by which the speed follows what is asked.
// Pure pursuit (Coulter 1992) aims at a point this far ahead: in seconds, and at least in body heights.
static const float LOOK_SECONDS = 0.55f, LEAST_LOOK = 0.3f;
static const float NEAR_ENOUGH = 0.04f;   // Body heights from the end: not worth a step.
static const float FASTEST_HOMING = 0.4f; // Body heights a second.
static const float WIDEST_MISS = 0.18f;   // Body heights that homing can make up.
enum { LOOKS_AHEAD = 12, MOST_CARROT_STEPS = 4 * KM_MAX_PATH_POINTS };

typedef struct course {
    float speed, turn; // m/s, and radians a second.
} course;

// Radians a second, one way, without steering's extra.
static float sharpest_turn(const km_sections *data, uint32_t gait, float way) {
    const km_motion *motion = &data->motions[gait];
    uint32_t a = km_motion_axis(motion, KM_PARAMETER_TURN);
    float degrees = a == KM_NONE ? 0 : way < 0 ? -motion->axes[a].minimum : motion->axes[a].maximum;
    return fmaxf(degrees, 0) * KM_RADIANS_PER_DEGREE;
}

static float speed_for_bend(const km_sections *data, const km_steering *steering, float curvature) {
    float turn = sharpest_turn(data, steering->gait, curvature) + KM_EXTRA_TURN / 3 * KM_RADIANS_PER_DEGREE;
    curvature = fmaxf(fabsf(curvature), 1e-6f);
    return fminf(turn / curvature, sqrtf(SIDEWAYS_GRIP / curvature));
}

// The fastest from which `speed` can be reached in `distance`.
static float speed_before(const km_state *state, float speed, float distance) {
    return sqrtf(speed * speed + 2 * BRAKING * fmaxf(distance - EASING_LAG * state->speed, 0));
}

// Slows in time for the bends beyond the carrot, and for the end.
static float speed_for_path(const km_sections *data, const km_state *state, float distance) {
    const km_steering *steering = &state->steering;
    km_path_mark mark = steering->carrot;
    float speed = steering->speed, height = data->summary->height;
    float spacing = fmaxf((speed * speed / (2 * BRAKING) + speed) / LOOKS_AHEAD, 0.1f * height);
    km_vec3 before = {0};
    for (int i = 0; i < LOOKS_AHEAD && !mark.at_end; i++) {
        km_vec3 from = mark.position;
        for (float gone = 0; gone < spacing / 2 && !mark.at_end;) {
            gone += km_path_advance(&steering->path, &mark, spacing);
        }
        km_vec3 way = km_subtract(mark.position, from);
        if (i > 0) {
            float angle = atan2f(km_cross(before, way).y, km_dot(before, way));
            float bend = speed_for_bend(data, steering, 2 * angle / (km_length(before) + km_length(way)));
            speed = fminf(speed, speed_before(state, bend, distance));
        }
        distance += km_length(way);
        before = way;
    }
    float last = km_gait_speeds(data, steering->gait).slowest;
    return mark.at_end ? fminf(speed, speed_before(state, last, distance - last * KM_ARRIVAL_SECONDS / 2))
                       : speed;
}

// The way that the gait goes, which is not the way it faces if it backs or strafes.
static float travel_angle(const km_sections *data, const km_state *state) {
    return km_heading(state) + data->motions[state->steering.gait].course;
}

// To the carrot, from where the character would be after going `coasting` further.
static km_vec3 miss_after(const km_sections *data, const km_state *state, float coasting) {
    km_vec3 ahead = km_turn(km_yaw_of(travel_angle(data, state)), (km_vec3){0, 0, coasting});
    return km_subtract(km_way_to(state, state->steering.carrot.position), ahead);
}

// Turning on the spot is not in the clips, so the further off the heading, the slower.
static course course_to_heading(const km_sections *data, const km_steering *steering, float speed,
                                float off) {
    float slowest = fminf(speed, km_gait_speeds(data, steering->gait).slowest);
    return (course){speed + (slowest - speed) * km_smoothstep(fabsf(off) / (KM_PI / 2) - 0.3f),
                    HEADING_GAIN * off};
}

static course course_along_path(const km_sections *data, km_state *state) {
    km_steering *steering = &state->steering;
    float look = fmaxf(LOOK_SECONDS * state->speed, LEAST_LOOK * data->summary->height);
    km_vec3 way = km_way_to(state, steering->carrot.position);
    for (int i = 0; i < MOST_CARROT_STEPS && !steering->carrot.at_end && km_length(way) < 0.99f * look; i++) {
        km_path_advance(&steering->path, &steering->carrot, look - km_length(way));
        way = km_way_to(state, steering->carrot.position);
    }
    float distance = fmaxf(km_length(way), 1e-6f),
          off = km_wrap_angle(atan2f(way.x, way.z) - travel_angle(data, state));
    float speed = speed_for_path(data, state, distance);
    float curvature = 2 * sinf(km_clamp(off, -KM_PI / 2, KM_PI / 2)) / distance;

    // An end inside the tightest circle would be orbited for ever. Going straight on takes it outside.
    float crawl = KM_SLOWEST_PACE * km_gait_speeds(data, steering->gait).slowest;
    float turn =
        KM_SLOWEST_PACE * sharpest_turn(data, steering->gait, off) + KM_EXTRA_TURN * KM_RADIANS_PER_DEGREE;
    if (steering->carrot.at_end &&
        2 * fabsf(sinf(off)) * (crawl / turn - crawl * KM_ARRIVAL_SECONDS / 4) > distance) {
        return (course){crawl, 0};
    }
    if (distance > 2 * look || fabsf(off) > KM_PI / 2) {
        return course_to_heading(data, steering, speed, off);
    }
    return (course){fminf(speed, speed_for_bend(data, steering, curvature)),
                    fmaxf(state->speed, crawl) * curvature};
}

// A motion that plays once is not cut short: the loop is what it will return to.
static void ask_for(const km_sections *data, km_state *state, km_wish wish) {
    if (km_journey_is_busy(data, state)) {
        state->journey.resume = wish;
    } else if (km_journey_can_reach(data, state, wish.motion)) {
        km_journey_request(data, state, wish);
    }
}

// Returns the pace to ease to.
static float follow(const km_sections *data, km_state *state, course wanted) {
    const km_steering *steering = &state->steering;
    km_speeds speeds = km_gait_speeds(data, steering->gait);
    float most = sharpest_turn(data, steering->gait, wanted.turn) / KM_RADIANS_PER_DEGREE + KM_EXTRA_TURN;
    km_wish wish = km_wish_for(data, state, steering->gait);
    km_wish_set(data, &wish, KM_PARAMETER_SPEED, km_clamp(wanted.speed, speeds.slowest, speeds.fastest));
    km_wish_set(data, &wish, KM_PARAMETER_TURN, km_clamp(wanted.turn / KM_RADIANS_PER_DEGREE, -most, most));
    ask_for(data, state, wish);
    const km_layer *top = km_top_layer(state);
    float natural =
        top->motion == steering->gait && wanted.speed < speeds.usual ? top->mixture.speed : speeds.slowest;
    return km_clamp(wanted.speed / fmaxf(fminf(natural, speeds.usual), 1e-6f), KM_SLOWEST_PACE, 1);
}

// Whether the character has nothing to stand in, not even the slow end of its gait.
static bool must_freeze(const km_sections *data, const km_steering *steering) {
    return steering->rest == KM_NONE &&
           km_gait_speeds(data, steering->gait).slowest > KM_TRAVEL_PACE / 4 * data->summary->height;
}

static float stand(const km_sections *data, km_state *state) {
    if (state->steering.rest == KM_NONE) {
        follow(data, state, (course){0, 0});
        return must_freeze(data, &state->steering) ? 0 : 1;
    }
    ask_for(data, state, km_wish_for(data, state, state->steering.rest));
    return state->steering.pace;
}

// One that comes too fast, or from the side, goes past and comes round again.
static bool should_arrive(const km_sections *data, const km_state *state) {
    float distance = km_length(km_way_to(state, state->steering.carrot.position));
    float coasting = state->speed * KM_ARRIVAL_SECONDS / 2, height = data->summary->height;
    return state->steering.carrot.at_end && !km_journey_is_busy(data, state) &&
           distance <= fmaxf(coasting, NEAR_ENOUGH * height) &&
           km_length(miss_after(data, state, coasting)) <= WIDEST_MISS * height;
}

static void arrive(const km_sections *data, km_state *state) {
    km_steering *steering = &state->steering;
    stand(data, state);
    state->journey.fade = KM_ARRIVAL_SECONDS;
    steering->mode = KM_STEERING_ARRIVING;
    steering->arrival_age = 0;
    steering->arrival_speed = state->speed;
    steering->arrival_pace = steering->pace;
}

void km_steering_release(const km_sections *data, km_state *state, bool loop) {
    km_steering *steering = &state->steering;
    steering->mode = steering->mode == KM_STEERING_ARRIVING ? KM_STEERING_PATH : steering->mode;
    if (steering->mode == KM_STEERING_NONE || (!loop && steering->mode <= KM_STEERING_PATH)) {
        return;
    }
    if (steering->gait != KM_NONE && state->journey.resume.motion == steering->gait) {
        km_wish wish = state->journey.resume;
        km_wish_set(data, &wish, KM_PARAMETER_TURN, 0);
        km_journey_amend(state, wish);
    }
    steering->mode = KM_STEERING_NONE;
}

void km_steer(const km_sections *data, km_state *state, float seconds) {
    km_steering *steering = &state->steering;
    float pace = steering->pace;
    bool has_stopped = steering->mode == KM_STEERING_ARRIVING || steering->mode == KM_STEERING_ARRIVED;
    if (steering->mode == KM_STEERING_NONE || steering->mode == KM_STEERING_PLAN ||
        (has_stopped && steering->rest == KM_NONE && !must_freeze(data, steering))) {
        pace = 1;
    } else if (steering->mode == KM_STEERING_HEAD) {
        float off = km_wrap_angle(steering->heading - travel_angle(data, state));
        pace = steering->speed > 0
                   ? follow(data, state, course_to_heading(data, steering, steering->speed, off))
                   : stand(data, state);
    } else if (steering->mode == KM_STEERING_PATH) {
        course wanted = course_along_path(data, state);
        if (should_arrive(data, state)) {
            arrive(data, state);
        } else {
            pace = follow(data, state, wanted);
        }
    }
    float miss = (steering->pace - pace) * expf(-PACE_EASING * seconds);
    steering->pace = pace + (fabsf(miss) > 1e-3f ? miss : 0);
}

void km_steer_home(const km_sections *data, km_state *state, float seconds, km_step *step) {
    km_steering *steering = &state->steering;
    if (steering->mode != KM_STEERING_ARRIVING) {
        return;
    }
    float before = km_smoothstep(steering->arrival_age / KM_ARRIVAL_SECONDS);
    steering->arrival_age += seconds;
    float t = fminf(steering->arrival_age / KM_ARRIVAL_SECONDS, 1), stopped = km_smoothstep(t);
    if (must_freeze(data, steering)) {
        steering->pace = steering->arrival_pace * (1 - stopped);
    }
    // What the fade has still to cover is the integral of its smoothstep. The rest is made up as it goes.
    float coasting = steering->arrival_speed * KM_ARRIVAL_SECONDS * (0.5f - t + t * t * t * (1 - t / 2));
    if (km_is_unaligned(data) && steering->rest != KM_NONE) {
        // It keeps its speed until it cuts to rest, half-way.
        coasting =
            state->journey.pending ? steering->arrival_speed * KM_ARRIVAL_SECONDS * fmaxf(0.5f - t, 0) : 0;
    }
    km_vec3 miss = miss_after(data, state, coasting);
    float share = (stopped - before) / fmaxf(1 - before, 1e-6f);
    float length = fminf(km_length(miss) * share, FASTEST_HOMING * data->summary->height * seconds);
    km_shift(state, km_scale(km_normalize(miss), length));
    if (t == 1 && km_length(miss) - length > NEAR_ENOUGH * data->summary->height) {
        steering->mode = KM_STEERING_PATH;
    } else if (t == 1) {
        steering->mode = KM_STEERING_ARRIVED;
        km_add_event(state, step, KM_EVENT_PATH_FINISHED, 0, (km_vec3){0});
    }
}
