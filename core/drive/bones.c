#include "drive/bones.h"

// Sines of a limb's bend. Under the first it says nothing of twist, and from the second on it decides.
static const float STRAIGHT = 0.2f, BENT = 0.6f;
// Cosines of a shin's change in tilt. Within the first a foot keeps its roll on the floor, and past the
// second it follows the shin.
static const float UPRIGHT = 0.87f, TILTED = 0.5f;

// A bone has the number of the joint that it ends at, except in the trunk.
km_bone_ends km_bone_in(const km_skeleton *skeleton, int bone) {
    const km_vec3 *joints = skeleton->joints;
    switch (bone) {
    case KM_BONE_PELVIS:
        return (km_bone_ends){joints[KM_JOINT_HIPS], joints[KM_JOINT_SPINE]};
    case KM_BONE_CHEST:
        return (km_bone_ends){joints[KM_JOINT_SPINE], km_skeleton_neck(skeleton)};
    case KM_BONE_HEAD:
    case KM_JOINT_LEFT_ARM:
    case KM_JOINT_RIGHT_ARM:
        return (km_bone_ends){km_skeleton_neck(skeleton), joints[bone]};
    case KM_JOINT_LEFT_LEG:
    case KM_JOINT_RIGHT_LEG:
        return (km_bone_ends){joints[KM_JOINT_HIPS], joints[bone]};
    default:
        return (km_bone_ends){joints[bone - 1], joints[bone]};
    }
}

int km_bone_region(int bone) {
    for (int limb = KM_LIMB_COUNT - 1; limb >= 0; limb--) {
        if (bone >= (int)km_limb_roots[limb]) {
            return bone == (int)km_limb_roots[limb] ? KM_REGION_TORSO : KM_REGION_FIRST_LIMB + limb;
        }
    }
    return bone == KM_BONE_HEAD ? KM_REGION_HEAD : KM_REGION_TORSO;
}

static km_vec3 span_of(const km_skeleton *skeleton, int bone) {
    km_bone_ends ends = km_bone_in(skeleton, bone);
    return km_subtract(ends.end, ends.start);
}

// Each half of the trunk leans partly as the whole does, since its own bone may be too short to trust.
km_matrix km_region_axes(const km_skeleton *skeleton, int region) {
    bool is_upper = region != KM_REGION_TORSO && region < KM_REGION_FIRST_LIMB + KM_LEFT_LEG;
    int left = is_upper ? KM_LEFT_ARM : KM_LEFT_LEG;
    km_vec3 trunk = km_subtract(km_skeleton_neck(skeleton), km_skeleton_seat(skeleton));
    return km_frame_of(
        km_subtract(skeleton->joints[km_limb_roots[left]], skeleton->joints[km_limb_roots[left + 1]]),
        km_add_scaled(span_of(skeleton, is_upper ? KM_BONE_CHEST : KM_BONE_PELVIS), trunk, 0.5f));
}

static km_matrix turn_of_region(const km_skeleton *from, const km_skeleton *to, int region) {
    return km_matrix_product(km_region_axes(to, region), km_transposed(km_region_axes(from, region)));
}

static km_matrix aim(km_matrix base, const km_skeleton *from, const km_skeleton *to, int bone) {
    return km_matrix_product(km_swing(km_apply(base, span_of(from, bone)), span_of(to, bone)), base);
}

static km_matrix mix_turns(km_matrix a, km_matrix b, float share) {
    km_quaternion sum = km_quaternion_gather((km_quaternion){0}, km_quaternion_of(a), 1 - share);
    return km_matrix_of(km_quaternion_gather(sum, km_quaternion_of(b), share));
}

static float bend_of(const km_skeleton *skeleton, int upper) {
    return km_length(
        km_cross(km_normalize(span_of(skeleton, upper)), km_normalize(span_of(skeleton, upper + 1))));
}

// An elbow or a knee is a hinge, so the upper bone twists until the lower one bends the right way.
static km_matrix turn_upper(km_matrix base, const km_skeleton *from, const km_skeleton *to, int upper) {
    float trust =
        km_smoothstep((fminf(bend_of(from, upper), bend_of(to, upper)) - STRAIGHT) / (BENT - STRAIGHT));
    km_matrix aimed = aim(base, from, to, upper);
    if (trust == 0) {
        return aimed;
    }
    km_matrix before = km_frame_of(span_of(from, upper + 1), span_of(from, upper)),
              after = km_frame_of(span_of(to, upper + 1), span_of(to, upper));
    return mix_turns(aimed, km_matrix_product(after, km_transposed(before)), trust);
}

static km_matrix turn_foot(km_matrix shin, const km_skeleton *from, const km_skeleton *to, int foot) {
    km_matrix level = km_matrix_product(km_swing(shin.y, (km_vec3){0, 1, 0}), shin);
    return aim(mix_turns(level, shin, km_smoothstep((UPRIGHT - shin.y.y) / (UPRIGHT - TILTED))), from, to,
               foot);
}

static km_bone_move move_of(km_matrix turn, const km_skeleton *from, const km_skeleton *to, int bone) {
    km_vec3 span = span_of(from, bone);
    return (km_bone_move){turn, km_bone_in(from, bone).start, km_bone_in(to, bone).start,
                          km_scale(span, 1 / (km_dot(span, span) + 1e-8f)),
                          km_subtract(span_of(to, bone), km_apply(turn, span))};
}

void km_bones_move(const km_skeleton *from, const km_skeleton *to, km_bone_move moves[KM_BONE_COUNT]) {
    km_matrix turns[KM_BONE_COUNT] = {turn_of_region(from, to, KM_REGION_TORSO),
                                      turn_of_region(from, to, KM_REGION_HEAD)};
    turns[KM_BONE_HEAD] = aim(turns[KM_BONE_CHEST], from, to, KM_BONE_HEAD);
    for (int limb = 0; limb < KM_LIMB_COUNT; limb++) {
        int root = (int)km_limb_roots[limb];
        km_matrix *turn = turns + root;
        turn[0] = turns[limb < KM_LEFT_LEG ? KM_BONE_CHEST : KM_BONE_PELVIS];
        turn[KM_LOWER] = turn_upper(turn[0], from, to, root + KM_LOWER);
        turn[KM_END] = aim(turn[KM_LOWER], from, to, root + KM_END);
        if (limb >= KM_LEFT_LEG) {
            turn[KM_EXTRA] = turn_foot(turn[KM_END], from, to, root + KM_EXTRA);
        }
    }
    for (int bone = 0; bone < KM_BONE_COUNT; bone++) {
        moves[bone] = move_of(turns[bone], from, to, bone);
    }
}

void km_bones_shift(const km_skeleton *from, const km_skeleton *to, km_bone_move moves[KM_BONE_COUNT]) {
    for (int bone = 0; bone < KM_BONE_COUNT; bone++) {
        moves[bone] = move_of(km_matrix_of(KM_NO_ROTATION), from, to, bone);
    }
}
