#include "audit/audit.h"

#include "base/memory.h"

enum { PATH_POINTS = 25, CURVE_POINTS = 4000 };
static const float LONGEST_WALK = 600; // Seconds.

// Both begin at the origin, along +Z, and end there. The eight is Gerono's lemniscate.
static km_vec3 course_at(km_course course, float radius, float share) {
    float t = 2 * KM_PI * share;
    if (course == KM_COURSE_CIRCLE) {
        return (km_vec3){radius * (1 - cosf(t)), 0, radius * sinf(t)};
    }
    return km_turn(km_yaw_of(-KM_PI / 4), (km_vec3){2 * radius * sinf(t), 0, radius * sinf(2 * t)});
}

static float distance_to(const km_vec3 *curve, km_vec3 place) {
    float least = INFINITY;
    place.y = 0;
    for (int i = 0; i < CURVE_POINTS; i++) {
        least = KM_MIN(least, km_distance_squared(curve[i], place));
    }
    return sqrtf(least);
}

static bool has_finished(const km_step *step) {
    bool finished = false;
    for (uint32_t i = 0; i < step->event_count; i++) {
        finished |= step->events[i].kind == KM_EVENT_PATH_FINISHED;
    }
    return finished;
}

km_tracking km_audit_path(km_watch *watch, km_course course) {
    const km_character_info *info = &watch->character->info;
    km_tracking tracking = {info->height > 1 && info->height < 3 ? 3 : 1.7f * info->height, NAN, NAN};
    km_command command = {KM_COMMAND_PATH, .point_count = PATH_POINTS};
    for (int i = 0; i < PATH_POINTS; i++) {
        km_vec3 point = course_at(course, tracking.radius, (float)i / (PATH_POINTS - 1));
        command.points[i] = (km_floor_point){point.x, point.z};
    }
    km_watch_restart(watch);
    if (km_player_command(&watch->player, watch->character, &command, NULL, NULL) != KM_OK) {
        return tracking;
    }
    km_vec3 *curve = KM_NEW(km_vec3, CURVE_POINTS);
    for (int i = 0; i < CURVE_POINTS; i++) {
        curve[i] = course_at(course, tracking.radius, (float)i / CURVE_POINTS);
    }
    double sum = 0, frames = 0;
    do {
        km_watch_step(watch, 1 / info->fps);
        sum += distance_to(curve, km_watch_centroid(watch));
    } while (++frames < LONGEST_WALK * info->fps && !has_finished(&watch->step));
    km_watch_wait(watch, 1);
    km_vec3 end = km_watch_centroid(watch);
    tracking.mean_distance = (float)(sum / frames);
    tracking.end_distance = hypotf(end.x, end.z);
    free(curve);
    return tracking;
}
