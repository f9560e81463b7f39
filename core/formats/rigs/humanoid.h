// Finding the limbs of a skeleton, by the names that the usual tools give its joints.
#ifndef KM_FORMATS_RIGS_HUMANOID_H
#define KM_FORMATS_RIGS_HUMANOID_H

#include "formats/rigs/rig.h"
#include "formats/skeleton.h"

// An entry of the manifest's "retarget": a role such as "left_foot", or a joint of the rig, and a joint's
// name.
typedef struct km_joint_pair {
    char key[KM_RIG_NAME_SIZE], joint[KM_RIG_NAME_SIZE];
    uint32_t line;
} km_joint_pair;

typedef struct km_joint_map {
    uint32_t count;
    km_joint_pair *pairs;
} km_joint_map;

// The head's, and then the limbs' in their order. Ends with NULL.
extern const char *const km_role_names[];

// Nodes, or KM_NO_NODE.
typedef struct km_humanoid {
    uint32_t limbs[KM_LIMB_COUNT][KM_LIMB_JOINTS];
    uint32_t head;
    uint32_t pelvis, chest, base; // Where the legs meet, the arms, and all four.
    bool lacks[KM_LIMB_COUNT];
    const char *missing; // A role that it cannot do without, or NULL if all are there.
} km_humanoid;

km_humanoid km_humanoid_find(const km_rig *rig, km_joint_map map);

// By a name alone: 0 if it is not that joint's, 1 if it may be, and 2 if it is.
int km_name_suits_joint(const char *name, km_joint joint);

// Whether `node` is `ancestor` or lies below it.
bool km_rig_descends(const km_rig *rig, uint32_t node, uint32_t ancestor);

// False for a BVH's end sites and for assimp's FBX pivots.
bool km_rig_is_bone(const km_rig *rig, uint32_t node);

#endif
