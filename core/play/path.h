// A smooth curve on the floor through a list of points: cubic Bezier pieces (Casas et al. 2013, 4), with
// handles placed so that points on a circle give that circle.
#ifndef KM_PLAY_PATH_H
#define KM_PLAY_PATH_H

#include "base/vector.h"

#include <kinemesh/command.h>

#include <stdbool.h>

// Neighbouring points differ. There is room for the character's own place before a command's.
typedef struct km_path {
    uint32_t count;
    km_floor_point points[KM_MAX_PATH_POINTS + 1];
} km_path;

// A place on a path, which moves only forwards.
typedef struct km_path_mark {
    uint32_t piece;
    float along; // From 0 to 1.
    km_vec3 controls[4];
    km_vec3 position;
    bool at_end;
} km_path_mark;

km_path_mark km_path_start(const km_path *path, uint32_t piece);

// Moves on by about `distance`, or to the end of the piece if that is nearer. Returns how far it went.
float km_path_advance(const km_path *path, km_path_mark *mark, float distance);

#endif
