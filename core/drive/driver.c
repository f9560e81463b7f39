#include "drive/driver.h"

#include "drive/inbetween.h"

static const float HALF_WINDOW = 0.13f;    // Seconds, over which a path is smoothed.
static const float HEADING_SECONDS = 0.4f; // The character's own frame follows the hips this slowly.
// Heights from the seat. A tracker's glitch must not overflow anything.
static const float FURTHEST_JOINT = 4;
static const float FURTHEST_SEAT = 1e4f; // Metres from the start.
// A longer look-ahead is settled in blocks, since each settling goes through all of it.
enum { MOST_STEADY_ROWS = 32 };

// The arrays hold frames from `first` up to `added`.
struct km_driver {
    const km_repertoire *repertoire;
    km_physique performer;
    km_trellis *trellis;
    km_inbetweener *inbetweener;
    uint32_t half_window, lag, block, capacity;
    uint64_t first, taken, settled, added;
    bool has_finished;
    km_vec3 origin; // Where the performer began, and facing which way.
    float first_heading, heading;
    km_skeleton *givens, *goals; // From there.
    km_still_match *path;
    km_vec3 *source, *points;
    km_matrix *turns;
};

km_driver *km_driver_create(const km_repertoire *repertoire, const km_physique *performer, float lookahead) {
    const km_character_info *info = &repertoire->anatomy.character->info;
    km_driver *d = KM_NEW(km_driver, 1);
    *d = (km_driver){repertoire, *performer};
    uint32_t ahead = (uint32_t)lroundf(km_clamp(lookahead, 0, KM_LONGEST_LOOKAHEAD) * info->fps);
    d->half_window =
        KM_MIN((uint32_t)km_clamp(roundf(HALF_WINDOW * info->fps), 1, KM_MOST_HALF_WINDOW), ahead / 2);
    d->lag = ahead - d->half_window;
    d->block = d->lag > MOST_STEADY_ROWS ? d->lag / 2 : 1;
    d->capacity = 2 * (d->lag + d->block + 2 * d->half_window + 1);
    d->trellis = km_trellis_create(&repertoire->anatomy, &repertoire->links, d->lag + d->block);
    d->inbetweener = km_inbetweener_create(&repertoire->anatomy, repertoire->blender);
    d->givens = KM_NEW(km_skeleton, d->capacity);
    d->goals = KM_NEW(km_skeleton, d->capacity);
    d->path = KM_NEW(km_still_match, d->capacity);
    d->source = KM_NEW(km_vec3, info->point_count);
    d->points = KM_NEW(km_vec3, info->point_count);
    d->turns = KM_NEW(km_matrix, info->point_count);
    return d;
}

void km_driver_free(km_driver *driver) {
    if (driver) {
        km_trellis_free(driver->trellis);
        km_inbetweener_free(driver->inbetweener);
        free(driver->givens);
        free(driver->goals);
        free(driver->path);
        free(driver->source);
        free(driver->points);
        free(driver->turns);
        free(driver);
    }
}

bool km_driver_is_ready(const km_driver *driver) {
    return driver->taken + (driver->has_finished ? 0 : driver->half_window) < driver->settled;
}

static void settle(km_driver *d, uint32_t count) {
    if (count > 0) {
        km_trellis_settle(d->trellis, count, d->path + (d->settled - d->first));
        d->settled += count;
    }
}

static void forget_the_past(km_driver *d) {
    size_t gone = d->taken - d->half_window - 1 - d->first, kept = d->added - d->first - gone;
    memmove(d->givens, d->givens + gone, kept * sizeof *d->givens);
    memmove(d->goals, d->goals + gone, kept * sizeof *d->goals);
    memmove(d->path, d->path + gone, kept * sizeof *d->path);
    d->first += gone;
}

static km_vec3 within(km_vec3 offset, float reach) {
    return km_scale(offset, fminf(reach / km_length(offset), 1));
}

static km_skeleton from_the_start(const km_driver *d, km_skeleton skeleton) {
    float reach = FURTHEST_JOINT * d->repertoire->anatomy.character->info.height;
    km_vec3 seat = km_skeleton_seat(&skeleton),
            near = within((km_vec3){seat.x - d->origin.x, 0, seat.z - d->origin.z}, FURTHEST_SEAT);
    near.y = km_clamp(seat.y, -reach, reach);
    for (int j = 0; j < KM_JOINT_COUNT; j++) {
        skeleton.joints[j] = km_add(near, within(km_subtract(skeleton.joints[j], seat), reach));
    }
    return km_skeleton_relative(&skeleton, (km_vec3){0}, d->first_heading);
}

static void fit(km_driver *d, const km_skeleton *skeleton, size_t row) {
    const km_anatomy *anatomy = &d->repertoire->anatomy;
    km_skeleton pose = km_anatomy_admit(anatomy, skeleton),
                goal = km_retarget_skeleton(&d->performer, &anatomy->physique, &pose);
    if (d->added == 0) {
        km_vec3 seat = km_skeleton_seat(&goal);
        d->origin = (km_vec3){seat.x, 0, seat.z};
        d->first_heading = km_skeleton_heading(&goal);
    }
    d->givens[row] = from_the_start(d, km_scale_skeleton(&d->performer, &anatomy->physique, &pose));
    d->goals[row] = from_the_start(d, goal);
}

void km_driver_add(km_driver *d, const km_skeleton *skeleton) {
    if (d->added - d->first == d->capacity) {
        forget_the_past(d);
    }
    fit(d, skeleton, d->added - d->first);
    const km_skeleton *goal = &d->goals[d->added - d->first];
    // The first frame has no past, so it waits for the second, and is given the same step.
    km_posture posture = km_posture_of(goal, goal - (d->added > 0));
    bool can_wait = d->lag > 0;
    if (d->added == 1 && can_wait) {
        km_trellis_add(d->trellis, &(km_posture){km_posture_of(goal - 1, goal - 1).shape, posture.step});
    }
    if (d->added > 0 || !can_wait) {
        km_trellis_add(d->trellis, &posture);
    }
    d->added++;
    settle(d, d->added - d->settled == d->lag + d->block ? d->block : 0);
}

void km_driver_finish(km_driver *d) {
    if (d->added == 1 && d->lag > 0 && !d->has_finished) {
        km_posture posture = km_posture_of(d->goals, d->goals);
        km_trellis_add(d->trellis, &posture);
    }
    settle(d, (uint32_t)(d->added - d->settled));
    d->has_finished = true;
}

// The turn and the shift on the floor that bring the joints nearest.
static void lay_on(const km_anatomy *anatomy, const km_vec3 *source, const km_skeleton *goal,
                   km_vec3 *points) {
    km_skeleton start = km_anatomy_skeleton(anatomy, source);
    km_vec3 from = {0}, to = {0};
    for (int j = 0; j < KM_JOINT_COUNT; j++) {
        from = km_add_scaled(from, (km_vec3){start.joints[j].x, 0, start.joints[j].z}, 1.0f / KM_JOINT_COUNT);
        to = km_add_scaled(to, (km_vec3){goal->joints[j].x, 0, goal->joints[j].z}, 1.0f / KM_JOINT_COUNT);
    }
    float along = 0, across = 0;
    for (int j = 0; j < KM_JOINT_COUNT; j++) {
        km_vec3 a = km_subtract(start.joints[j], from), b = km_subtract(goal->joints[j], to);
        along += a.x * b.x + a.z * b.z;
        across += a.z * b.x - a.x * b.z;
    }
    km_yaw yaw = km_yaw_of(atan2f(across, along));
    for (uint32_t p = 0; p < anatomy->character->info.point_count; p++) {
        points[p] = km_add(to, km_turn(yaw, km_subtract(source[p], from)));
    }
}

static void skin(const km_repertoire *r, const km_skeleton *goal, km_vec3 *points) {
    km_skeleton rest = km_anatomy_skeleton(&r->anatomy, r->surface.rest);
    km_bone_move moves[KM_BONE_COUNT];
    km_bones_move(&rest, goal, moves);
    for (uint32_t p = 0; p < r->surface.vertex_count; p++) {
        points[p] = km_skin_point(&r->bindings[p], moves, r->surface.rest[p]);
    }
}

void km_driver_take(km_driver *d, km_driven_frame *frame) {
    const km_anatomy *anatomy = &d->repertoire->anatomy;
    const km_character_info *info = &anatomy->character->info;
    const km_skeleton *goal = &d->goals[d->taken - d->first];
    const km_still_match *match = &d->path[d->taken - d->first];
    km_vec3 seat = km_skeleton_seat(goal), ground = {seat.x, 0, seat.z};
    float turn = km_wrap_angle(km_skeleton_heading(goal) - d->heading);
    d->heading = km_wrap_angle(d->heading + turn / fmaxf(HEADING_SECONDS * info->fps, 1));
    km_posture posture = km_posture_of(goal, goal);
    uint32_t take = km_anatomy_take_of(anatomy, match->still);
    *frame = (km_driven_frame){{ground.x, ground.z, d->heading / KM_RADIANS_PER_DEGREE},
                               km_skeleton_relative(&d->givens[d->taken - d->first], ground, d->heading),
                               km_skeleton_relative(goal, ground, d->heading),
                               .take = take,
                               match->still - anatomy->take_starts[take],
                               match->is_linked && d->taken > 0,
                               km_unlikeness(anatomy, &posture, match->still)};
    d->taken++;
}

void km_driver_shape(km_driver *d, km_driven_frame *frame) {
    const km_repertoire *r = d->repertoire;
    uint64_t number = d->taken - 1;
    if (r->model == KM_MODEL_SKINNING) {
        skin(r, &frame->wanted, d->points);
    } else {
        km_inbetween(d->inbetweener, &d->path[number - d->first], (int)KM_MIN(number, d->half_window),
                     (int)KM_MIN(d->settled - 1 - number, d->half_window), (int)d->half_window, d->source);
        r->deformer ? km_deform(r->deformer, d->source, &frame->wanted, d->turns, d->points)
                    : lay_on(&r->anatomy, d->source, &frame->wanted, d->points);
    }
    frame->points = d->points;
    frame->reached = km_anatomy_skeleton(&r->anatomy, d->points);
}
