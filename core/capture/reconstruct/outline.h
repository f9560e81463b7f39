// A silhouette, as the distance of every pixel from its edge.
#ifndef KM_CAPTURE_RECONSTRUCT_OUTLINE_H
#define KM_CAPTURE_RECONSTRUCT_OUTLINE_H

#include "capture/reconstruct/mask.h"
#include "capture/studio/sight.h"

enum { KM_SIDE_LEFT = 1, KM_SIDE_RIGHT = 2, KM_SIDE_TOP = 4, KM_SIDE_BOTTOM = 8 };

typedef struct km_outline {
    km_camera camera;   // At the size of the mask.
    uint32_t area;      // Pixels. 0 if the mask is all one thing; then the camera has no say.
    unsigned cut_sides; // Where the subject leaves the picture.
    km_crop crop;
    float *distances; // Of the crop.
} km_outline;

typedef struct km_outlines {
    uint32_t count;
    km_outline *of;
} km_outlines;

// `distances` is released with free().
km_outline km_outline_create(const km_camera *camera, const km_mask *mask);

// In pixels, and negative inside. Far outside it may be too small.
float km_outline_distance(const km_outline *outline, float x, float y);

// How far inside the silhouette a projected point is, in metres at its depth.
static inline float km_outline_inset(const km_outline *outline, km_vec3 pixel) {
    return -km_outline_distance(outline, pixel.x, pixel.y) * km_pixel_width(&outline->camera, pixel.z);
}

// The sides of the picture that a disc lies wholly beyond.
static inline unsigned km_sides_passed(const km_camera *camera, km_vec3 pixel, float radius) {
    return (pixel.x < -radius ? KM_SIDE_LEFT : 0) |
           (pixel.x > (float)camera->width + radius ? KM_SIDE_RIGHT : 0) |
           (pixel.y < -radius ? KM_SIDE_TOP : 0) |
           (pixel.y > (float)camera->height + radius ? KM_SIDE_BOTTOM : 0);
}

// How a mesh's picture and the silhouette overlap.
typedef struct km_overlap {
    float iou;     // Their intersection over their union.
    float covered; // The share of the silhouette that the mesh explains.
} km_overlap;

// Looks at one pixel in `stride` each way, which is no more than a side of the picture.
km_overlap km_outline_overlap(const km_outline *outline, const km_mesh *mesh, uint32_t stride);

#endif
