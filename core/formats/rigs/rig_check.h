// Checking a rig that the importer made, before any of its numbers is used.
#ifndef KM_FORMATS_RIGS_RIG_CHECK_H
#define KM_FORMATS_RIGS_RIG_CHECK_H

#include "formats/rigs/rig.h"

// Afterwards every index is in range, every name is ended, and positions and times are finite.
km_status km_rig_check(const char *path, km_rig *rig, km_error *error);

#endif
