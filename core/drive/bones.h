// How each bone moves from one skeleton to another. Joints say nothing of twist, so that is kept from the
// first unless a bent limb shows it.
#ifndef KM_DRIVE_BONES_H
#define KM_DRIVE_BONES_H

#include "formats/skeleton.h"

typedef struct km_bone_ends {
    km_vec3 start, end;
} km_bone_ends;

km_bone_ends km_bone_in(const km_skeleton *skeleton, int bone);

// Collars and hips are the torso's.
int km_bone_region(int bone);

// The axes of the pelvis or of the chest, whichever a region hangs from.
km_matrix km_region_axes(const km_skeleton *skeleton, int region);

// A bone stretches a little, so that both of its ends arrive.
typedef struct km_bone_move {
    km_matrix turn;
    km_vec3 from, to; // Its start.
    km_vec3 along;    // Before the move, over its length squared.
    km_vec3 stretch;  // Where its end is, from where the turn takes it.
} km_bone_move;

void km_bones_move(const km_skeleton *from, const km_skeleton *to, km_bone_move moves[KM_BONE_COUNT]);

// The same with no turns, for skeletons that are nearly the same.
void km_bones_shift(const km_skeleton *from, const km_skeleton *to, km_bone_move moves[KM_BONE_COUNT]);

static inline km_vec3 km_bone_carry(const km_bone_move *move, km_vec3 point) {
    km_vec3 offset = km_subtract(point, move->from);
    return km_add_scaled(km_add(move->to, km_apply(move->turn, offset)), move->stretch,
                         km_clamp(km_dot(offset, move->along), 0, 1));
}

#endif
