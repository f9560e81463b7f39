// Checking commands, and turning them into wishes and steering. Nothing changes until every check has passed.
#include "base/fail.h"
#include "base/list.h"
#include "base/memory.h"
#include "character/private.h"
#include "play/journey.h"
#include "play/reach.h"
#include "play/steering.h"

#include <stdio.h>

static const float LARGEST_VALUE = 1e5f; // Beyond 100 km, a path's points no longer hold centimetres.
static const float SAME_POINT = 1e-3f;   // Of the body's height.
static const float OFF_PATH = 0.15f; // A character further than this from a path's start walks there first.
static const float CLAMPED_MISS = 2e-3f; // Of a parameter's range.

typedef struct order {
    const km_sections *data;
    km_state *state;
    const km_command *command;
    km_outcome *outcome;
    km_error *error;
} order;

static km_status check_number(float value, const char *what, km_error *error) {
    return fabsf(value) <= LARGEST_VALUE
               ? KM_OK
               : KM_FAIL(error, KM_ERROR_INVALID, "%s must be a number from -%g to %g, not %g", what,
                         LARGEST_VALUE, LARGEST_VALUE, value);
}

static km_status check_values(const order *o) {
    const km_command *command = o->command;
    for (uint32_t i = 0; i < command->value_count; i++) {
        KM_TRY(check_number(command->values[i].value, command->values[i].name, o->error));
    }
    return KM_OK;
}

static km_status check_way(const order *o, uint32_t motion) {
    return km_journey_can_reach(o->data, o->state, motion)
               ? KM_OK
               : KM_FAIL(o->error, KM_ERROR_INVALID, "no allowed transitions lead from %s to %s",
                         o->data->motions[o->state->journey.at].name, o->data->motions[motion].name);
}

static km_status apply_values(const order *o, km_wish *wish) {
    const km_motion *motion = &o->data->motions[wish->motion];
    for (const km_named_value *v = o->command->values; v != o->command->values + o->command->value_count;
         v++) {
        char names[KM_ERROR_LENGTH / 2] = "";
        uint32_t a = 0;
        for (; a < motion->axis_count && strcmp(km_parameter_name(motion->axes[a].kind), v->name) != 0; a++) {
            km_list_add(names, sizeof names, km_parameter_name(motion->axes[a].kind));
        }
        if (a == motion->axis_count) {
            return KM_FAIL(o->error, KM_ERROR_INVALID, "%s has no parameter \"%s\"; it has %s", motion->name,
                           v->name, a > 0 ? names : "none");
        }
        wish->parameters[a] = v->value;
    }
    return KM_OK;
}

// Brings the wish to the nearest point of its motion's space, and tells the caller.
static void settle(const order *o, km_wish *wish) {
    const km_motion *motion = &o->data->motions[wish->motion];
    float bounded[KM_MAX_PARAMETERS] = {0};
    for (uint32_t a = 0; a < motion->axis_count; a++) {
        // Else a speed far out of range would count for more than the turn, and pull that to the hull's
        // corner.
        km_dimension axis = motion->axes[a];
        bounded[a] = axis.kind >= KM_PARAMETER_X ? wish->parameters[a]
                                                 : km_clamp(wish->parameters[a], axis.minimum, axis.maximum);
    }
    km_mixture nearest = km_space_locate(o->data, motion, bounded, 0);
    *o->outcome = (km_outcome){.motion = wish->motion};
    for (uint32_t a = 0; a < motion->axis_count; a++) {
        km_dimension axis = motion->axes[a];
        float value = axis.kind == KM_PARAMETER_TURN && axis.scale == 0 ? bounded[a] : nearest.parameters[a];
        if (fabsf(value - wish->parameters[a]) > CLAMPED_MISS * (axis.maximum - axis.minimum)) {
            o->outcome->clamped = true;
            wish->parameters[a] = value;
        }
        o->outcome->parameters[a] = wish->parameters[a];
    }
}

static km_status change_motion(const order *o) {
    char names[KM_ERROR_LENGTH / 2] = "";
    uint32_t motion = 0, count = o->data->summary->named_motion_count;
    for (; motion < count && strcmp(o->data->motions[motion].name, o->command->motion) != 0; motion++) {
        km_list_add(names, sizeof names, o->data->motions[motion].name);
    }
    if (motion == count) {
        return KM_FAIL(o->error, KM_ERROR_INVALID, "%s has no motion \"%s\"; it has %s",
                       o->data->summary->name, o->command->motion, names);
    }
    km_state released = *o->state;
    km_steering_release(o->data, &released, km_motion_loops(&o->data->motions[motion]));
    km_wish wish = km_wish_for(o->data, &released, motion);
    KM_TRY(apply_values(o, &wish));
    KM_TRY(check_way(o, motion));
    *o->state = released;
    settle(o, &wish);
    o->outcome->clamped &= o->command->value_count > 0;
    km_journey_request(o->data, o->state, wish);
    km_reach_anchor(o->data, o->state);
    return KM_OK;
}

// Picks out `speed`, and `heading` if that is not NULL.
static km_status read_course(const order *o, float *speed, float *heading) {
    for (const km_named_value *v = o->command->values; v != o->command->values + o->command->value_count;
         v++) {
        if (strcmp(v->name, "speed") == 0) {
            *speed = v->value;
        } else if (heading && strcmp(v->name, "heading") == 0) {
            *heading = v->value;
        } else {
            return KM_FAIL(o->error, KM_ERROR_INVALID, "this command takes %s, not \"%s\"",
                           heading ? "heading and speed" : "speed", v->name);
        }
    }
    if (*speed < 0 || (*speed == 0 && !heading)) {
        return KM_FAIL(o->error, KM_ERROR_INVALID, "speed must be %s, not %g",
                       heading ? "0 or more" : "above 0", *speed);
    }
    return KM_OK;
}

// `speed` is NaN if none was given.
static km_status start_steering(const order *o, km_steering_mode mode, float speed) {
    km_steering *steering = &o->state->steering;
    uint32_t gait = km_choose_gait(o->data, o->state, speed);
    if (gait == KM_NONE) {
        return KM_FAIL(o->error, KM_ERROR_INVALID, "%s cannot be steered: it can reach no loop that travels",
                       o->data->summary->name);
    }
    km_speeds speeds = km_gait_speeds(o->data, gait);
    km_wish wish = km_wish_for(o->data, o->state, gait);
    uint32_t axis = km_motion_axis(&o->data->motions[gait], KM_PARAMETER_SPEED);
    if (isnan(speed)) {
        bool is_steered = steering->mode != KM_STEERING_NONE && steering->gait == gait && steering->speed > 0;
        bool is_going = axis != KM_NONE && wish.parameters[axis] > KM_TRAVEL_PACE * o->data->summary->height;
        speed = is_steered ? steering->speed : is_going ? wish.parameters[axis] : speeds.usual;
    }
    steering->rest = km_choose_rest(o->data, o->state);
    steering->gait = gait;
    steering->mode = mode;
    steering->speed = speed == 0 ? 0 : km_clamp(speed, KM_SLOWEST_PACE * speeds.slowest, speeds.fastest);

    km_wish_set(o->data, &wish, KM_PARAMETER_SPEED, steering->speed);
    km_wish_set(o->data, &wish, KM_PARAMETER_TURN, 0);
    wish = speed == 0 && steering->rest != KM_NONE ? km_wish_for(o->data, o->state, steering->rest) : wish;
    *o->outcome = (km_outcome){.motion = wish.motion, .clamped = steering->speed != speed};
    memcpy(o->outcome->parameters, wish.parameters, sizeof wish.parameters);
    return KM_OK;
}

// The values are for the motion last asked for or, if that does not have them, for the loop it returns to.
static km_status set_parameters(const order *o) {
    const km_steering *steering = &o->state->steering;
    float speed = NAN;
    bool is_steered = steering->mode == KM_STEERING_HEAD || steering->mode == KM_STEERING_PATH;
    if (is_steered && o->command->value_count == 1 && strcmp(o->command->values[0].name, "speed") == 0) {
        KM_TRY(read_course(o, &speed, steering->mode == KM_STEERING_HEAD ? &(float){0} : NULL));
        return start_steering(o, steering->mode, speed);
    }
    km_state released = *o->state;
    km_steering_release(o->data, &released, true);
    km_wish wish = released.journey.wish;
    if (apply_values(o, &wish) != KM_OK) {
        order quiet = *o;
        quiet.error = NULL;
        wish = released.journey.resume;
        if (wish.motion == KM_NONE || apply_values(&quiet, &wish) != KM_OK) {
            return KM_ERROR_INVALID;
        }
    }
    if (km_motion_loops(&o->data->motions[wish.motion])) {
        *o->state = released;
    }
    o->state->reaching &= wish.motion != released.journey.wish.motion;
    settle(o, &wish);
    km_journey_amend(o->state, wish);
    return KM_OK;
}

static km_status head(const order *o) {
    float speed = NAN, heading = NAN;
    KM_TRY(read_course(o, &speed, &heading));
    if (isnan(heading) && speed != 0) {
        return KM_FAIL(o->error, KM_ERROR_INVALID, "head needs a heading, in degrees");
    }
    KM_TRY(start_steering(o, KM_STEERING_HEAD, speed));
    o->state->steering.heading = isnan(heading) ? 0 : remainderf(heading, 360) * KM_RADIANS_PER_DEGREE;
    return KM_OK;
}

static km_status add_point(const order *o, km_floor_point point, km_path *path) {
    KM_TRY(check_number(point.x, "a point's x", o->error));
    KM_TRY(check_number(point.z, "a point's z", o->error));
    const km_floor_point *last = &path->points[KM_MAX(path->count, 1) - 1];
    if (path->count == 0 ||
        hypotf(point.x - last->x, point.z - last->z) > SAME_POINT * o->data->summary->height) {
        path->points[path->count++] = point;
    }
    return KM_OK;
}

// Unlike a heading, which sticks and keys send all the time, a path cuts short what is playing.
static km_status follow_path(const order *o, const km_path *path) {
    float speed = NAN;
    KM_TRY(read_course(o, &speed, NULL));
    KM_TRY(start_steering(o, KM_STEERING_PATH, speed));
    km_steering *steering = &o->state->steering;
    steering->path = *path;
    steering->carrot = km_path_start(path, 0);
    if (km_journey_is_busy(o->data, o->state)) {
        km_journey_request(o->data, o->state, km_wish_for(o->data, o->state, steering->gait));
    }
    return KM_OK;
}

static km_status go_to(const order *o) {
    km_path path = {0};
    KM_TRY(add_point(o, (km_floor_point){o->command->target[0], o->command->target[2]}, &path));
    return follow_path(o, &path);
}

static km_status go_along(const order *o) {
    km_path path = {0};
    for (uint32_t i = 0; i < o->command->point_count; i++) {
        KM_TRY(add_point(o, o->command->points[i], &path));
    }
    if (path.count < 2) {
        return KM_FAIL(o->error, KM_ERROR_INVALID, "a path needs two different points; for one, use goto");
    }
    km_vec3 way = km_way_to(o->state, (km_vec3){path.points[0].x, 0, path.points[0].z});
    if (km_length(way) > OFF_PATH * o->data->summary->height) {
        memmove(path.points + 1, path.points, path.count++ * sizeof *path.points);
        path.points[0] = (km_floor_point){(float)o->state->placement.x, (float)o->state->placement.z};
    }
    return follow_path(o, &path);
}

// Of the motions that reach, the one that gets nearest.
static km_status reach(const order *o) {
    const float *t = o->command->target;
    for (int axis = 0; axis < 3; axis++) {
        KM_TRY(check_number(t[axis], "each coordinate of the target", o->error));
    }
    km_vec3 target = {t[0], t[1], t[2]};
    km_wish best = {.motion = KM_NONE};
    float least = INFINITY;
    for (uint32_t m = 0; m < o->data->summary->named_motion_count; m++) {
        const km_motion *motion = &o->data->motions[m];
        if (motion->axis_count > 0 && motion->axes[0].kind >= KM_PARAMETER_X &&
            km_journey_can_reach(o->data, o->state, m)) {
            km_wish wish = km_wish_for(o->data, o->state, m);
            km_reach_foresee(o->data, o->state, target, &wish);
            float miss = km_space_locate(o->data, motion, wish.parameters, 0).miss /
                         fmaxf(motion->axes[0].scale, 1e-6f);
            best = miss < least ? wish : best;
            least = fminf(least, miss);
        }
    }
    if (best.motion == KM_NONE) {
        return KM_FAIL(o->error, KM_ERROR_INVALID, "%s cannot reach: it can get to no motion with x, y or z",
                       o->data->summary->name);
    }
    settle(o, &best);
    km_steering_release(o->data, o->state, false);
    km_journey_request(o->data, o->state, best);
    km_reach_begin(o->state, target);
    return KM_OK;
}

km_status km_player_command(km_player *player, const km_character *character, const km_command *command,
                            km_outcome *outcome, km_error *error) {
    km_outcome unread;
    order o = {&character->data, (km_state *)player, command, outcome ? outcome : &unread, error};
    KM_TRY(check_values(&o));
    switch (command->kind) {
    case KM_COMMAND_MOTION:
        return change_motion(&o);
    case KM_COMMAND_SET:
        return set_parameters(&o);
    case KM_COMMAND_PATH:
        return go_along(&o);
    case KM_COMMAND_GO_TO:
        return go_to(&o);
    case KM_COMMAND_HEAD:
        return head(&o);
    case KM_COMMAND_REACH:
        return reach(&o);
    }
    return KM_FAIL(error, KM_ERROR_INVALID, "unknown command");
}
