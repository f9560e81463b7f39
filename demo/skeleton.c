#include "demo/skeleton.h"

#define HEEL_Z (-0.07f)        // The back edge of the sole.
#define ARM_REACH 0.685f       // From the shoulder to the fingertips.
#define TOES_RELAX_LIFT 0.12f  // Bent toes have straightened once the ball is this high.
#define KNEE_FOLLOWS_FOOT 0.6f // The hip takes this share of a foot's yaw, the ankle the rest.
#define ELBOW_OUT 35.0f        // A reaching elbow points down and this far outwards.

static const km_vec3 bind_joints[DEMO_FIRST_RIGHT_BONE] = {
    [DEMO_PELVIS] = {0, 0.915f, 0},
    [DEMO_CHEST] = {0, 1.14f, 0},
    [DEMO_HEAD] = {0, 1.48f, -0.01f},
    [DEMO_TAIL_TOP] = {0, 1.67f, -0.15f},
    [DEMO_TAIL_MIDDLE] = {0, 1.57f, -0.17f},
    [DEMO_TAIL_END] = {0, 1.47f, -0.17f},
    [DEMO_THIGH] = {0.082f, 0.915f, 0},
    [DEMO_SHIN] = {0.082f, 0.5f, 0},
    [DEMO_FOOT] = {0.082f, 0.085f, 0},
    [DEMO_TOES] = {0.082f, 0, 0.125f},
    [DEMO_ARM] = {0.162f, 1.362f, -0.01f},
    [DEMO_FOREARM] = {0.162f, 1.095f, -0.01f},
    [DEMO_HAND] = {0.162f, 0.855f, -0.01f},
    [DEMO_FINGERS] = {0.162f, 0.765f, -0.01f},
    [DEMO_FINGERTIPS] = {0.162f, 0.722f, -0.01f},
};

static const km_vec3 down = {0, -1, 0};

km_vec3 km_demo_bind_joint(demo_bone bone) {
    if (bone < DEMO_FIRST_RIGHT_BONE) {
        return bind_joints[bone];
    }
    km_vec3 left = bind_joints[bone - DEMO_FIRST_RIGHT_BONE + DEMO_THIGH];
    return (km_vec3){-left.x, left.y, left.z};
}

km_vec3 km_demo_joint(const demo_pose *pose, demo_bone bone) {
    return demo_move(pose->bones[bone], km_demo_bind_joint(bone));
}

demo_stance km_demo_standing(void) {
    demo_stance stance = {.hips = {0, 0.91f, 0.02f}, .chest.pitch = -1};
    for (int side = 0; side < DEMO_SIDES; side++) {
        float outward = demo_outward(side);
        stance.feet[side] = (demo_foot){{0.105f * outward, bind_joints[DEMO_FOOT].y, 0}, 9 * outward, 0};
        stance.arms[side] =
            (demo_arm){.swing = -4, .spread = 13, .twist = 8, .elbow = 20, .palm = 15, .curl = 20};
    }
    return stance;
}

km_vec3 km_demo_rolled_ankle(float pitch) {
    km_vec3 pivot = {0, 0, pitch > 0 ? bind_joints[DEMO_TOES].z : HEEL_Z};
    return demo_move(demo_carry(demo_pitch(pitch), pivot, pivot), (km_vec3){0, bind_joints[DEMO_FOOT].y, 0});
}

static float length_to_next(demo_bone bone) {
    return km_distance(bind_joints[bone], bind_joints[bone + 1]);
}

static demo_rotation oriented(float heading, demo_angles angles) {
    return demo_compose(demo_yaw(heading + angles.yaw),
                        demo_compose(demo_roll(angles.roll), demo_pitch(angles.pitch)));
}

static demo_rigid pelvis_of(const demo_stance *stance) {
    return demo_carry(oriented(stance->heading, stance->pelvis), bind_joints[DEMO_PELVIS], stance->hips);
}

float km_demo_headroom(const demo_stance *stance, int side, float knee) {
    float thigh = length_to_next(DEMO_THIGH);
    float shin = length_to_next(DEMO_SHIN);
    km_vec3 hip = demo_move(pelvis_of(stance), km_demo_bind_joint(demo_sided(DEMO_THIGH, side)));
    km_vec3 leg = km_subtract(hip, stance->feet[side].ankle);
    float span_squared = thigh * thigh + shin * shin + 2 * thigh * shin * demo_cos(knee);
    return sqrtf(fmaxf(span_squared - leg.x * leg.x - leg.z * leg.z, 0)) - leg.y;
}

// Gives `bone` a rotation in the world, and hangs it on its parent.
static void attach(demo_pose *pose, demo_bone bone, demo_bone parent, demo_rotation rotation) {
    km_vec3 joint = km_demo_bind_joint(bone);
    pose->bones[bone] = demo_carry(rotation, joint, demo_move(pose->bones[parent], joint));
}

// Hangs `bone` on the one before it, turned from that one by `rotation`.
static void bend(demo_pose *pose, demo_bone bone, demo_rotation rotation) {
    attach(pose, bone, bone - 1, demo_compose(pose->bones[bone - 1].rotation, rotation));
}

// The angle of a triangle between its sides a and b; 0 or 180 if the sides do not meet.
static float corner(float a, float b, float opposite) {
    float cosine = (a * a + b * b - opposite * opposite) / (2 * a * b);
    return acosf(km_clamp(cosine, -1, 1)) / KM_RADIANS_PER_DEGREE;
}

static void pose_leg(demo_pose *pose, const demo_stance *stance, int side) {
    const demo_foot *foot = &stance->feet[side];
    demo_bone thigh = demo_sided(DEMO_THIGH, side);
    demo_bone toes = demo_sided(DEMO_TOES, side);
    km_vec3 leg = km_subtract(foot->ankle, demo_move(pose->bones[DEMO_PELVIS], km_demo_bind_joint(thigh)));
    float upper = length_to_next(DEMO_THIGH);
    float lower = length_to_next(DEMO_SHIN);

    float facing = stance->heading + stance->pelvis.yaw;
    demo_rotation straight = demo_aim(demo_yaw(facing + KNEE_FOLLOWS_FOOT * (foot->yaw - facing)), down, leg);
    attach(pose, thigh, DEMO_PELVIS,
           demo_compose(straight, demo_pitch(-corner(upper, km_length(leg), lower))));
    bend(pose, thigh + 1, demo_pitch(180 - corner(upper, lower, km_length(leg))));
    attach(pose, thigh + 2, thigh + 1, oriented(foot->yaw, (demo_angles){.pitch = foot->pitch}));

    float lift = demo_move(pose->bones[toes - 1], km_demo_bind_joint(toes)).y;
    bend(pose, toes, demo_pitch(-fmaxf(foot->pitch, 0) * (1 - km_smoothstep(lift / TOES_RELAX_LIFT))));
}

// Moves the right arm's joint angles towards those that touch the target. Hands then travel in arcs.
static void lean_into_reach(const demo_pose *pose, const demo_stance *stance, demo_rotation *shoulder,
                            float *elbow) {
    demo_rigid chest = pose->bones[DEMO_CHEST];
    km_vec3 origin = demo_move(chest, km_demo_bind_joint(demo_sided(DEMO_ARM, DEMO_RIGHT)));
    km_vec3 arm = km_subtract(stance->target, origin);
    float upper = length_to_next(DEMO_ARM);
    float lower = ARM_REACH - upper;
    float span = fminf(km_length(arm), 0.99f * ARM_REACH); // A locked elbow looks stiff.

    demo_rotation ahead = demo_compose(chest.rotation, demo_compose(demo_pitch(-90), demo_yaw(ELBOW_OUT)));
    demo_rotation touching = demo_compose(demo_aim(ahead, down, arm), demo_pitch(corner(upper, span, lower)));
    *shoulder = demo_mix_rotations(*shoulder, touching, stance->reach);
    *elbow += (180 - corner(upper, lower, span) - *elbow) * stance->reach;
}

static void pose_arm(demo_pose *pose, const demo_stance *stance, int side) {
    const demo_arm *arm = &stance->arms[side];
    float outward = demo_outward(side);
    demo_rotation shoulder = demo_compose(demo_roll(arm->spread * outward), demo_yaw(-arm->twist * outward));
    shoulder =
        demo_compose(pose->bones[DEMO_CHEST].rotation, demo_compose(demo_pitch(-arm->swing), shoulder));
    float elbow = arm->elbow;
    if (side == DEMO_RIGHT && stance->reach > 0) {
        lean_into_reach(pose, stance, &shoulder, &elbow);
    }
    attach(pose, demo_sided(DEMO_ARM, side), DEMO_CHEST, shoulder);
    bend(pose, demo_sided(DEMO_FOREARM, side), demo_pitch(-elbow));
    bend(pose, demo_sided(DEMO_HAND, side), demo_yaw(-arm->palm * outward));
    bend(pose, demo_sided(DEMO_FINGERS, side), demo_roll(-arm->curl * outward));
    bend(pose, demo_sided(DEMO_FINGERTIPS, side), demo_roll(-arm->curl * outward));
}

demo_pose km_demo_pose(const demo_stance *stance) {
    demo_pose pose = {.bones[DEMO_PELVIS] = pelvis_of(stance)};
    attach(&pose, DEMO_CHEST, DEMO_PELVIS, oriented(stance->heading, stance->chest));
    attach(&pose, DEMO_HEAD, DEMO_CHEST, oriented(stance->heading, stance->head));
    for (int bone = DEMO_TAIL_TOP; bone <= DEMO_TAIL_END; bone++) {
        pose.bones[bone] = pose.bones[DEMO_HEAD];
    }
    for (int side = 0; side < DEMO_SIDES; side++) {
        pose_leg(&pose, stance, side);
        pose_arm(&pose, stance, side);
    }
    return pose;
}
