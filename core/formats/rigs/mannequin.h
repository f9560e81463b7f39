// A body for a BVH skeleton, so that takes can be watched and steered without a character.
#ifndef KM_FORMATS_RIGS_MANNEQUIN_H
#define KM_FORMATS_RIGS_MANNEQUIN_H

#include "formats/rigs/humanoid.h"

// Stands the skeleton upright on the floor with Y up, and gives each bone a capsule. BVH has no units, so it
// returns the one that makes the figure as tall as a person. Adds nothing, and gives 0, if no bone has a
// length.
float km_mannequin_add(km_rig *rig, km_joint_map map);

#endif
