#include "audit/audit.h"

#include "base/memory.h"
#include "play/gaits.h"

static const float LOOP_SECONDS = 4, LONGEST_MOTION = 30;

km_quality km_audit_clip(km_watch *watch, km_gauge *gauge, const km_clip_use *use) {
    const km_sections *data = &watch->character->data;
    km_layer layer = km_clip_layer(data, use);
    float fps = data->summary->fps, seconds = fminf(layer.mixture.seconds, LONGEST_MOTION);
    km_stride way = {0};
    for (long f = lroundf(seconds * fps) + (km_motion_loops(km_layer_motion(data, &layer)) ? 2 : 0); f > 0;
         f--) {
        km_pose pose = {{way.x, way.z, way.turn / KM_RADIANS_PER_DEGREE}};
        km_layer_add_terms(data, &layer, 1, &pose);
        km_watch_show(watch, &pose);
        km_gauge_add(gauge, watch->positions);
        way = km_stride_then(way, km_layer_advance(data, &layer, 1 / fps, 0, &(km_grips){0}));
    }
    return km_gauge_read(gauge);
}

static void play(km_watch *watch, km_gauge *gauge, float seconds) {
    float fps = watch->character->info.fps;
    for (long f = lroundf(seconds * fps); f > 0; f--) {
        km_watch_step(watch, 1 / fps);
        km_gauge_add(gauge, watch->positions);
    }
}

km_quality km_audit_stroll(km_watch *watch, km_gauge *gauge) {
    static const float shares[][2] = {
        {0.1f, 0}, {0.1f, 0.4f}, {0.25f, -0.3f}, {0.18f, 0}}; // Of speed and turn.
    const km_sections *data = &watch->character->data;
    km_watch_restart(watch);
    uint32_t gait = km_choose_gait(data, (km_state *)&watch->player, NAN);
    if (gait == KM_NONE) {
        return (km_quality){NAN, NAN, NAN, NAN};
    }
    const km_motion *motion = &data->motions[gait];
    for (size_t i = 0; i < KM_COUNT_OF(shares); i++) {
        float parameters[KM_MAX_PARAMETERS] = {0};
        for (uint32_t a = 0; a < motion->axis_count; a++) {
            km_dimension axis = motion->axes[a];
            float range = axis.maximum - axis.minimum;
            parameters[a] = axis.kind == KM_PARAMETER_TURN ? axis.initial + shares[i][1] * range / 2
                                                           : axis.minimum + shares[i][0] * range;
        }
        km_watch_ask(watch, gait, parameters);
        play(watch, gauge, LOOP_SECONDS);
    }
    return km_gauge_read(gauge);
}

km_quality km_audit_tour(km_watch *watch, km_gauge *gauge, float seconds) {
    const km_character *character = watch->character;
    km_random random = {1};
    km_watch_restart(watch);
    for (uint32_t turn = 0; seconds > 0 || turn < character->info.motion_count; turn++) {
        uint32_t motion = turn % character->info.motion_count;
        km_motion_info info = km_character_motion(character, motion);
        float parameters[KM_MAX_PARAMETERS];
        km_random_parameters(&character->data.motions[motion], &random, parameters);
        km_watch_ask(watch, motion, parameters);
        float stay = fminf(info.seconds, LONGEST_MOTION) +
                     km_random_between(&random, 1, info.loops ? LOOP_SECONDS : 2);
        play(watch, gauge, stay);
        seconds -= stay;
    }
    return km_gauge_read(gauge);
}
