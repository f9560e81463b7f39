// From a studio's footage to a folder with one closed, coloured mesh for each frame.
#ifndef KM_CAPTURE_RECONSTRUCT_RECONSTRUCT_H
#define KM_CAPTURE_RECONSTRUCT_RECONSTRUCT_H

#include "capture/studio/studio.h"

// Each goes on from the one before.
typedef enum km_method { KM_METHOD_VISUAL_HULL, KM_METHOD_PHOTO_HULL, KM_METHOD_STEREO } km_method;

typedef struct km_reconstruct_options {
    float voxel; // Metres, or 0 to suit the subject.
    km_method method;
    uint32_t first, last;    // Frames. `last` may be UINT32_MAX, for the studio's.
    bool keeps_going;        // Past an empty silhouette or hull, with a warning.
    const char *mask_folder; // For the silhouettes as they were used, or NULL.
    const km_progress *progress;
} km_reconstruct_options;

km_reconstruct_options km_reconstruct_defaults(void);

// How well a camera agrees with the meshes, over the frames in which it sees the subject.
typedef struct km_agreement {
    uint32_t frame_count, worst_frame;
    float mean_iou, least_iou;
    float harm; // See blame.h. The mean over a few frames.
    bool is_suspect;
} km_agreement;

typedef struct km_reconstruction {
    float voxel;
    uint32_t first, last;
    uint32_t frame_count;                 // That have a mesh.
    uint32_t resumed_count, failed_count; // Made by an earlier run, and passed over.
    float mean_vertices, mean_iou;
    km_agreement *cameras; // Released with free(), either way.
} km_reconstruction;

// Writes FOLDER/0000.ply and so on, numbered by studio frame and in the calibration's coordinates, and lastly
// character.yaml. Uses every core, and holds one frame for each. Goes on from where it was interrupted.
km_status km_reconstruct(const km_studio *studio, const char *folder, km_reconstruct_options options,
                         km_reconstruction *result, km_error *error);

#endif
