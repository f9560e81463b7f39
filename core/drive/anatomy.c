#include "drive/anatomy.h"

#include "base/fail.h"
#include "base/list.h"
#include "character/takes.h"
#include "formats/bounds.h"

#include <stdio.h>

static const float SHORTEST_BONE = 0.01f, LONGEST_BONE = 10; // Of a performer's leg.

km_posture km_posture_of(const km_skeleton *now, const km_skeleton *before) {
    km_vec3 seat = km_skeleton_seat(now), ground = {seat.x, 0, seat.z};
    float heading = km_skeleton_heading(now);
    km_posture posture = {km_skeleton_relative(now, ground, heading),
                          km_skeleton_relative(before, ground, heading)};
    for (int j = 0; j < KM_JOINT_COUNT; j++) {
        posture.step.joints[j] = km_subtract(posture.shape.joints[j], posture.step.joints[j]);
    }
    return posture;
}

float km_skeleton_distance(const km_skeleton *a, const km_skeleton *b) {
    float sum = 0;
    for (int j = 0; j < KM_JOINT_COUNT; j++) {
        sum += km_distance(a->joints[j], b->joints[j]);
    }
    return sum;
}

static void sum_weights(const km_sections *data, float sums[KM_JOINT_COUNT]) {
    for (const km_mark *mark = data->marks; mark != data->marks + data->marks_count; mark++) {
        if (mark->kind == KM_MARK_JOINT) {
            sums[mark->subject] += mark->weight;
        }
    }
}

km_status km_anatomy_check(const km_character *character, km_error *error) {
    const km_sections *data = &character->data;
    float sums[KM_JOINT_COUNT] = {0};
    sum_weights(data, sums);
    char missing[KM_ERROR_LENGTH / 2] = "";
    for (km_joint joint = 0; joint < KM_JOINT_COUNT; joint++) {
        if (sums[joint] < 0.5f && km_joint_is_needed(joint)) {
            km_list_add(missing, sizeof missing, km_joint_names[joint]);
        }
    }
    if (*missing) {
        return KM_FAIL(error, KM_ERROR_INVALID, "mocap cannot drive %s: \"joints\" in its manifest lacks %s",
                       data->summary->name, missing);
    }
    return km_takes_require(data, error);
}

static km_vec3 point_of(const km_sections *data, uint32_t frame, uint32_t point) {
    size_t stride = km_point_stride(data->summary->point_count);
    const int16_t *x = data->frames + 3 * stride * frame + point;
    return km_scale((km_vec3){x[0], x[stride], x[2 * stride]}, data->summary->point_unit);
}

void km_anatomy_frame(const km_anatomy *anatomy, uint32_t frame, km_vec3 *points) {
    for (uint32_t p = 0; p < anatomy->character->data.summary->point_count; p++) {
        points[p] = point_of(&anatomy->character->data, frame, p);
    }
}

uint32_t km_anatomy_take_of(const km_anatomy *anatomy, uint32_t still) {
    uint32_t take = 0;
    while (anatomy->take_starts[take + 1] <= still) {
        take++;
    }
    return take;
}

static uint32_t frame_of(const km_anatomy *anatomy, uint32_t still) {
    uint32_t take = km_anatomy_take_of(anatomy, still);
    return km_take_first_pose(&anatomy->character->data, take) + still - anatomy->take_starts[take];
}

void km_anatomy_still(const km_anatomy *anatomy, uint32_t still, km_vec3 *points) {
    km_anatomy_frame(anatomy, frame_of(anatomy, still), points);
}

km_skeleton km_anatomy_skeleton(const km_anatomy *anatomy, const km_vec3 *points) {
    km_skeleton skeleton;
    for (int j = 0; j < KM_JOINT_COUNT; j++) {
        skeleton.joints[j] = anatomy->has_joint[j] ? (km_vec3){0} : KM_NOWHERE;
    }
    for (const km_mark *mark = anatomy->marks; mark != anatomy->marks + anatomy->mark_count; mark++) {
        skeleton.joints[mark->subject] =
            km_add_scaled(skeleton.joints[mark->subject], points[mark->index], mark->weight);
    }
    km_skeleton_complete(&skeleton);
    return skeleton;
}

static void take_marks(km_anatomy *anatomy) {
    const km_sections *data = &anatomy->character->data;
    float sums[KM_JOINT_COUNT] = {0};
    sum_weights(data, sums);
    anatomy->marks = KM_NEW(km_mark, data->marks_count);
    for (const km_mark *mark = data->marks; mark != data->marks + data->marks_count; mark++) {
        if (mark->kind == KM_MARK_JOINT && sums[mark->subject] >= 0.5f) {
            anatomy->has_joint[mark->subject] = true;
            anatomy->marks[anatomy->mark_count++] =
                (km_mark){KM_MARK_JOINT, mark->subject, data->vertex_points[mark->index],
                          mark->weight / sums[mark->subject]};
        }
    }
}

static void extract_take(km_anatomy *anatomy, uint32_t take, km_vec3 *points) {
    const km_sections *data = &anatomy->character->data;
    km_skeleton *skeletons = anatomy->skeletons + anatomy->take_starts[take];
    km_posture *postures = anatomy->postures + anatomy->take_starts[take];
    uint32_t first = km_take_first_pose(data, take), count = km_take_pose_count(data, take);
    for (uint32_t pose = 0; pose < count; pose++) {
        for (const km_mark *mark = anatomy->marks; mark != anatomy->marks + anatomy->mark_count; mark++) {
            points[mark->index] = point_of(data, first + pose, mark->index);
        }
        skeletons[pose] = km_anatomy_skeleton(anatomy, points);
        km_stride way =
            pose > 0 ? km_stride_then((km_stride){0}, data->strides[first + pose - 1]) : (km_stride){0};
        km_skeleton before =
            km_skeleton_relative(&skeletons[pose - (pose > 0)], (km_vec3){way.x, 0, way.z}, way.turn);
        postures[pose] = km_posture_of(&skeletons[pose], &before);
    }
    postures[0].step = postures[count > 1].step;
}

km_anatomy km_anatomy_create(const km_character *character) {
    const km_sections *data = &character->data;
    km_anatomy anatomy = {character, .take_starts = KM_NEW(uint32_t, data->takes_count + 1)};
    take_marks(&anatomy);
    for (uint32_t take = 0; take < data->takes_count; take++) {
        anatomy.take_starts[take + 1] = anatomy.still_count += km_take_pose_count(data, take);
    }
    anatomy.skeletons = KM_NEW(km_skeleton, anatomy.still_count);
    anatomy.postures = KM_NEW(km_posture, anatomy.still_count);
    km_vec3 *points = KM_NEW(km_vec3, data->summary->point_count);
    for (uint32_t take = 0; take < data->takes_count; take++) {
        extract_take(&anatomy, take, points);
    }
    free(points);
    anatomy.physique = km_physique_of(anatomy.skeletons, anatomy.still_count);
    return anatomy;
}

void km_anatomy_free(km_anatomy *anatomy) {
    free(anatomy->marks);
    free(anatomy->take_starts);
    free(anatomy->skeletons);
    free(anatomy->postures);
    *anatomy = (km_anatomy){0};
}

float km_unlikeness(const km_anatomy *anatomy, const km_posture *posture, uint32_t still) {
    return km_skeleton_distance(&posture->shape, &anatomy->postures[still].shape) / KM_JOINT_COUNT /
           anatomy->character->info.height;
}

km_skeleton km_anatomy_admit(const km_anatomy *anatomy, const km_skeleton *given) {
    km_skeleton skeleton = *given;
    for (int j = 0; j < KM_JOINT_COUNT; j++) {
        bool is_usable = km_is_usable_position(given->joints[j]) && anatomy->has_joint[j];
        skeleton.joints[j] = is_usable ? given->joints[j] : KM_NOWHERE;
    }
    km_skeleton_complete(&skeleton);
    return skeleton;
}

km_status km_anatomy_size_up(const km_anatomy *anatomy, const km_skeleton *given, size_t count,
                             km_physique *performer, km_error *error) {
    for (size_t i = 0; i < count; i++) {
        KM_TRY(km_skeleton_check(&given[i], error));
    }
    km_skeleton *skeletons = KM_NEW(km_skeleton, count);
    for (size_t i = 0; i < count; i++) {
        skeletons[i] = km_anatomy_admit(anatomy, &given[i]);
    }
    *performer = km_physique_of(skeletons, count);
    free(skeletons);
    for (int i = 0; i < 2 * KM_LIMB_COUNT; i++) {
        km_joint joint = km_limb_roots[i / 2] + KM_LOWER + i % 2;
        float share = performer->lengths[joint] / performer->leg;
        if (!(share >= SHORTEST_BONE && share <= LONGEST_BONE && performer->leg > 1e-6f)) {
            return KM_FAIL(error, KM_ERROR_INVALID,
                           "the performer's %s lies %g from their %s, on legs of %g; that is no body",
                           km_joint_names[joint], performer->lengths[joint], km_joint_names[joint - 1],
                           performer->leg);
        }
    }
    return KM_OK;
}
