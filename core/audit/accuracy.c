#include "audit/audit.h"

#include "base/memory.h"
#include "play/gaits.h"

enum { REQUESTS = 40, CYCLES = 2 };
static const float SETTLING_SECONDS = 3, LONGEST_MOTION = 30;

// The yaw of the area-weighted rigid fit from `before` to what the watch shows.
static float turn_since(const km_watch *watch, const km_vec3 *before) {
    km_vec3 centre = km_watch_centroid(watch);
    float along = 0, across = 0;
    for (uint32_t v = 0; v < watch->character->info.vertex_count; v++) {
        km_vec3 a = before[v], b = km_subtract(watch->positions[v], centre);
        along += watch->areas[v] * (a.x * b.x + a.z * b.z);
        across += watch->areas[v] * (a.z * b.x - a.x * b.z);
    }
    return atan2f(across, along);
}

static float floor_distance(km_vec3 a, km_vec3 b) {
    return hypotf(a.x - b.x, a.z - b.z);
}

// Steps are cut to fit the cycle, so that the same pose comes round exactly.
static void measure_loop(km_watch *watch, const km_motion *motion, const float *asked, float *misses) {
    const km_character_info *info = &watch->character->info;
    km_watch_wait(watch, SETTLING_SECONDS);
    float seconds = fminf(km_space_locate(&watch->character->data, motion, asked, 0).seconds, LONGEST_MOTION);
    float steps = ceilf(seconds * info->fps), length = 0, turn_miss = 0;
    uint32_t turn_axis = km_motion_axis(motion, KM_PARAMETER_TURN);
    km_vec3 *start = KM_NEW(km_vec3, info->vertex_count), centre = km_watch_centroid(watch);
    for (int cycle = 0; cycle < CYCLES; cycle++) {
        for (uint32_t v = 0; v < info->vertex_count; v++) {
            start[v] = km_subtract(watch->positions[v], centre);
        }
        for (long i = 0; i < (long)steps; i++) {
            km_vec3 before = centre;
            km_watch_step(watch, seconds / steps);
            centre = km_watch_centroid(watch);
            length += floor_distance(before, centre);
        }
        float wanted = turn_axis == KM_NONE ? 0 : asked[turn_axis] * KM_RADIANS_PER_DEGREE * seconds;
        turn_miss += km_wrap_angle(turn_since(watch, start) - wanted) / KM_RADIANS_PER_DEGREE;
    }
    for (uint32_t a = 0; a < motion->axis_count; a++) {
        misses[a] =
            a == turn_axis ? turn_miss / (CYCLES * seconds) : length / (CYCLES * seconds * asked[a]) - 1;
    }
    free(start);
}

// From standing to standing.
static void measure_action(km_watch *watch, const km_motion *motion, const float *asked, float *misses) {
    km_vec3 start = km_watch_centroid(watch);
    km_placement place = watch->step.pose.placement;
    km_yaw back = km_yaw_of(-place.heading * KM_RADIANS_PER_DEGREE);
    float highest = start.y, nearest = INFINITY, fps = watch->character->info.fps;
    float seconds = fminf(km_space_locate(&watch->character->data, motion, asked, 0).seconds, LONGEST_MOTION);
    for (long f = lroundf((seconds + 1) * fps); f > 0; f--) {
        km_watch_step(watch, 1 / fps);
        highest = fmaxf(highest, km_watch_centroid(watch).y);
        km_vec3 at =
            km_turn(back, km_subtract(watch->positions[motion->vertex], (km_vec3){place.x, 0, place.z}));
        float coordinates[] = {at.x, at.y, at.z}, distance = 0;
        for (uint32_t a = 0; a < motion->axis_count; a++) {
            uint32_t kind = motion->axes[a].kind;
            distance = kind >= KM_PARAMETER_X
                           ? hypotf(distance, coordinates[kind - KM_PARAMETER_X] - asked[a])
                           : distance;
        }
        nearest = fminf(nearest, distance);
    }
    for (uint32_t a = 0; a < motion->axis_count; a++) {
        uint32_t kind = motion->axes[a].kind;
        misses[a] = kind == KM_PARAMETER_HEIGHT ? highest - start.y - asked[a]
                    : kind == KM_PARAMETER_DISTANCE
                        ? floor_distance(start, km_watch_centroid(watch)) - asked[a]
                        : nearest;
    }
}

// False if the character has nothing to stand in.
static bool come_to_rest(km_watch *watch, km_random *random) {
    const km_sections *data = &watch->character->data;
    uint32_t rest = km_choose_rest(data, (km_state *)&watch->player);
    float parameters[KM_MAX_PARAMETERS] = {0};
    if (rest == KM_NONE || !km_watch_ask(watch, rest, parameters)) {
        return false;
    }
    km_watch_wait(watch, km_random_between(random, SETTLING_SECONDS, 2 * SETTLING_SECONDS));
    return true;
}

void km_audit_accuracy(km_watch *watch, uint32_t motion, float *misses) {
    const km_motion *m = &watch->character->data.motions[motion];
    km_random random = {2};
    for (uint32_t a = 0; a < KM_MAX_PARAMETERS; a++) {
        misses[a] = NAN;
    }
    for (int i = 0; i < REQUESTS && m->axis_count > 0; i++) {
        float asked[KM_MAX_PARAMETERS], now[KM_MAX_PARAMETERS];
        km_watch_restart(watch);
        km_random_parameters(m, &random, asked);
        if ((!km_motion_loops(m) && !come_to_rest(watch, &random)) || !km_watch_ask(watch, motion, asked)) {
            return;
        }
        (km_motion_loops(m) ? measure_loop : measure_action)(watch, m, asked, now);
        for (uint32_t a = 0; a < m->axis_count; a++) {
            misses[a] = fmaxf(misses[a], fabsf(now[a]));
        }
    }
}
