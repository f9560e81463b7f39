// The most that the readers accept. Each is checked before memory is taken for it; docs/formats.md lists
// them.
#ifndef KM_FORMATS_BOUNDS_H
#define KM_FORMATS_BOUNDS_H

#include "base/vector.h"

#include <stdbool.h>
#include <stddef.h>

enum {
    KM_MAX_FILE_VERTICES = 4000000,
    KM_MAX_FILE_TRIANGLES = 8000000,
    KM_MAX_FILE_UVS = 3 * KM_MAX_FILE_TRIANGLES,
    KM_MAX_FACE_CORNERS = 4096,
    KM_MAX_FILE_FRAMES = 1000000,
    KM_MAX_POSITIONS = 500000000,   // Frames times vertices, over all clips of a character: 6 GB.
    KM_MAX_UNALIGNED_FRAMES = 8192, // Over all clips. Each is compared with every other.
    KM_MAX_CLIPS = 1024,
    KM_MAX_RULES = 4096,
    KM_MAX_JOINTS = 1024,
    KM_MAX_RIG_NODES = 16384,
    KM_MAX_RIG_DEPTH = 256,
    KM_MAX_ANIMATIONS = 4096,
    KM_MAX_RIG_KEYS = 1 << 25,
    KM_MAX_RIG_BYTES = 1 << 30,
    KM_MAX_ANIMATION_SECONDS = 86400,
    KM_MAX_IMPORT_SECONDS = 120,
    KM_MAX_IMPORT_MEGABYTES = 4096,
    KM_MAX_MANIFEST_DEPTH = 16,
    KM_MAX_MESH_BYTES = 1 << 30,
    KM_MAX_MANIFEST_BYTES = 1 << 20,
    KM_MAX_SCRIPT_BYTES = 1 << 24,
    KM_MAX_SCRIPT_COMMANDS = 100000,
    KM_MAX_SCRIPT_SECONDS = 86400,
    KM_MIN_FPS = 1,
    KM_MAX_FPS = 1000,
};

#define KM_MAX_UNALIGNED_BYTES 6000000000 // Of all frames as they are read, with their images.

// In the file's units. Products of a few such coordinates still fit a float.
#define KM_MAX_COORDINATE 1e9f

// False for NaN too.
static inline bool km_is_usable_position(km_vec3 p) {
    return fabsf(p.x) <= KM_MAX_COORDINATE && fabsf(p.y) <= KM_MAX_COORDINATE &&
           fabsf(p.z) <= KM_MAX_COORDINATE;
}

// Ends the sentence "vertex 3 ..." for a position that is not usable.
static inline const char *km_position_fault(km_vec3 p) {
    return isnan(p.x) || isnan(p.y) || isnan(p.z) ? "has a coordinate that is not a number (NaN)"
                                                  : "has a coordinate that is infinite or beyond 1e9";
}

#endif
