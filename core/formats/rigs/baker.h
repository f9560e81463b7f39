// Turning a manifest's rig into its mesh, and its skeletal clips into frames, in the rig file's coordinates.
#ifndef KM_FORMATS_RIGS_BAKER_H
#define KM_FORMATS_RIGS_BAKER_H

#include "formats/manifest.h"

typedef struct km_baker {
    km_manifest *manifest;
    const km_progress *progress;
    km_error *error;
    km_rig rig;
    km_rig take; // The file of clips that was read last: many may come from one.
    const char *take_path;
} km_baker;

// Reads the rig, and sets the source's mesh and its coordinates. Close it whatever happens.
km_status km_baker_open(km_baker *baker);
void km_baker_close(km_baker *baker);

// The frames that a clip has to choose from.
typedef struct km_baked_span {
    uint32_t first, frame_count; // Those before `first` are a lead-in.
    float fps;
} km_baked_span;

km_status km_baker_measure(km_baker *baker, const km_manifest_clip *clip, km_baked_span *span);

// Bakes `count` frames at the character's rate, for a clip whose range and rate are settled.
km_status km_baker_bake(km_baker *baker, uint32_t clip, uint32_t count);

#endif
