// Binding a surface to the skeleton, and posing it.
#ifndef KM_DEMO_SKIN_H
#define KM_DEMO_SKIN_H

#include "demo/surface.h"

// Makes the vertices from `first` on rigid with a bone.
void km_demo_bind(demo_surface *surface, uint32_t first, demo_bone bone);

// Hands the vertices from `first` on that lie beyond a joint, along `direction`, over to its bone. The change
// is gradual within `blend` metres of the joint. Call it for each bone of a chain in turn, from the parent.
void km_demo_bind_beyond(demo_surface *surface, uint32_t first, demo_bone bone, km_vec3 direction,
                         float blend);

// Vertices turn about the joint between their two bones, so knees and elbows keep their volume.
void km_demo_skin(const demo_surface *surface, const demo_pose *pose, km_vec3 *positions);

#endif
