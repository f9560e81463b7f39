// Importing a file through assimp. Only for the child process of km_rig_read(): assimp may crash or hang, and
// the result is unchecked.
#ifndef KM_FORMATS_RIGS_SCENE_H
#define KM_FORMATS_RIGS_SCENE_H

#include "formats/rigs/rig.h"

// Adds to an empty rig, which the caller frees either way.
km_status km_scene_import(const char *path, km_rig *rig, km_error *error);

#endif
