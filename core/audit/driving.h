// How closely a driven character follows its take.
#ifndef KM_AUDIT_DRIVING_H
#define KM_AUDIT_DRIVING_H

#include "drive/driver.h"

// Start from {0}.
typedef struct km_drive_tally {
    uint32_t frames, links;
    // Metres, summed over frames, of the mean over joints. `fit_distances` are from the take on the
    // character's bones, and all others from the take as it is, scaled.
    double distances, differences, fit_distances;
    double joint_distances[KM_JOINT_COUNT], joint_differences[KM_JOINT_COUNT];
    km_skeleton misses; // The last frame's, in the world.
    uint32_t unlike_frames, first_unlike, last_unlike;
} km_drive_tally;

void km_drive_tally_add(km_drive_tally *tally, const km_driven_frame *frame);

// Huang et al. (2015) give the difference in velocity in centimetres a frame, at 25 frames a second.
double km_drive_tally_rate(const km_drive_tally *tally, double differences, float fps);

#endif
