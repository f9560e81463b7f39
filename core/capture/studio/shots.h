// What each camera saw of a mesh, as a pinhole camera would have: for rendering from the footage.
#ifndef KM_CAPTURE_STUDIO_SHOTS_H
#define KM_CAPTURE_STUDIO_SHOTS_H

#include "capture/studio/studio.h"

typedef struct km_studio_shot {
    km_pixels pixels; // Opaque. None if the mesh is out of the camera's picture, or the camera has no images.

    // Row by row, from the world to (x w, y w, w): w is the depth in metres, and x and y count pixels from
    // the top left corner, so that the first pixel's centre is at (0.5, 0.5).
    float projection[12];
    km_vec3 position; // Of the camera, in the world.
} km_studio_shot;

// Fills in a shot for each camera: its image without distortion, cropped to the mesh, which is in the world,
// and shrunk until no side exceeds `longest_side`. Thread-safe, and quickest in the frames' order. On failure
// there is nothing to free.
km_status km_studio_shots(const km_studio *studio, uint32_t frame, const km_mesh *mesh, uint32_t longest_side,
                          km_studio_shot *shots, km_error *error);

// Frees their pixels.
void km_studio_shots_free(km_studio_shot *shots, uint32_t count);

#endif
