#include "drive/physique.h"

#include "base/memory.h"
#include "base/statistics.h"

static const float FLAT_SHARE = 0.15f;   // Of the time, a foot is flat; even in a run.
static const float MOST_STRETCH = 0.03f; // Of a leg's bones, to bring its ankle to the performer's.
static const float HEEL_LIFT = 0.2f;     // Of a leg. At twice this height a foot is free of the floor.
static const float MOST_EASING = 0.45f;
// The sine of an ankle's bend, under which it says ever less of which way is ahead.
static const float POINTED = 0.2f;

static bool is_on_trunk(int joint) {
    bool is_root = joint < KM_JOINT_LEFT_ARM;
    for (int limb = 0; limb < KM_LIMB_COUNT; limb++) {
        is_root |= joint == (int)km_limb_roots[limb];
    }
    return is_root;
}

static km_vec3 place_of(const km_skeleton *skeleton, int joint) {
    return km_apply_transposed(km_skeleton_axes(skeleton),
                               km_subtract(skeleton->joints[joint], km_skeleton_seat(skeleton)));
}

// `values` has room for three of each skeleton.
static void measure_joint(const km_skeleton *skeletons, size_t count, int joint, float *values,
                          km_physique *physique) {
    for (size_t i = 0; i < count; i++) {
        const km_vec3 *joints = skeletons[i].joints;
        km_vec3 value = is_on_trunk(joint) ? place_of(&skeletons[i], joint)
                                           : (km_vec3){km_distance(joints[joint], joints[joint - 1])};
        values[i] = value.x;
        values[count + i] = value.y;
        values[2 * count + i] = value.z;
    }
    km_vec3 median = {km_quantile(values, count, 0.5f), km_quantile(values + count, count, 0.5f),
                      km_quantile(values + 2 * count, count, 0.5f)};
    physique->places[joint] = median;
    physique->lengths[joint] = median.x;
}

static void measure_foot(const km_skeleton *skeletons, size_t count, int side, float *values,
                         km_physique *physique) {
    km_joint ankle = km_limb_roots[KM_LEFT_LEG + side] + KM_END;
    for (size_t i = 0; i < count; i++) {
        values[i] = skeletons[i].joints[ankle].y;
    }
    float highest = km_quantile(values, count, FLAT_SHARE);
    physique->ankle_heights[side] = km_quantile(values, count, FLAT_SHARE / 2);
    size_t flat = 0;
    for (size_t i = 0; i < count; i++) {
        km_vec3 foot = km_subtract(skeletons[i].joints[ankle + 1], skeletons[i].joints[ankle]);
        values[flat] = atan2f(foot.y, hypotf(foot.x, foot.z));
        flat += skeletons[i].joints[ankle].y <= highest;
    }
    physique->foot_pitches[side] = km_quantile(values, KM_MAX(flat, 1), 0.5f);
    physique->leg += (physique->lengths[ankle - 1] + physique->lengths[ankle]) / 2;
}

km_physique km_physique_of(const km_skeleton *skeletons, size_t count) {
    km_physique physique = {0};
    float *values = KM_NEW(float, 3 * count);
    for (int joint = 0; joint < KM_JOINT_COUNT; joint++) {
        measure_joint(skeletons, count, joint, values, &physique);
    }
    for (int side = 0; side < 2; side++) {
        measure_foot(skeletons, count, side, values, &physique);
    }
    free(values);
    return physique;
}

static km_vec3 reach_towards(km_vec3 from, km_vec3 to, float length) {
    float distance = km_distance(from, to);
    return km_add_scaled(from, km_normalize(km_subtract(to, from)),
                         km_clamp(distance, (1 - MOST_STRETCH) * length, (1 + MOST_STRETCH) * length));
}

// The miss is shared along the leg. Bending the knee for it would snap whenever the leg is straight.
static void plant(const km_physique *character, km_joint hip, km_vec3 ankle, km_vec3 *joints) {
    km_vec3 *leg = joints + hip, miss = km_subtract(ankle, leg[KM_END]);
    leg[KM_LOWER] = reach_towards(leg[KM_UPPER], km_add_scaled(leg[KM_LOWER], miss, 0.5f),
                                  character->lengths[hip + KM_LOWER]);
    leg[KM_END] = reach_towards(leg[KM_LOWER], ankle, character->lengths[hip + KM_END]);
}

// No two skeletons put the ankle at the same height over the toe.
static km_vec3 foot_direction(const km_vec3 *leg, float pitch) {
    km_vec3 along = km_normalize(km_subtract(leg[KM_EXTRA], leg[KM_END]));
    km_matrix axes = km_frame_of(km_subtract(leg[KM_LOWER], leg[KM_END]), along);
    return km_add_scaled(km_scale(along, cosf(pitch)), axes.x, sinf(pitch));
}

// A longer foot tips less on the floor, or its toe would dig in and slide as the heel lifts.
static km_vec3 ease_foot(const km_physique *performer, const km_physique *character, int side,
                         const km_vec3 *leg, km_vec3 along) {
    km_joint toe = km_limb_roots[KM_LEFT_LEG + side] + KM_EXTRA;
    float excess =
        1 - performer->lengths[toe] / performer->leg * character->leg / (character->lengths[toe] + 1e-6f);
    float height = (leg[KM_END].y - character->ankle_heights[side]) / character->leg;
    km_vec3 hinge = km_cross(km_normalize(km_subtract(leg[KM_LOWER], leg[KM_END])), along),
            ahead = km_normalize((km_vec3){-hinge.z, 0, hinge.x});
    float share = km_clamp(excess, 0, MOST_EASING) * (1 - km_smoothstep((height - HEEL_LIFT) / HEEL_LIFT)) *
                  km_smoothstep(hypotf(hinge.x, hinge.z) / POINTED);
    float pitch = character->foot_pitches[side];
    return km_normalize(
        km_mix(along, km_add_scaled((km_vec3){0, sinf(pitch), 0}, ahead, cosf(pitch)), share));
}

static float lift_of(const km_physique *performer, const km_physique *character, int side) {
    return character->ankle_heights[side] - character->leg / performer->leg * performer->ankle_heights[side];
}

km_skeleton km_scale_skeleton(const km_physique *performer, const km_physique *character,
                              const km_skeleton *pose) {
    km_vec3 lift = {0, (lift_of(performer, character, 0) + lift_of(performer, character, 1)) / 2, 0};
    km_skeleton result;
    for (int j = 0; j < KM_JOINT_COUNT; j++) {
        result.joints[j] = km_add_scaled(lift, pose->joints[j], character->leg / performer->leg);
    }
    return result;
}

km_skeleton km_retarget_skeleton(const km_physique *performer, const km_physique *character,
                                 const km_skeleton *pose) {
    float scale = character->leg / performer->leg;
    km_skeleton scaled = km_scale_skeleton(performer, character, pose);
    km_vec3 seat = km_skeleton_seat(&scaled);
    km_matrix axes = km_skeleton_axes(pose);
    km_skeleton result;
    for (int j = 0; j < KM_JOINT_COUNT; j++) {
        if (is_on_trunk(j)) {
            km_vec3 place = km_add_scaled(character->places[j],
                                          km_subtract(place_of(pose, j), performer->places[j]), scale);
            result.joints[j] = km_add(seat, km_apply(axes, place));
        } else {
            result.joints[j] = km_add_scaled(result.joints[j - 1],
                                             km_normalize(km_subtract(pose->joints[j], pose->joints[j - 1])),
                                             character->lengths[j]);
        }
    }
    for (int side = 0; side < 2; side++) {
        km_joint hip = km_limb_roots[KM_LEFT_LEG + side];
        plant(character, hip,
              km_add_scaled((km_vec3){0, lift_of(performer, character, side), 0}, pose->joints[hip + KM_END],
                            scale),
              result.joints);
        km_vec3 foot =
            foot_direction(pose->joints + hip, character->foot_pitches[side] - performer->foot_pitches[side]);
        foot = ease_foot(performer, character, side, result.joints + hip, foot);
        result.joints[hip + KM_EXTRA] =
            km_add_scaled(result.joints[hip + KM_END], foot, character->lengths[hip + KM_EXTRA]);
    }
    return result;
}
