// A closed surface that is being shaped.
#ifndef KM_CAPTURE_RECONSTRUCT_MEMBRANE_H
#define KM_CAPTURE_RECONSTRUCT_MEMBRANE_H

#include "geometry/fans.h"
#include "geometry/mesh.h"

// Owns everything.
typedef struct km_membrane {
    km_mesh mesh;
    km_vec3 *normals; // Of unit length, and smoother than the triangles.
    km_fans fans;     // The surface is closed, so each neighbour is the `next` of one blade.
} km_membrane;

// Takes over a closed, manifold mesh, and smooths the steps of the voxels out of it.
km_membrane km_membrane_create(km_mesh mesh);
void km_membrane_free(km_membrane *membrane);

// Smooths without shrinking (Taubin 1995), and finds the normals anew.
void km_membrane_smooth(km_membrane *membrane, int rounds);

// In each round, every vertex's `width` values become the mean of its own and its neighbours'.
void km_membrane_diffuse(const km_membrane *membrane, float *values, size_t width, int rounds);

// Calls task(context, v) for each vertex, on every core.
void km_membrane_each(const km_membrane *membrane, void (*task)(void *context, uint32_t vertex),
                      void *context);

#endif
