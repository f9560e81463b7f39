#include "audit/plans.h"

km_plan_audit km_audit_plan(km_watch *watch, km_gauge *gauge, const km_plan *plan) {
    km_plan_playback playback = {0};
    km_plan_audit audit = {0};
    for (km_vec3 before = {0}; km_plan_step(watch->character, plan, &playback, &watch->step);) {
        km_watch_show(watch, &watch->step.pose);
        km_gauge_add(gauge, watch->positions);
        km_vec3 now = km_watch_centroid(watch);
        audit.metres += playback.frame > 1 ? hypotf(now.x - before.x, now.z - before.z) : 0;
        before = now;
    }
    audit.seconds = playback.frame / (double)watch->character->info.fps;
    audit.quality = km_gauge_read(gauge);
    return audit;
}

km_quality km_audit_takes(km_watch *watch, km_gauge *gauge) {
    km_quality all = {0};
    float frames = 0;
    for (uint32_t t = 0; t < watch->character->info.take_count; t++) {
        km_take_info take = km_character_take(watch->character, t);
        km_segment whole = {t, take.first_frame, take.first_frame + take.frame_count - 1};
        km_quality one =
            km_audit_plan(watch, gauge, &(km_plan){&whole, 1, .frame_count = take.frame_count}).quality;
        frames += (float)take.frame_count;
        all = (km_quality){all.slip + one.slip * one.contact * (float)take.frame_count,
                           all.contact + one.contact * (float)take.frame_count, fmaxf(all.jolt, one.jolt),
                           fmaxf(all.shrink, one.shrink)};
    }
    return (km_quality){all.slip / fmaxf(all.contact, 1), all.contact / fmaxf(frames, 1), all.jolt,
                        all.shrink};
}
