// The colour of a surface, blended from the cameras that see it by how squarely they do (Starck and others
// 2005, section 3.1).
#ifndef KM_CAPTURE_STUDIO_PAINTER_H
#define KM_CAPTURE_STUDIO_PAINTER_H

#include "capture/studio/sight.h"
#include "capture/studio/studio.h"

typedef struct km_painter {
    uint32_t count;
    km_sight *sights;
    km_pixels *images; // One for each camera. Some may have no pixels.
    float slack;       // Metres that a point may be off the mesh.
    bool owns_images;
} km_painter;

// Borrows the cameras and the images. The mesh is in the world.
km_painter km_painter_create(const km_camera *cameras, km_pixels *images, uint32_t count,
                             const km_mesh *mesh);

// The same with a frame's images. Thread-safe. On failure there is nothing to free.
km_status km_studio_painter(const km_studio *studio, uint32_t frame, const km_mesh *mesh, km_painter *painter,
                            km_error *error);
void km_painter_free(km_painter *painter);

// sRGB from 0 to 1 at a point on or near the mesh, which has the unit `normal` there. False if no camera sees
// it. Thread-safe.
bool km_painter_colour(const km_painter *painter, km_vec3 point, km_vec3 normal, km_vec3 *colour);

#endif
