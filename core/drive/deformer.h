// Bending a retrieved frame on to a skeleton: dividing the body into parts, choosing their constraints and
// their examples, and deforming them, parents before children.
#ifndef KM_DRIVE_DEFORMER_H
#define KM_DRIVE_DEFORMER_H

#include "drive/binding.h"

// Immutable once made, so any thread may use it.
typedef struct km_deformer km_deformer;

// The anatomy and the bindings must outlive it. With `is_whole`, the body is one part.
km_deformer *km_deformer_create(const km_anatomy *anatomy, const km_surface *surface,
                                const km_blender *blender, const km_binding *bindings, bool is_whole);
void km_deformer_free(km_deformer *deformer);

// `turns` is room for one for each point.
void km_deform(const km_deformer *deformer, const km_vec3 *source, const km_skeleton *goal, km_matrix *turns,
               km_vec3 *points);

#endif
