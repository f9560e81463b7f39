// Reading clips in which every frame is a mesh of its own.
#ifndef KM_FORMATS_UNALIGNED_H
#define KM_FORMATS_UNALIGNED_H

#include "formats/manifest.h"
#include "formats/take.h"

// Fills the `meshes` of the manifest's clips, in metres with Y up and the floor at 0. `takes` are open, and
// each clip's range, rate and `mesh_count` are settled.
km_status km_unaligned_read(km_manifest *manifest, const km_take_file *takes, const km_progress *progress,
                            km_error *error);

#endif
