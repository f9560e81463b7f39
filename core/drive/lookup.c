#include "drive/lookup.h"

#include "base/fail.h"

static const float DEAD_END_COST = 1e6f;

static km_skeleton fit(const km_anatomy *anatomy, const km_physique *performer, const km_skeleton *given) {
    km_skeleton pose = km_anatomy_admit(anatomy, given);
    return km_retarget_skeleton(performer, &anatomy->physique, &pose);
}

// Its step is over one of the character's frames: the one before, or at the take's start the one after.
static km_posture posture_at(const km_anatomy *anatomy, const km_physique *performer, const km_mocap *mocap,
                             uint32_t frame) {
    uint32_t span = (uint32_t)km_clamp(roundf(mocap->fps / anatomy->character->info.fps), 1, 1e6f);
    uint32_t end = frame < mocap->first_frame
                       ? frame
                       : KM_MIN(KM_MAX(frame, mocap->first_frame + span), mocap->frame_count - 1);
    km_skeleton now = fit(anatomy, performer, &mocap->frames[frame]),
                later = fit(anatomy, performer, &mocap->frames[end]);
    km_skeleton earlier =
        fit(anatomy, performer, &mocap->frames[end >= mocap->first_frame + span ? end - span : end]);
    return (km_posture){km_posture_of(&now, &now).shape, km_posture_of(&later, &earlier).step};
}

static km_lookalike nearest(const km_anatomy *anatomy, const km_posture *posture) {
    km_lookalike best = {0};
    double least = INFINITY;
    for (uint32_t t = 0; t < anatomy->character->info.take_count; t++) {
        km_take_info take = km_character_take(anatomy->character, t);
        for (uint32_t frame = take.first_frame; frame < take.first_frame + take.frame_count; frame++) {
            uint32_t still = anatomy->take_starts[t] + frame - take.first_frame;
            double cost = (double)km_match_cost(anatomy, posture, still) +
                          (frame - take.first_connected < take.connected_count ? 0 : DEAD_END_COST);
            if (cost < least) {
                least = cost;
                best = (km_lookalike){t, frame, km_unlikeness(anatomy, posture, still)};
            }
        }
    }
    return best;
}

km_status km_look_up_pose(const km_character *character, const km_mocap *mocap, uint32_t frame,
                          km_lookalike *match, km_error *error) {
    KM_TRY(km_anatomy_check(character, error));
    KM_TRY(km_skeleton_check(&mocap->frames[frame], error));
    km_anatomy anatomy = km_anatomy_create(character);
    km_physique performer;
    km_status status = km_anatomy_size_up(&anatomy, mocap->frames + mocap->first_frame,
                                          mocap->frame_count - mocap->first_frame, &performer, error);
    if (status == KM_OK) {
        km_posture posture = posture_at(&anatomy, &performer, mocap, frame);
        *match = nearest(&anatomy, &posture);
    }
    km_anatomy_free(&anatomy);
    return status;
}
