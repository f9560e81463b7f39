// The proportions of a body, and carrying one body's pose over to another's.
#ifndef KM_DRIVE_PHYSIQUE_H
#define KM_DRIVE_PHYSIQUE_H

#include "formats/skeleton.h"

#include <stddef.h>

typedef struct km_physique {
    // For the trunk's joints and each limb's first: where it usually is, from the seat, in the body's axes.
    km_vec3 places[KM_JOINT_COUNT];
    float lengths[KM_JOINT_COUNT];           // For the other joints: of the bone that ends there.
    float leg;                               // Thigh and shin.
    float ankle_heights[2], foot_pitches[2]; // Of each foot when it is flat on the floor. Radians.
} km_physique;

// The skeletons are complete, and there is at least one. Each foot should be on the floor in some.
km_physique km_physique_of(const km_skeleton *skeletons, size_t count);

// The performer's pose, scaled by the length of the legs and stood on the character's floor.
km_skeleton km_scale_skeleton(const km_physique *performer, const km_physique *character,
                              const km_skeleton *pose);

// The performer's pose on the character, in its size and on its floor. Arms keep their angles, and ankles
// their places.
km_skeleton km_retarget_skeleton(const km_physique *performer, const km_physique *character,
                                 const km_skeleton *pose);

#endif
