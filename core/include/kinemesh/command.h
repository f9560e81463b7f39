// What can be asked of a character. Plain data: scripts and network messages both become these.
// Metres, seconds and degrees. Y is up; heading 0 faces +Z, and 90 faces +X, which is a turn to the left.
#ifndef KINEMESH_COMMAND_H
#define KINEMESH_COMMAND_H

#include <stdint.h>

#define KM_NAME_SIZE 64 // Bytes of UTF-8 in a name, with its NUL.
#define KM_MAX_PARAMETERS 3
#define KM_MAX_PATH_POINTS 64

typedef enum km_command_kind {
    KM_COMMAND_MOTION, // Change to `motion`, with `values` for its parameters.
    KM_COMMAND_SET,    // Change `values` of the motion that was last asked for.
    KM_COMMAND_PATH,   // Follow a smooth curve through `points` and stop at the last. Value: [speed].
    KM_COMMAND_GO_TO,  // Go to `target` (its y is ignored) and stop. Value: [speed].
    KM_COMMAND_HEAD,   // Keep heading one way. Values: heading, [speed]. A speed of 0 stops.
    KM_COMMAND_REACH,  // Reach for `target`, in world coordinates.
} km_command_kind;

typedef struct km_named_value {
    char name[KM_NAME_SIZE];
    float value;
} km_named_value;

typedef struct km_floor_point {
    float x, z;
} km_floor_point;

// Names must end in a NUL and counts must fit their arrays. The player checks everything else.
typedef struct km_command {
    km_command_kind kind;
    char motion[KM_NAME_SIZE];
    uint32_t value_count;
    km_named_value values[KM_MAX_PARAMETERS];
    uint32_t point_count;
    km_floor_point points[KM_MAX_PATH_POINTS];
    float target[3];
} km_command;

// The number of the first frame that a command given at `seconds` (finite, not negative) can change; an `end`
// at that time makes it the number of frames. Everything that runs timed commands must round this way.
static inline uint64_t km_frame_at_time(double seconds, double fps) {
    return (uint64_t)(seconds * fps + 0.5);
}

#endif
