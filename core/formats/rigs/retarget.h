// Posing a rig by the animation of another skeleton.
#ifndef KM_FORMATS_RIGS_RETARGET_H
#define KM_FORMATS_RIGS_RETARGET_H

#include "formats/rigs/humanoid.h"

typedef struct km_retarget_ends {
    const km_rig *rig, *take;
    const char *rig_path, *take_path;
    km_axis rig_up, take_up;           // The take's may be unknown.
    const km_rig_animation *animation; // The take's.
    km_joint_map map;
} km_retarget_ends;

typedef struct km_retarget {
    km_retarget_ends ends;
    bool is_copy;           // The skeletons are the same, so joints are placed exactly as the take has them.
    uint32_t matched;       // Of the rig's nodes.
    uint32_t *sources;      // For each of the rig's nodes, the take's that turns it, or KM_NO_NODE.
    km_matrix *corrections; // For each of them, from its own axes to that node's.
    km_matrix world;        // From the take's axes to the rig's.
    float scale;
    uint32_t anchors[2][2]; // In the rig and in the take: the point between two nodes carries the travel.
} km_retarget;

// Free it whatever happens.
km_status km_retarget_create(const km_retarget_ends *ends, km_retarget *retarget, km_error *error);
void km_retarget_free(km_retarget *retarget);

// Sets the nodes of the rig's `pose`.
void km_retarget_apply(const km_retarget *retarget, const km_rig_pose *taken, km_rig_pose *pose);

#endif
