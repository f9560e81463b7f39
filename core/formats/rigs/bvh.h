// Biovision's BVH motion capture files.
#ifndef KM_FORMATS_RIGS_BVH_H
#define KM_FORMATS_RIGS_BVH_H

#include "base/file.h"
#include "formats/rigs/rig.h"

#include <kinemesh/progress.h>

// Gives a rig with one animation and no mesh; end sites are nodes, but not joints. `progress` may be NULL.
// Runs in the calling process. On failure there is nothing to free.
km_status km_bvh_read(const char *path, const km_progress *progress, km_rig *rig, km_error *error);

// The same for a file's bytes. `name` is for messages.
km_status km_bvh_parse(const char *name, km_mapped_file file, const km_progress *progress, km_rig *rig,
                       km_error *error);

#endif
