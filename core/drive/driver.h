// A captured character performing skeletal mocap (Huang et al. 2015, 5.2). Skeletons go in one at a time, at
// the character's rate, and its frames come out a little later. docs/drive.md has the method.
#ifndef KM_DRIVE_DRIVER_H
#define KM_DRIVE_DRIVER_H

#include "drive/repertoire.h"

// Seconds of look-ahead. With the second, the path is in practice the best for the whole take.
#define KM_LIVE_LOOKAHEAD 0.3f
#define KM_LONGEST_LOOKAHEAD 10.0f

// For one thread at a time.
typedef struct km_driver km_driver;

// The repertoire must outlive it. `performer` is from km_anatomy_size_up(). The first frame stands at the
// origin, facing +Z.
km_driver *km_driver_create(const km_repertoire *repertoire, const km_physique *performer, float lookahead);
void km_driver_free(km_driver *driver);

// Whether a frame can be taken. If so, no skeleton can be added.
bool km_driver_is_ready(const km_driver *driver);

// The skeleton has passed km_skeleton_check(). It has Y up and the performer's units.
void km_driver_add(km_driver *driver, const km_skeleton *skeleton);

// No more will come, so all the frames that are left can be taken.
void km_driver_finish(km_driver *driver);

typedef struct km_driven_frame {
    km_placement placement;
    // The rest are in the character's own frame.
    km_skeleton given;           // The take's joints, scaled by the length of the legs;
    km_skeleton wanted, reached; // the same on the character's bones; and the points' own.
    const km_vec3 *points;       // They hold until the next frame is shaped.
    uint32_t take, pose;         // What was retrieved,
    bool is_linked;              // by a transition from the last;
    float unlikeness;            // and how far its joints were from the take's, on average, in heights.
} km_driven_frame;

// When it is ready. Fills in all but `points` and `reached`.
void km_driver_take(km_driver *driver, km_driven_frame *frame);

// Fills in those two, for the frame that was taken last. This is where the work is.
void km_driver_shape(km_driver *driver, km_driven_frame *frame);

#endif
