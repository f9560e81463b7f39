#include "drive/cue.h"

#include "base/fail.h"

static const double ROUNDING = 0.01; // Of a frame.

km_cue km_cue_of_take(km_mocap take) {
    return (km_cue){take.frames, take.frame_count, 0, take.frame_count, take.fps, true};
}

km_cue km_cue_for_joints(float fps) {
    uint32_t capacity = (uint32_t)(KM_LONGEST_BACKLOG * fps) + 2;
    return (km_cue){KM_NEW(km_skeleton, capacity), capacity, .fps = fps};
}

static double frames_up_to(const km_cue *cue, double origin, double seconds) {
    return floor((seconds - origin) * cue->fps + ROUNDING) + 1;
}

static km_status check(const km_cue *cue, const km_timed_skeleton *skeletons, size_t count, km_error *error) {
    if (cue->has_ended) {
        return KM_FAIL(error, KM_ERROR_INVALID, "the drive takes no more joints");
    }
    for (size_t i = 0; i < count; i++) {
        KM_TRY(km_skeleton_check(&skeletons[i].skeleton, error));
        double now = skeletons[i].seconds, before = i > 0          ? skeletons[i - 1].seconds
                                                    : cue->end > 0 ? cue->last.seconds
                                                                   : now - 1;
        if (!(now > before && now <= before + KM_LONGEST_SILENCE)) {
            return KM_FAIL(error, KM_ERROR_INVALID,
                           "a skeleton's time is %.9g after %.9g, but it must rise, by at most %d seconds",
                           now, before, KM_LONGEST_SILENCE);
        }
    }
    if (count > 0 && frames_up_to(cue, cue->end > 0 ? cue->origin : skeletons->seconds,
                                  skeletons[count - 1].seconds) > (double)(cue->first + cue->capacity)) {
        return KM_FAIL(error, KM_ERROR_LIMIT,
                       "the joints are over %d seconds ahead of the character. Send them later",
                       KM_LONGEST_BACKLOG);
    }
    return KM_OK;
}

km_status km_cue_add(km_cue *cue, const km_timed_skeleton *skeletons, size_t count, km_error *error) {
    KM_TRY(check(cue, skeletons, count, error));
    for (size_t i = 0; i < count; cue->last = skeletons[i++]) {
        const km_timed_skeleton *next = &skeletons[i];
        if (cue->end == 0) {
            cue->origin = next->seconds;
            cue->frames[cue->end++] = next->skeleton;
        }
        for (; (double)cue->end < frames_up_to(cue, cue->origin, next->seconds); cue->end++) {
            double share = (cue->origin + (double)cue->end / cue->fps - cue->last.seconds) /
                           (next->seconds - cue->last.seconds);
            cue->frames[cue->end % cue->capacity] =
                km_skeleton_mix(&cue->last.skeleton, &next->skeleton, (float)fmin(share, 1));
        }
    }
    return KM_OK;
}

bool km_cue_prompt(km_cue *cue, km_driver *driver) {
    while (!km_driver_is_ready(driver) && cue->first < cue->end) {
        km_driver_add(driver, &cue->frames[cue->first++ % cue->capacity]);
    }
    if (!km_driver_is_ready(driver) && cue->has_ended) {
        km_driver_finish(driver);
    }
    return km_driver_is_ready(driver);
}
