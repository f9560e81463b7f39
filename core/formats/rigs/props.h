// Leaving meshes out of a rig.
#ifndef KM_FORMATS_RIGS_PROPS_H
#define KM_FORMATS_RIGS_PROPS_H

#include "formats/rigs/rig.h"

// Game characters often come holding every weapon at once, for the game to hide all but one. Rigid meshes of
// like size in the same place in one hand or slot are such alternatives, and all but the one with the fewest
// vertices are spare. Gives a flag for each node, released with free().
bool *km_props_find_spares(const km_rig *rig);

// Takes away the parts of the flagged nodes.
void km_props_remove(km_rig *rig, const bool *nodes);

#endif
