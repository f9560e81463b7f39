#include "formats/rigs/performance.h"

#include "base/statistics.h"

enum { LEAD_IN_FRAMES = 6, COMPARED_FRAMES = 24, UP_SAMPLES = 32 };

// A step is a jump if it is this many times the usual one, and this share of the skeleton's size.
static const float JUMP_RATIO = 5, LEAST_JUMP = 0.03f;

// Cosines: of bones that lie along one line, of a body that stands along an axis, and of straight limbs.
static const float ALIGNED = 0.9f, ON_AXIS = 0.95f, ROUGHLY_ALIGNED = 0.7f;

static void pose_frame(const km_rig *rig, const km_rig_animation *take, uint32_t frame, km_rig_pose *pose) {
    km_rig_pose_at(rig, take, take->frame_count > 1 ? (double)frame / (take->frame_count - 1) : 0, pose);
}

uint32_t km_performance_lead_in(const km_rig *rig, const km_rig_animation *take) {
    if (take->frame_count < 2 * LEAD_IN_FRAMES) {
        return 0;
    }
    uint32_t count = KM_MIN(take->frame_count - 1, COMPARED_FRAMES), lead_in = 0;
    float steps[COMPARED_FRAMES] = {0}, sorted[COMPARED_FRAMES], size = 0;
    km_rig_pose now = km_rig_pose_create(rig), next = km_rig_pose_create(rig);
    for (uint32_t f = 0; f < count; f++) {
        pose_frame(rig, take, f, &now);
        pose_frame(rig, take, f + 1, &next);
        for (uint32_t n = 0; n < rig->nodes.count; n++) {
            steps[f] = fmaxf(steps[f], km_distance(now.nodes[n].origin, next.nodes[n].origin));
            size = fmaxf(size, km_distance(now.nodes[n].origin, now.nodes[KM_MIN(1, n)].origin));
        }
    }
    memcpy(sorted, steps, sizeof sorted);
    float least = fmaxf(JUMP_RATIO * km_quantile(sorted, count, 0.5f), LEAST_JUMP * size);
    for (uint32_t f = 0; f < LEAD_IN_FRAMES; f++) {
        lead_in = steps[f] > least ? f + 1 : lead_in;
    }
    km_rig_pose_free(&now);
    km_rig_pose_free(&next);
    return lead_in;
}

static km_vec3 between(const km_humanoid *body, const km_rig_pose *pose, int left_limb, int joint) {
    return km_mix(pose->nodes[body->limbs[left_limb][joint]].origin,
                  pose->nodes[body->limbs[left_limb + 1][joint]].origin, 0.5f);
}

km_skeleton km_humanoid_skeleton(const km_humanoid *body, const km_rig_pose *pose) {
    uint32_t nodes[KM_JOINT_COUNT] = {body->pelvis, body->chest == body->base ? KM_NO_NODE : body->chest,
                                      body->head};
    for (int limb = 0; limb < KM_LIMB_COUNT; limb++) {
        memcpy(nodes + km_limb_roots[limb], body->limbs[limb], km_limb_size(limb) * sizeof *nodes);
    }
    km_skeleton skeleton;
    for (int j = 0; j < KM_JOINT_COUNT; j++) {
        skeleton.joints[j] = nodes[j] == KM_NO_NODE ? KM_NOWHERE : pose->nodes[nodes[j]].origin;
    }
    return skeleton;
}

// Between the hip joints.
static km_vec3 seat(const km_humanoid *body, const km_rig_pose *pose) {
    return between(body, pose, KM_LEFT_LEG, KM_UPPER);
}

km_vec3 km_humanoid_bone(const km_humanoid *body, const km_rig_pose *pose, int limb, int joint) {
    return km_subtract(pose->nodes[body->limbs[limb][joint + 1]].origin,
                       pose->nodes[body->limbs[limb][joint]].origin);
}

float km_humanoid_leg_length(const km_humanoid *body, const km_rig_pose *pose) {
    float sum = 0;
    for (int limb = KM_LEFT_LEG; limb <= KM_RIGHT_LEG; limb++) {
        sum += km_length(km_humanoid_bone(body, pose, limb, KM_UPPER)) +
               km_length(km_humanoid_bone(body, pose, limb, KM_LOWER));
    }
    return sum / 2;
}

static km_vec3 upward(const km_humanoid *body, const km_rig_pose *pose) {
    return km_normalize(
        km_subtract(between(body, pose, KM_LEFT_ARM, KM_UPPER), between(body, pose, KM_LEFT_LEG, KM_END)));
}

static km_axis nearest_axis(km_vec3 direction) {
    km_axis best = KM_AXIS_Y;
    for (km_axis axis = KM_AXIS_X; axis <= KM_AXIS_MINUS_Z; axis++) {
        best =
            km_dot(direction, km_axis_vector(axis)) > km_dot(direction, km_axis_vector(best)) ? axis : best;
    }
    return best;
}

km_matrix km_humanoid_axes(const km_humanoid *body, const km_rig_pose *pose) {
    km_vec3 up = upward(body, pose), axis = km_axis_vector(nearest_axis(up));
    km_vec3 left = km_subtract(pose->nodes[body->limbs[KM_LEFT_LEG][KM_UPPER]].origin, seat(body, pose));
    return km_frame_of(left, km_dot(up, axis) > ON_AXIS ? axis : up);
}

km_axis km_performance_up(const km_rig *rig, const km_rig_animation *take, const km_humanoid *body) {
    km_rig_pose pose = km_rig_pose_create(rig);
    km_vec3 sum = {0};
    for (int i = 0; i < UP_SAMPLES && !body->missing; i++) {
        km_rig_pose_at(rig, take, (double)i / UP_SAMPLES, &pose);
        sum = km_add(sum, upward(body, &pose));
    }
    km_rig_pose_free(&pose);
    // Y is the rule, so a take that is spent lying down still counts for it unless another axis is clearly
    // up.
    km_axis axis = nearest_axis(sum);
    return km_dot(sum, km_axis_vector(axis)) > ROUGHLY_ALIGNED * UP_SAMPLES ? axis : KM_AXIS_Y;
}

// With `arms_out`, whether it is a T-pose.
static bool stands(const km_humanoid *body, const km_rig_pose *pose, bool arms_out) {
    km_vec3 trunk = km_normalize(km_subtract(between(body, pose, KM_LEFT_ARM, KM_UPPER), seat(body, pose)));
    km_vec3 left = km_humanoid_axes(body, pose).x;
    bool upright = km_length(left) > 0;
    for (int limb = 0; limb < KM_LIMB_COUNT; limb++) {
        for (int joint = KM_UPPER; joint <= KM_LOWER; joint++) {
            km_vec3 bone = km_normalize(km_humanoid_bone(body, pose, limb, joint));
            upright &= limb >= KM_LEFT_LEG ? km_dot(bone, trunk) < -ROUGHLY_ALIGNED
                       : arms_out          ? km_dot(bone, left) * (limb == KM_LEFT_ARM ? 1 : -1) > ALIGNED
                                           : km_dot(bone, trunk) < ROUGHLY_ALIGNED;
        }
    }
    return upright;
}

bool km_performance_opens_with_t_pose(const km_rig *rig, const km_rig_animation *take,
                                      const km_humanoid *body) {
    km_rig_pose pose = km_rig_pose_create(rig);
    km_rig_pose_at(rig, take, 0, &pose);
    bool is_t_pose = km_performance_lead_in(rig, take) > 0 && stands(body, &pose, true);
    km_rig_pose_free(&pose);
    return is_t_pose;
}

km_rig_pose km_performance_stance(const km_rig *rig, const km_rig_animation *take, const km_humanoid *body) {
    km_rig_pose pose = km_rig_pose_create(rig);
    if (body->missing) {
        return pose;
    }
    if (!stands(body, &pose, false) || km_performance_opens_with_t_pose(rig, take, body)) {
        km_rig_pose_at(rig, take, 0, &pose);
    }
    return pose;
}
