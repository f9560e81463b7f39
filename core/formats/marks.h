// Laying what a manifest marks on to its mesh and clips.
#ifndef KM_FORMATS_MARKS_H
#define KM_FORMATS_MARKS_H

#include "formats/manifest.h"

// When the clips have been read, and before the mesh is simplified.
km_status km_marks_check(km_manifest *manifest, km_error *error);

// When the mesh is final: gives each joint that is a point its vertices. Warns if some that are needed are
// missing.
void km_marks_settle(km_manifest *manifest, const km_progress *progress);

#endif
