// Non-linear mesh blending (Casas et al. 2013, 3.1.2): each triangle's rotation and stretch are blended
// apart, and a Laplacian solve puts the triangles back together. Limbs swing instead of shortening.
#ifndef KM_GEOMETRY_BLENDER_H
#define KM_GEOMETRY_BLENDER_H

#include "base/rotation.h"
#include "geometry/laplacian.h"
#include "geometry/surface.h"

typedef struct km_facet {
    km_quaternion rotation;
    km_vec3 edges[2]; // From the first corner to the others, with the rotation taken out.
} km_facet;

// A frame, taken apart for blending. Owns its arrays.
typedef struct km_shape {
    km_facet *facets;
    km_vec3 *ties; // Each with the rotation of a triangle at its start taken out.
} km_shape;

// Immutable once made, so any thread may use it. `surface` must outlive it.
typedef struct km_blender km_blender;

km_blender *km_blender_create(const km_surface *surface);
void km_blender_free(km_blender *blender);

// One for each edge of each triangle, and each tie. They last as long as the blender.
const km_spring *km_blender_springs(const km_blender *blender, size_t *count);

km_shape km_shape_of(const km_blender *blender, const km_vec3 *positions);
void km_shape_free(km_shape *shape);

// The weights sum to 1.
km_shape km_shape_blend(const km_blender *blender, const km_shape *const *shapes, const float *weights,
                        uint32_t count);

// Adds `amount` (-1 to 1) of the change that takes `from` to `to`.
void km_shape_shift(const km_blender *blender, km_shape *shape, const km_shape *from, const km_shape *to,
                    float amount);

// Puts a shape together. On entry `positions` is a rough version, such as the linear blend, which says where
// it goes: each loose piece keeps that version's centre, and whatever stood on the floor still does.
void km_shape_solve(const km_blender *blender, const km_shape *shape, km_vec3 *positions);

#endif
