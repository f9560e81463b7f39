// A rig's parts as one mesh, and that mesh in a pose.
#ifndef KM_FORMATS_RIGS_SKIN_H
#define KM_FORMATS_RIGS_SKIN_H

#include "formats/rigs/rig.h"

#include <kinemesh/progress.h>

// Morphs, then linear blend skinning. Fills in the vertices of every part, one part after the other. Vertices
// with equal positions, offsets and weights come out equal to the bit.
void km_skin_pose(const km_rig *rig, const km_rig_pose *pose, km_vec3 *positions);

uint32_t km_skin_vertex_count(const km_rig *rig);

// In the rest pose, with colours and UVs.
km_mesh km_skin_mesh(const km_rig *rig);

// Gives that mesh the materials that its parts use. An image that cannot be read is only a warning.
void km_skin_dress(const km_rig *rig, const char *path, const km_progress *progress, km_mesh *mesh);

#endif
