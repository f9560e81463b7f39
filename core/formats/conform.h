// Bringing a manifest's mesh and clips, as their files have them, into metres with Y up.
#ifndef KM_FORMATS_CONFORM_H
#define KM_FORMATS_CONFORM_H

#include "formats/manifest.h"

// Fills in the coordinates that the manifest leaves out, saying so unless they are metres and Y up, and
// converts the source's mesh, clips and `forward`. Warns of clips and joints that do not fit the mesh.
km_status km_conform(km_manifest *manifest, const km_progress *progress, km_error *error);

// Two of its steps. The first gives the clips that state no up axis the one that `stance` shows, and returns
// it.
km_axis km_conform_clips_up(km_manifest *manifest, km_stance stance, const km_progress *progress);
km_status km_conform_forward(km_manifest *manifest, km_error *error);

#endif
