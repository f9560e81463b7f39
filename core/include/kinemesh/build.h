// Building a character file from a manifest and its clips.
#ifndef KINEMESH_BUILD_H
#define KINEMESH_BUILD_H

#include <kinemesh/error.h>
#include <kinemesh/progress.h>

#include <stddef.h>

typedef struct km_build_options {
    // Blends are not stored beyond this many bytes of reference frames, even if the tolerance is then missed.
    size_t blend_bytes;
    km_progress progress;
} km_build_options;

km_build_options km_build_defaults(void);

// Uses every core. `output` is replaced atomically, or left as it was. The same input gives the same bytes,
// whatever the number of threads.
km_status km_build(const char *manifest, const char *output, const km_build_options *options,
                   km_error *error);

#endif
