// Skin weights, found from how the surface moves with the skeleton, and linear blend skinning.
#ifndef KM_DRIVE_BINDING_H
#define KM_DRIVE_BINDING_H

#include "drive/anatomy.h"
#include "drive/bones.h"
#include "geometry/blender.h"

enum { KM_BOUND_BONES = 4 };

// Of one point.
typedef struct km_binding {
    uint8_t bones[KM_BOUND_BONES];
    float weights[KM_BOUND_BONES]; // Falling, and summing to 1.
    float looseness;               // Metres RMS that it wanders about its own bone, as cloth does.
} km_binding;

// One for each point, released with free(). `samples` are some of the stills, and the blender is the
// surface's.
km_binding *km_bind(const km_anatomy *anatomy, const km_surface *surface, const km_blender *blender,
                    const km_frames *samples);

km_vec3 km_skin_point(const km_binding *binding, const km_bone_move *moves, km_vec3 point);

#endif
