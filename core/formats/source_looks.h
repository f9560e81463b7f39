// Finding the file that holds each captured frame's appearance, and the frame's place in its studio.
#ifndef KM_FORMATS_SOURCE_LOOKS_H
#define KM_FORMATS_SOURCE_LOOKS_H

#include "formats/manifest.h"
#include "formats/take.h"

// Fills in the looks of the source's clips. The takes are open, and the clips' ranges and rates are settled.
// No picture is read, and one that is missing is only a warning.
km_status km_source_find_looks(km_manifest *manifest, const km_take_file *takes, const km_progress *progress,
                               km_error *error);

// Reads a frame of an aligned clip with whatever colour it has, as the file has it.
km_status km_painted_frame_read(const char *path, km_mesh *mesh, km_error *error);

#endif
