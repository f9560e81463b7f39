// Finding the clips, and the rig or mesh, in a folder or a file that has no manifest.
#ifndef KM_FORMATS_SURVEY_H
#define KM_FORMATS_SURVEY_H

#include "base/memory.h"

#include <kinemesh/error.h>
#include <kinemesh/progress.h>

#include <stdbool.h>

typedef struct km_found_clip {
    char *label;     // What its file, folder or animation is called.
    char *source;    // A real path, whose last part may be a glob. NULL for the rig's own animation.
    char *animation; // NULL unless the source is a glTF, FBX or Collada file.
} km_found_clip;

typedef struct km_survey {
    char *name;
    char *rig, *mesh; // Real paths, or NULL.
    uint32_t clip_count, spare_count;
    km_found_clip *clips;
    char **spares;     // The rig's meshes that are alternatives to others.
    bool is_unaligned; // The first two frames of some sequence differ in their number of vertices.
} km_survey;

// Looks in `path` and in the folders directly below it. `rig` may name the rig to use, or be NULL. Finds at
// least one clip, or fails. Free the survey whatever happens.
km_status km_survey_path(const char *path, const char *rig, const km_progress *progress, km_survey *survey,
                         km_error *error);
void km_survey_free(km_survey *survey);

#endif
