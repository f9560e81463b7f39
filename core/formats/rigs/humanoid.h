// Finding the limbs of a skeleton, by the names that the usual tools give its joints.
#ifndef KM_FORMATS_RIGS_HUMANOID_H
#define KM_FORMATS_RIGS_HUMANOID_H

#include "formats/rigs/rig.h"

enum { KM_LEFT_ARM, KM_RIGHT_ARM, KM_LEFT_LEG, KM_RIGHT_LEG, KM_LIMB_COUNT };

// Upper arm, forearm and hand; or thigh, shin and foot. The extra one is a collar bone or a toe.
enum { KM_UPPER, KM_LOWER, KM_END, KM_EXTRA, KM_LIMB_JOINTS };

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
    const char *missing;          // A role that it cannot do without, or NULL if all are there.
} km_humanoid;

km_humanoid km_humanoid_find(const km_rig *rig, km_joint_map map);

// Whether `node` is `ancestor` or lies below it.
bool km_rig_descends(const km_rig *rig, uint32_t node, uint32_t ancestor);

// False for a BVH's end sites and for assimp's FBX pivots.
bool km_rig_is_bone(const km_rig *rig, uint32_t node);

#endif
