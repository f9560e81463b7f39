// A captured frame as one closed manifold, which is what a sphere can be mapped onto once it has no handle.
#ifndef KM_CAPTURE_REMESH_SHELL_H
#define KM_CAPTURE_REMESH_SHELL_H

#include "geometry/mesh.h"

#include <kinemesh/error.h>

#include <stdbool.h>

// Owns `mesh`, which has only positions and triangles.
typedef struct km_shell {
    km_mesh mesh;
    float size;          // The longest side of its box.
    bool is_wrapped;     // Its pieces overlapped or were tangled, so it was made afresh through voxels.
    uint32_t hole_count; // That were capped.
    uint32_t handle_count;
    float cut_length; // Of the loops along which those handles were cut.
} km_shell;

// Welds seams, drops specks and caps small holes. Fails on a large hole or on large pieces that lie apart,
// and then there is nothing to free. Messages do not name the frame.
km_status km_shell_close(const km_mesh *loose, km_shell *shell, km_error *error);

// Cuts the handles whose girth is at most `girth` times the size, and fails if any remains. For `tolls`, see
// km_cut_handles().
km_status km_shell_cut(km_shell *shell, float girth, const float *tolls, km_error *error);

#endif
