// Files that hold a rig: glTF, GLB, FBX, Collada and BVH.
#ifndef KM_FORMATS_RIGS_RIG_FILE_H
#define KM_FORMATS_RIGS_RIG_FILE_H

#include "formats/rigs/rig.h"

#include <kinemesh/progress.h>

// Chooses the format by the name. All but BVH are read in a child process with limits on its time and memory,
// so call it while no other thread is at work. On failure there is nothing to free.
km_status km_rig_read(const char *path, const km_progress *progress, km_rig *rig, km_error *error);

// The real path of a file that a rig names, released with free(). NULL unless it is there and lies in or
// below the rig's folder.
char *km_rig_companion(const char *rig_path, const char *name);

#endif
