// A closed surface that is being shaped.
#ifndef KM_CAPTURE_RECONSTRUCT_SHELL_H
#define KM_CAPTURE_RECONSTRUCT_SHELL_H

#include "geometry/fans.h"
#include "geometry/mesh.h"

// Owns everything.
typedef struct km_shell {
    km_mesh mesh;
    km_vec3 *normals; // Of unit length, and smoother than the triangles.
    km_fans fans;     // The surface is closed, so each neighbour is the `next` of one blade.
} km_shell;

// Takes over a closed, manifold mesh, and smooths the steps of the voxels out of it.
km_shell km_shell_create(km_mesh mesh);
void km_shell_free(km_shell *shell);

// Smooths without shrinking (Taubin 1995), and finds the normals anew.
void km_shell_smooth(km_shell *shell, int rounds);

// In each round, every vertex's `width` values become the mean of its own and its neighbours'.
void km_shell_diffuse(const km_shell *shell, float *values, size_t width, int rounds);

// Calls task(context, v) for each vertex, on every core.
void km_shell_each(const km_shell *shell, void (*task)(void *context, uint32_t vertex), void *context);

#endif
