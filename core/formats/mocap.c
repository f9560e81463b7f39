#include "formats/mocap.h"

#include "base/fail.h"
#include "base/list.h"
#include "base/notify.h"
#include "formats/bounds.h"
#include "formats/rigs/bvh.h"
#include "formats/rigs/performance.h"
#include "formats/text.h"

#include <stdio.h>

enum { MOST_ALIASES = 64, MOST_FRAMES = 1 << 19 };
static const float LONGEST_SECONDS = 3600;

static km_status read_alias(const km_rig *rig, const char *text, km_joint_pair *pair, km_error *error) {
    size_t length = strcspn(text, "=");
    const char *const *role = km_role_names;
    while (*role && (strlen(*role) != length || strncmp(*role, text, length) != 0)) {
        role++;
    }
    if (!*role || !text[length]) {
        return KM_FAIL(error, KM_ERROR_INVALID,
                       "\"%.64s\" is not ROLE=JOINT. The roles are head, and left_ or right_ with upper_arm, "
                       "forearm, hand, thigh, shin, foot or toe",
                       text);
    }
    km_rig_name(pair->key, *role);
    km_rig_name(pair->joint, text + length + 1);
    return km_rig_find(rig, pair->joint) != KM_NO_NODE
               ? KM_OK
               : KM_FAIL(error, KM_ERROR_INVALID, "it has no joint \"%.64s\"", pair->joint);
}

// A limb is found from its end, so that is the joint to ask for.
static km_status name_missing(const km_rig *rig, const km_humanoid *body, km_error *error) {
    char roles[128] = "", tips[KM_ERROR_LENGTH / 3] = "";
    for (int limb = 0; limb < KM_LIMB_COUNT; limb++) {
        if (body->lacks[limb]) {
            km_list_add(roles, sizeof roles, km_role_names[1 + limb * KM_LIMB_JOINTS + KM_END]);
        }
    }
    for (const km_rig_node *node = rig->nodes.at; node != rig->nodes.at + rig->nodes.count; node++) {
        if (!node->is_joint && node->parent != KM_NO_NODE) {
            snprintf(tips + strlen(tips), sizeof tips - strlen(tips), "%s%.32s", *tips ? ", " : "",
                     rig->nodes.at[node->parent].name);
        }
    }
    return *roles ? KM_FAIL(error, KM_ERROR_INVALID,
                            "no joint could be matched to %s. Name each as in %s=JOINT; its chains end at %s",
                            roles, body->missing, tips)
                  : KM_FAIL(error, KM_ERROR_INVALID, "it has no %s", body->missing);
}

static km_status find_body(const km_rig *rig, const km_mocap_options *options, km_humanoid *body,
                           km_error *error) {
    km_joint_pair pairs[MOST_ALIASES];
    km_joint_map map = {0, pairs};
    if (options->alias_count > MOST_ALIASES) {
        return KM_FAIL(error, KM_ERROR_LIMIT, "%zu joints are named, but the most is %d",
                       options->alias_count, MOST_ALIASES);
    }
    for (; map.count < options->alias_count; map.count++) {
        KM_TRY(read_alias(rig, options->aliases[map.count], &pairs[map.count], error));
    }
    *body = km_humanoid_find(rig, map);
    if (body->missing) {
        return name_missing(rig, body, error);
    }
    // Without a toe, whatever follows the foot says which way it points.
    for (int limb = KM_LEFT_LEG; limb <= KM_RIGHT_LEG; limb++) {
        uint32_t *leg = body->limbs[limb];
        for (uint32_t node = 0; node < rig->nodes.count && leg[KM_EXTRA] == KM_NO_NODE; node++) {
            leg[KM_EXTRA] = rig->nodes.at[node].parent == leg[KM_END] &&
                                    km_length(rig->nodes.at[node].rest.translation) > 0
                                ? node
                                : KM_NO_NODE;
        }
    }
    return KM_OK;
}

static void settle_lead_in(const char *name, uint32_t good, const km_mocap_options *options,
                           km_mocap *mocap) {
    for (uint32_t f = mocap->first_frame; options->mends && f < good; f++) {
        uint32_t mirrored = KM_MIN(2 * good - f, mocap->frame_count - 1);
        mocap->frames[f] = km_skeleton_mix(&mocap->frames[good], &mocap->frames[mirrored], -1);
    }
    if (!options->mends && good > mocap->first_frame) {
        km_notify(options->progress, KM_NOTICE_WARNING,
                  "%s jumps at frame %u, as if the capture had not yet found the body. The mend option "
                  "replaces the "
                  "frames before that.",
                  name, good);
    }
}

static km_status read_frames(const char *name, const km_rig *rig, const km_mocap_options *options,
                             km_mocap *mocap, km_error *error) {
    km_humanoid body;
    KM_TRY(find_body(rig, options, &body, error));
    const km_rig_animation *take = rig->animations.at;
    if (rig->animations.count == 0 || take->frame_count == 0) {
        return KM_FAIL(error, KM_ERROR_INVALID, "it has no frames");
    }
    if (take->seconds > LONGEST_SECONDS) {
        return KM_FAIL(error, KM_ERROR_LIMIT, "it lasts %g s, but the most is %g", take->seconds,
                       LONGEST_SECONDS);
    }
    if (take->frame_count > MOST_FRAMES) {
        return KM_FAIL(error, KM_ERROR_LIMIT, "it has %u frames, but the most is %d", take->frame_count,
                       MOST_FRAMES);
    }
    *mocap = (km_mocap){KM_NEW(km_skeleton, take->frame_count), take->frame_count,
                        km_performance_opens_with_t_pose(rig, take, &body), take->fps};
    km_coordinates axes = {1, km_performance_up(rig, take, &body)};
    km_rig_pose pose = km_rig_pose_create(rig);
    for (uint32_t f = 0; f < take->frame_count; f++) {
        km_rig_pose_at(rig, take, (double)f / KM_MAX(take->frame_count - 1, 1), &pose);
        mocap->frames[f] = km_humanoid_skeleton(&body, &pose);
        for (int j = 0; j < KM_JOINT_COUNT; j++) {
            mocap->frames[f].joints[j] = km_to_world(axes, mocap->frames[f].joints[j]);
        }
    }
    km_rig_pose_free(&pose);
    settle_lead_in(name, km_performance_lead_in(rig, take), options, mocap);
    return KM_OK;
}

km_status km_mocap_parse(const char *name, km_mapped_file file, const km_mocap_options *options,
                         km_mocap *mocap, km_error *error) {
    *mocap = (km_mocap){0};
    km_rig rig;
    KM_TRY(km_bvh_parse(name, file, options->progress, &rig, error));
    km_status status = read_frames(name, &rig, options, mocap, error);
    if (status != KM_OK) {
        km_error_prefix(error, "%s", name);
    }
    km_rig_free(&rig);
    return status;
}

km_status km_mocap_read(const char *path, const km_mocap_options *options, km_mocap *mocap, km_error *error) {
    *mocap = (km_mocap){0};
    km_mapped_file file;
    KM_TRY(km_map_at_most(path, KM_MAX_RIG_BYTES, &file, error));
    km_status status = km_mocap_parse(path, file, options, mocap, error);
    km_file_unmap(&file);
    return status;
}

km_mocap km_mocap_resample(const km_mocap *mocap, float fps) {
    static const double ROUNDING = 0.05; // Of a frame: files give the frame time to a few digits.
    uint32_t last = mocap->frame_count - 1 - mocap->first_frame;
    double step = (double)mocap->fps / fps;
    uint32_t count = (uint32_t)((last + ROUNDING) / step) + 1;
    km_mocap result = {KM_NEW(km_skeleton, count), count, 0, fps};
    const km_skeleton *frames = mocap->frames + mocap->first_frame;
    for (uint32_t k = 0; k < count; k++) {
        uint32_t before = KM_MIN((uint32_t)(k * step), last);
        result.frames[k] =
            km_skeleton_mix(&frames[before], &frames[KM_MIN(before + 1, last)], (float)(k * step - before));
    }
    return result;
}
