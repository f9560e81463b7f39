// The colour of a geometry image, from the cameras that filmed its frame (Starck and others 2005,
// section 3.3).
#ifndef KM_CAPTURE_REMESH_CAMERA_COLOUR_H
#define KM_CAPTURE_REMESH_CAMERA_COLOUR_H

#include "capture/remesh/grid.h"
#include "capture/studio/painter.h"
#include "capture/texels.h"

// `image` is the grid's mesh at level 0, in the painter's frame, and `texels` are its own. What no camera
// sees is filled in, and `seen` gets the share of the vertices that some camera does.
km_pixels km_camera_colour(const km_grid *grid, const km_mesh *image, const km_painter *painter,
                           const km_texels *texels, float *seen);

#endif
