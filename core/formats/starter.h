// Writing a first manifest for a folder or a rig.
#ifndef KM_FORMATS_STARTER_H
#define KM_FORMATS_STARTER_H

#include <kinemesh/error.h>
#include <kinemesh/progress.h>

#include <stdbool.h>

// Whether `path` is a folder, or by its name a rig, take, cache or mesh.
bool km_needs_starter(const char *path);

// Where its manifest belongs: "character.yaml" in a folder, or "NAME.yaml" beside a file. Released with
// free().
char *km_starter_path(const char *path);

// The text, released with free(), of a commented manifest that is to lie at `manifest_path`. For `rig` see
// km_survey_path().
km_status km_starter_text(const char *path, const char *rig, const char *manifest_path,
                          const km_progress *progress, char **text, km_error *error);

#endif
