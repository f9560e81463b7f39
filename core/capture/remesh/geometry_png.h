// A geometry image as a PNG file with 16 bits for each of x, y and z, which stb cannot write.
#ifndef KM_CAPTURE_REMESH_GEOMETRY_PNG_H
#define KM_CAPTURE_REMESH_GEOMETRY_PNG_H

#include "base/memory.h"
#include "capture/remesh/grid.h"
#include "geometry/box.h"

// Appends a whole file. 0 stands for the box's low corner and 65535 for its high one, and the text chunk
// "Box" gives their six numbers.
void km_geometry_png_encode(const km_grid *grid, const km_vec3 *positions, km_box box, km_buffer *bytes);

#endif
