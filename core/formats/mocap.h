// A BVH take as skeletons, with Y up, in the file's own units.
#ifndef KM_FORMATS_MOCAP_H
#define KM_FORMATS_MOCAP_H

#include "base/file.h"
#include "formats/skeleton.h"

#include <kinemesh/error.h>
#include <kinemesh/progress.h>

// Owns `frames`, which is released with free(). Joints that the take lacks are KM_NOWHERE.
typedef struct km_mocap {
    km_skeleton *frames;
    uint32_t frame_count; // At least one.
    uint32_t first_frame; // 1 if the file opens with a T-pose, which is no part of the motion; else 0.
    float fps;
} km_mocap;

typedef struct km_mocap_options {
    const char *const *aliases; // Each is ROLE=JOINT, as in "left_foot=Bone12".
    size_t alias_count;
    // Opening frames in which a solver was still finding the body are replaced by what leads up to the first
    // good one. Else they get a warning.
    bool mends;
    const km_progress *progress;
} km_mocap_options;

// On failure there is nothing to free.
km_status km_mocap_read(const char *path, const km_mocap_options *options, km_mocap *mocap, km_error *error);

// The same for a file's bytes. `name` is for messages.
km_status km_mocap_parse(const char *name, km_mapped_file file, const km_mocap_options *options,
                         km_mocap *mocap, km_error *error);

// Frame k is the motion at k / fps seconds.
km_mocap km_mocap_resample(const km_mocap *mocap, float fps);

#endif
