// What a camera sees of a mesh.
#ifndef KM_CAPTURE_STUDIO_SIGHT_H
#define KM_CAPTURE_STUDIO_SIGHT_H

#include "formats/camera.h"
#include "geometry/raster.h"

// A part of a picture, in pixels.
typedef struct km_crop {
    uint32_t left, top, width, height;
} km_crop;

// The part of the camera's picture that holds the points, and `margin` more. It has no area if none shows.
km_crop km_crop_around(const km_camera *camera, const km_vec3 *pixels, size_t count, float margin);

typedef struct km_sight {
    const km_camera *camera; // Borrowed.
    km_crop crop;
    km_raster raster; // Of the crop. Its depths are 1 / depth.
} km_sight;

km_sight km_sight_create(const km_camera *camera, const km_mesh *mesh);
void km_sight_free(km_sight *sight);

// 1 / the depth of the mesh at a place in the picture, or -INFINITY where there is none.
static inline float km_sight_nearness(const km_sight *sight, float x, float y) {
    x -= (float)sight->crop.left, y -= (float)sight->crop.top;
    return x >= 0 && y >= 0 && x < (float)sight->crop.width && y < (float)sight->crop.height
               ? sight->raster.depths[(size_t)y * sight->crop.width + (size_t)x]
               : -INFINITY;
}

// The cosine at which the camera sees a point that lies within `slack` of the mesh, or 0 if the point is
// hidden, out of the picture or hardly facing it. `pixel` gets its projection.
float km_sight_cosine(const km_sight *sight, km_vec3 point, km_vec3 normal, float slack, km_vec3 *pixel);

#endif
