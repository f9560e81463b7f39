// Loose frames made from aligned clips, so that the true correspondence is known.
#ifndef KM_TRACKING_TRUTH_H
#define KM_TRACKING_TRUTH_H

#include "formats/source.h"

typedef struct km_truth {
    km_source source;
    float voxel;          // Metres.
    bool is_painted;      // With blotches that are fixed to the true surface.
    const char *clip;     // The only one to use, or NULL for all.
    uint32_t most_frames; // Of each clip.
    uint32_t step;        // The slower measures take one frame in this many.
} km_truth;

// 0 for a clip that is not used.
uint32_t km_truth_frame_count(const km_truth *truth, const km_source_clip *clip);

// The surface of a frame's voxels, by marching cubes. Thread-safe.
km_mesh km_truth_remesh(const km_truth *truth, const km_vec3 *positions);

// Writes FOLDER/CLIP/0000.ply and so on, in metres with Y up.
km_status km_truth_write(const km_truth *truth, const char *folder, km_error *error);

#endif
