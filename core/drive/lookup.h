// A skeleton's pose as a key frame: the captured frame that is most like it.
#ifndef KM_DRIVE_LOOKUP_H
#define KM_DRIVE_LOOKUP_H

#include "drive/trellis.h"
#include "formats/mocap.h"

typedef struct km_lookalike {
    uint32_t take, frame; // Counted as key frames are.
    float unlikeness;     // As a driven frame's.
} km_lookalike;

// Of the frames that a plan can both reach and leave, if there are any. `frame` is one of the take's.
km_status km_look_up_pose(const km_character *character, const km_mocap *mocap, uint32_t frame,
                          km_lookalike *match, km_error *error);

#endif
