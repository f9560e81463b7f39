// The skeleton of every captured frame (Huang et al. 2015, section 3), and how alike two skeletons are.
#ifndef KM_DRIVE_ANATOMY_H
#define KM_DRIVE_ANATOMY_H

#include "character/private.h"
#include "drive/physique.h"

// A skeleton as retrieval compares it: over the origin and facing +Z, with how far each joint has come in the
// last frame.
typedef struct km_posture {
    km_skeleton shape, step;
} km_posture;

// `before` is in the same space as `now`.
km_posture km_posture_of(const km_skeleton *now, const km_skeleton *before);

// Equation 28: the sum of the distances between their joints.
float km_skeleton_distance(const km_skeleton *a, const km_skeleton *b);

// The *stills* are the poses of all takes, numbered in order. Owns its arrays.
typedef struct km_anatomy {
    const km_character *character;
    km_mark *marks; // The joints', by point, with weights that sum to 1 for each.
    size_t mark_count;
    bool has_joint[KM_JOINT_COUNT];
    uint32_t still_count;
    uint32_t *take_starts;  // Each take's first still, and then the count.
    km_skeleton *skeletons; // [still], in the character's own frame.
    km_posture *postures;
    km_physique physique;
} km_anatomy;

// Says why mocap cannot drive a character, without the work.
km_status km_anatomy_check(const km_character *character, km_error *error);

// For a character that has passed that check, and must outlive the anatomy.
km_anatomy km_anatomy_create(const km_character *character);
void km_anatomy_free(km_anatomy *anatomy);

km_skeleton km_anatomy_skeleton(const km_anatomy *anatomy, const km_vec3 *points);

// Any of the character's reference frames.
void km_anatomy_frame(const km_anatomy *anatomy, uint32_t frame, km_vec3 *points);
void km_anatomy_still(const km_anatomy *anatomy, uint32_t still, km_vec3 *points);
uint32_t km_anatomy_take_of(const km_anatomy *anatomy, uint32_t still);

// The mean distance of a still's joints from a posture's, in heights. Beyond KM_UNLIKE it is nothing like it.
#define KM_UNLIKE 0.11f
float km_unlikeness(const km_anatomy *anatomy, const km_posture *posture, uint32_t still);

// A performer's skeleton, less any joint that the character lacks, and completed as the character's are.
km_skeleton km_anatomy_admit(const km_anatomy *anatomy, const km_skeleton *given);

// The proportions of a performer, from some of their skeletons as they were given.
km_status km_anatomy_size_up(const km_anatomy *anatomy, const km_skeleton *given, size_t count,
                             km_physique *performer, km_error *error);

#endif
