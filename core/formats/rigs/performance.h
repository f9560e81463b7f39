// What a take's motion shows of its skeleton: where it really starts, which way is up, and how it stands.
#ifndef KM_FORMATS_RIGS_PERFORMANCE_H
#define KM_FORMATS_RIGS_PERFORMANCE_H

#include "formats/rigs/humanoid.h"

// How many frames at the start of a BVH take are no part of its motion: an added T-pose, and the frames in
// which a solver was still finding the body. Always fewer than it has.
uint32_t km_performance_lead_in(const km_rig *rig, const km_rig_animation *take);

// The axis along which the chest is above the feet. Y for a skeleton that is not a humanoid.
km_axis km_performance_up(const km_rig *rig, const km_rig_animation *take, const km_humanoid *body);

bool km_performance_opens_with_t_pose(const km_rig *rig, const km_rig_animation *take,
                                      const km_humanoid *body);

// A pose in which it stands upright: a leading T-pose, or else the rest pose, or if that is no human pose,
// the first frame.
km_rig_pose km_performance_stance(const km_rig *rig, const km_rig_animation *take, const km_humanoid *body);

// The body's left, up and forward in an upright pose.
km_matrix km_humanoid_axes(const km_humanoid *body, const km_rig_pose *pose);

// In the rig's own coordinates, and not completed.
km_skeleton km_humanoid_skeleton(const km_humanoid *body, const km_rig_pose *pose);

float km_humanoid_leg_length(const km_humanoid *body, const km_rig_pose *pose);

// From a joint of a limb to the next.
km_vec3 km_humanoid_bone(const km_humanoid *body, const km_rig_pose *pose, int limb, int joint);

#endif
