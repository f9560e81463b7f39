// An animation as a few morph targets and their weights in each frame, so that its size hardly grows with its
// length. The targets are principal components (Alexa and Müller 2000).
#ifndef KM_FORMATS_MORPHS_H
#define KM_FORMATS_MORPHS_H

#include "geometry/algebra.h"
#include "geometry/mesh.h"

#include <kinemesh/pose.h>

// A target takes a vertex uniform in three.js, of which desktop graphics cards have 1,024 or more.
enum { KM_MAX_MORPH_TARGETS = 512 };

// Borrows everything.
typedef struct km_animation {
    const km_mesh *mesh;
    const uint32_t *vertex_points; // Vertices that share a point always coincide.
    uint32_t point_count;
    km_frames frames;               // In the world. There is at least one.
    const km_placement *placements; // Of each frame.
    float fps;
} km_animation;

// In the frame of the placements. Row 0 of `points` and `normals` is the first frame, and the others are what
// each target adds to it.
typedef struct km_morphs {
    uint32_t target_count;
    km_table points;   // [1 + target][point][axis]
    km_table normals;  // [1 + target][vertex][axis]. Their weighted sum is near the true normal.
    uint16_t *weights; // [frame][target], in 65,535ths: Blender and Unity clamp weights from 0 to 1.
    float error;       // The furthest that a vertex lies from its place in any frame.
} km_morphs;

// Adds targets until the error is within `tolerance` metres, or their number reaches its limit.
km_morphs km_morphs_fit(const km_animation *animation, float tolerance);
void km_morphs_free(km_morphs *morphs);

#endif
