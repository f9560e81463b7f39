// The poses of one node of a motion, and the root's way from each to the next.
#ifndef KM_AUTHOR_REEL_H
#define KM_AUTHOR_REEL_H

#include "author/body.h"
#include "character/layout.h"

// Owns its arrays. The last stride of a loop leads to its first pose; that of any other reel holds the last.
typedef struct km_reel {
    bool loops;
    km_frames poses;
    km_stride *strides;
    km_probe *probes;  // [pose][foot][probe], once it has been planted.
    uint32_t *origins; // For each pose, the nearest of those that the reel had when it was cut.
} km_reel;

km_reel km_reel_create(bool loops, uint32_t pose_count, uint32_t point_count);
void km_reel_free(km_reel *reel);

// The pose that is `offset` after `pose`: round the loop, or held at the ends.
uint32_t km_reel_step(const km_reel *reel, uint32_t pose, int offset);

// All the strides added up, each in its own frame.
km_stride km_reel_total(const km_reel *reel);

// Whether the reel gets anywhere.
bool km_reel_travels(const km_body *body, const km_reel *reel);

// `point` is the one whose reach x, y and z measure.
float km_reel_measure(const km_body *body, const km_reel *reel, km_parameter_kind kind, uint32_t point);

// Gaussian smoothing in place, over `deviation` values. Values that do not loop keep their ends.
void km_smooth(float *values, uint32_t count, bool loops, float deviation);

#endif
