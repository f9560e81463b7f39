// The part of a camera's image that shows the subject, made ready for comparing with other cameras'.
#ifndef KM_CAPTURE_RECONSTRUCT_PLATE_H
#define KM_CAPTURE_RECONSTRUCT_PLATE_H

#include "capture/reconstruct/membrane.h"
#include "capture/reconstruct/outline.h"
#include "formats/pixels.h"

// Red, green and blue from 0 to 1, and a zero.
typedef float km_rgb __attribute__((vector_size(16)));

static inline float km_rgb_dot(km_rgb a, km_rgb b) {
    km_rgb product = a * b;
    return product[0] + product[1] + product[2];
}

typedef struct km_plate {
    km_camera camera; // Whose picture the plate is.
    km_rgb *colours;  // With a column and a row to spare.
    km_sight sight;
    const km_outline *outline;
} km_plate;

typedef struct km_plates {
    uint32_t count; // Of the cameras that have an image of the subject.
    km_plate *of;
    float voxel;
} km_plates;

// Crops the images to the membrane, shrinks those that are much finer than the voxels, and evens out the
// cameras' exposures. Some images may have no pixels.
km_plates km_plates_create(const km_camera *cameras, const km_pixels *images, km_outlines outlines,
                           const km_membrane *membrane, float voxel);
void km_plates_free(km_plates *plates);

// Finds what each camera sees, which km_plates_witnesses() goes by.
void km_plates_look(km_plates *plates, const km_membrane *membrane);

enum { KM_MOST_WITNESSES = 4 };

// The cameras that see a point most squarely, and clear of the backdrop. Their weights sum to 1.
typedef struct km_witnesses {
    uint32_t count;
    const km_plate *plates[KM_MOST_WITNESSES];
    float weights[KM_MOST_WITNESSES];
} km_witnesses;

km_witnesses km_plates_witnesses(const km_plates *plates, km_vec3 point, km_vec3 normal);

// Bilinear. The edges go on for ever, and a NaN gives an edge.
static inline km_rgb km_plate_sample(const km_plate *plate, km_vec3 pixel) {
    float x = pixel.x > 0.5f ? pixel.x - 0.5f : 0, y = pixel.y > 0.5f ? pixel.y - 0.5f : 0;
    x = KM_MIN(x, (float)plate->camera.width - 1), y = KM_MIN(y, (float)plate->camera.height - 1);
    int column = (int)x, row = (int)y;
    const km_rgb *upper = plate->colours + (size_t)row * (plate->camera.width + 1) + column;
    const km_rgb *lower = upper + plate->camera.width + 1;
    float across = x - (float)column;
    km_rgb top = upper[0] + (upper[1] - upper[0]) * across,
           bottom = lower[0] + (lower[1] - lower[0]) * across;
    return top + (bottom - top) * (y - (float)row);
}

#endif
