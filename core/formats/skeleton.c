#include "formats/skeleton.h"

#include "base/fail.h"
#include "formats/bounds.h"

const km_joint km_limb_roots[] = {KM_JOINT_LEFT_ARM, KM_JOINT_RIGHT_ARM, KM_JOINT_LEFT_LEG,
                                  KM_JOINT_RIGHT_LEG};

const char *const km_joint_names[] = {"Hips",      "Spine1",      "Head",         "LeftArm",    "LeftForeArm",
                                      "LeftHand",  "RightArm",    "RightForeArm", "RightHand",  "LeftUpLeg",
                                      "LeftLeg",   "LeftFoot",    "LeftToeBase",  "RightUpLeg", "RightLeg",
                                      "RightFoot", "RightToeBase"};

const char *const km_bone_names[] = {
    "pelvis",       "chest",           "head",          "left_collar", "left_upper_arm", "left_forearm",
    "right_collar", "right_upper_arm", "right_forearm", "left_hip",    "left_thigh",     "left_shin",
    "left_foot",    "right_hip",       "right_thigh",   "right_shin",  "right_foot",     NULL};

const char *const km_region_names[] = {"torso",    "head",      "left_arm", "right_arm",
                                       "left_leg", "right_leg", NULL};

// A person's, as shares of the trunk and of the shin.
static const float SPINE_HEIGHT = 0.6f, HEAD_HEIGHT = 1.25f, FOOT_LENGTH = 0.35f;

bool km_joint_is_needed(km_joint joint) {
    return joint >= KM_JOINT_LEFT_ARM && joint != KM_JOINT_LEFT_LEG + KM_EXTRA &&
           joint != KM_JOINT_RIGHT_LEG + KM_EXTRA;
}

km_status km_skeleton_check(const km_skeleton *skeleton, km_error *error) {
    for (km_joint joint = 0; joint < KM_JOINT_COUNT; joint++) {
        if (km_joint_is_needed(joint) && !km_is_usable_position(skeleton->joints[joint])) {
            return KM_FAIL(error, KM_ERROR_INVALID, "the joint %s %s", km_joint_names[joint],
                           km_position_fault(skeleton->joints[joint]));
        }
    }
    return KM_OK;
}

km_vec3 km_skeleton_seat(const km_skeleton *skeleton) {
    return km_mix(skeleton->joints[KM_JOINT_LEFT_LEG], skeleton->joints[KM_JOINT_RIGHT_LEG], 0.5f);
}

km_vec3 km_skeleton_neck(const km_skeleton *skeleton) {
    return km_mix(skeleton->joints[KM_JOINT_LEFT_ARM], skeleton->joints[KM_JOINT_RIGHT_ARM], 0.5f);
}

static km_vec3 leftwards(const km_skeleton *skeleton) {
    const km_vec3 *j = skeleton->joints;
    return km_add(km_normalize(km_subtract(j[KM_JOINT_LEFT_LEG], j[KM_JOINT_RIGHT_LEG])),
                  km_normalize(km_subtract(j[KM_JOINT_LEFT_ARM], j[KM_JOINT_RIGHT_ARM])));
}

km_matrix km_skeleton_axes(const km_skeleton *skeleton) {
    return km_frame_of(leftwards(skeleton),
                       km_subtract(km_skeleton_neck(skeleton), km_skeleton_seat(skeleton)));
}

// The turn that lays the body's left and forward nearest to +X and +Z, which holds up when it bends over.
float km_skeleton_heading(const km_skeleton *skeleton) {
    km_matrix axes = km_skeleton_axes(skeleton);
    return atan2f(axes.z.x - axes.x.z, axes.z.z + axes.x.x);
}

static void fill(km_vec3 *joint, km_vec3 guess) {
    *joint = isnan(joint->x) ? guess : *joint;
}

void km_skeleton_complete(km_skeleton *skeleton) {
    km_vec3 seat = km_skeleton_seat(skeleton), neck = km_skeleton_neck(skeleton);
    fill(&skeleton->joints[KM_JOINT_HIPS], seat);
    fill(&skeleton->joints[KM_JOINT_SPINE], km_mix(seat, neck, SPINE_HEIGHT));
    fill(&skeleton->joints[KM_JOINT_HEAD], km_mix(seat, neck, HEAD_HEIGHT));
    for (int limb = KM_LEFT_LEG; limb <= KM_RIGHT_LEG; limb++) {
        km_vec3 *leg = skeleton->joints + km_limb_roots[limb];
        km_vec3 forward = km_cross(km_skeleton_axes(skeleton).x, km_subtract(leg[KM_LOWER], leg[KM_END]));
        fill(&leg[KM_EXTRA], km_add_scaled(leg[KM_END], forward, FOOT_LENGTH));
    }
}

km_skeleton km_skeleton_relative(const km_skeleton *skeleton, km_vec3 origin, float heading) {
    km_yaw back = km_yaw_of(-heading);
    km_skeleton result;
    for (int j = 0; j < KM_JOINT_COUNT; j++) {
        result.joints[j] = km_turn(back, km_subtract(skeleton->joints[j], origin));
    }
    return result;
}

km_skeleton km_skeleton_mix(const km_skeleton *a, const km_skeleton *b, float share) {
    km_skeleton result;
    for (int j = 0; j < KM_JOINT_COUNT; j++) {
        result.joints[j] = km_mix(a->joints[j], b->joints[j], share);
    }
    return result;
}
