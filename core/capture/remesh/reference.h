// The surface that all frames are matched with: one frame, coarsely, with its places on the sphere.
#ifndef KM_CAPTURE_REMESH_REFERENCE_H
#define KM_CAPTURE_REMESH_REFERENCE_H

#include "capture/remesh/sphere_map.h"
#include "formats/palette.h"
#include "geometry/nearest.h"

// A frame as it was read, ready to be searched. Borrows both.
typedef struct km_original {
    const km_palette *palette; // NULL if colour is not to be used.
    const km_nearest *nearest;
} km_original;

// Owns its arrays.
typedef struct km_reference {
    km_mesh mesh;    // It has vertex colours if the frame had any colour.
    km_vec3 *places; // On the unit sphere.
    float size;      // The longest side of its box.
} km_reference;

// Takes over `map`, which is of the original.
km_reference km_reference_create(km_sphere_map map, km_original original);
void km_reference_free(km_reference *reference); // Harmless on a zeroed one.

// Matches each vertex of another frame's shell by position, normal and colour (Starck and others 2005,
// section 4.1). `bent` has the reference's vertices as they lie in that frame. Released with free().
km_sphere_match *km_reference_match(const km_reference *reference, const km_vec3 *bent, const km_mesh *shell,
                                    km_original original);

// Tolls for km_cut_handles() that are low where the shell joins parts that lie apart on the reference, so
// that a hand is cut from a hip and not from its arm. Released with free().
float *km_reference_tolls(const km_reference *reference, const km_vec3 *bent, const km_mesh *shell,
                          km_original original);

#endif
