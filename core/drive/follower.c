#include "drive/follower.h"

static const float ROUNDING = 1e-3f; // Of a frame.
// Lost time is made up this much faster, while more than these seconds are in hand. So a line that stalls
// often keeps that much against the next time.
static const float HURRY = 0.25f, RESERVE = 0.1f;

km_follower km_follower_create(const km_repertoire *repertoire, const km_physique *performer, km_cue cue,
                               float lookahead) {
    uint32_t count = repertoire->anatomy.character->info.point_count;
    km_follower f = {cue, km_driver_create(repertoire, performer, lookahead), count,
                     .points_before = KM_NEW(km_vec3, count), .share = 1};
    if (cue.has_ended) {
        km_cue_prompt(&f.cue, f.driver); // Filling the look-ahead takes too long for a tick.
    }
    return f;
}

void km_follower_free(km_follower *follower) {
    km_driver_free(follower->driver);
    free(follower->cue.frames);
    free(follower->points_before);
}

static void take(km_follower *f) {
    f->placement_before = f->frame.placement;
    f->wanted_before = f->frame.wanted;
    f->has_points_before = f->has_points;
    if (f->has_points) {
        memcpy(f->points_before, f->frame.points, f->point_count * sizeof *f->points_before);
    }
    km_driver_take(f->driver, &f->frame);
    f->has_points = false;
    f->silence = 0;
    f->count++;
}

static void wait_for_joints(km_follower *f, float seconds) {
    f->has_run_out = f->cue.has_ended;
    f->silence += seconds;
    f->debt += f->count > 0 ? seconds : 0;
    f->cue.has_ended |= f->silence > KM_LONGEST_SILENCE;
    f->share = 1;
}

void km_follower_step(km_follower *f, float seconds) {
    bool has_spare = (float)(f->cue.end - f->cue.first) > RESERVE * f->cue.fps;
    float gain = has_spare ? fminf(f->debt, HURRY * seconds) : 0;
    f->debt -= gain;
    f->share = f->count > 0 ? f->share + (seconds + gain) * f->cue.fps : 2;
    while (f->share > 1 + ROUNDING) {
        if (km_cue_prompt(&f->cue, f->driver)) {
            take(f);
            f->share -= 1;
        } else {
            wait_for_joints(f, fminf((f->share - 1) / f->cue.fps, seconds));
        }
    }
    f->share = f->share > 1 - ROUNDING ? 1 : f->share;
}

km_placement km_follower_placement(const km_follower *f) {
    km_placement from = f->placement_before, to = f->frame.placement;
    return (km_placement){
        from.x + f->share * (to.x - from.x), from.z + f->share * (to.z - from.z),
        remainderf(from.heading + f->share * remainderf(to.heading - from.heading, 360), 360)};
}

km_skeleton km_follower_skeleton(const km_follower *f) {
    return km_skeleton_mix(&f->wanted_before, &f->frame.wanted, f->share);
}

void km_follower_shape(km_follower *f, km_vec3 *points) {
    if (!f->has_points) {
        km_driver_shape(f->driver, &f->frame);
        f->has_points = true;
    }
    for (uint32_t p = 0; p < f->point_count; p++) {
        points[p] = f->has_points_before && f->share < 1
                        ? km_mix(f->points_before[p], f->frame.points[p], f->share)
                        : f->frame.points[p];
    }
}
