// The figure's bones, and the controls that pose them. Metres and degrees. In the bind pose the figure stands
// at the origin and faces +Z, with straight limbs that hang along -Y.
#ifndef KM_DEMO_SKELETON_H
#define KM_DEMO_SKELETON_H

#include "demo/rigid.h"

#define DEMO_FPS 30
#define DEMO_GRAVITY 9.81f

enum { DEMO_LEFT, DEMO_RIGHT, DEMO_SIDES };

// The limb bones named here are the left ones; demo_sided() gives either side's.
typedef enum demo_bone {
    DEMO_PELVIS,
    DEMO_CHEST,
    DEMO_HEAD,
    DEMO_TAIL_TOP, // Of the ponytail.
    DEMO_TAIL_MIDDLE,
    DEMO_TAIL_END,
    DEMO_THIGH,
    DEMO_SHIN,
    DEMO_FOOT,
    DEMO_TOES,
    DEMO_ARM,
    DEMO_FOREARM,
    DEMO_HAND,
    DEMO_FINGERS,
    DEMO_FINGERTIPS,
    DEMO_FIRST_RIGHT_BONE,
    DEMO_BONE_COUNT = 2 * DEMO_FIRST_RIGHT_BONE - DEMO_THIGH,
} demo_bone;

static inline demo_bone demo_sided(demo_bone bone, int side) {
    return bone < DEMO_THIGH ? bone : (demo_bone)(bone + side * (DEMO_FIRST_RIGHT_BONE - DEMO_THIGH));
}

// The sign of x on that side.
static inline float demo_outward(int side) {
    return side == DEMO_LEFT ? 1 : -1;
}

// See demo_pitch(), demo_yaw() and demo_roll().
typedef struct demo_angles {
    float pitch, yaw, roll;
} demo_angles;

typedef struct demo_foot {
    km_vec3 ankle; // In the world.
    float yaw;     // In the world.
    float pitch;   // Positive with the heel up.
} demo_foot;

// The same numbers give mirror images on the two sides.
typedef struct demo_arm {
    float swing;  // Forwards.
    float spread; // Away from the body.
    float twist;  // Inwards.
    float elbow;
    float palm; // 0 faces the thigh, 90 faces back.
    float curl; // Of each finger joint.
} demo_arm;

typedef struct demo_stance {
    km_vec3 hips; // In the world, midway between the hip joints.
    float heading;
    demo_angles pelvis, chest, head; // Each is taken from the heading, not from the bone below it.
    demo_foot feet[DEMO_SIDES];
    demo_arm arms[DEMO_SIDES];
    km_vec3 target; // For the right fingertips, in the world.
    float reach; // At 0 the right arm follows `arms`; at 1 it points at `target`, and touches it if it can.
} demo_stance;

// Each bone's motion from the bind pose into the world.
typedef struct demo_pose {
    demo_rigid bones[DEMO_BONE_COUNT];
} demo_pose;

// Where a bone turns, in the bind pose and in another.
km_vec3 km_demo_bind_joint(demo_bone bone);
km_vec3 km_demo_joint(const demo_pose *pose, demo_bone bone);

// At ease at the origin: the pose that every action starts from and ends in.
demo_stance km_demo_standing(void);

// The ankle of a foot that rolls on its heel or its ball, from the floor below the ankle of the flat foot.
km_vec3 km_demo_rolled_ankle(float pitch);

// How far the hips could rise before a knee is bent by only `knee` degrees. Negative if they have to sink.
float km_demo_headroom(const demo_stance *stance, int side, float knee);

// Legs reach their ankles by inverse kinematics. The ponytail is rigid with the head.
demo_pose km_demo_pose(const demo_stance *stance);

#endif
