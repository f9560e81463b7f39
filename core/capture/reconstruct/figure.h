// One frame's mesh from its pictures (Starck and others 2005, section 3.1).
#ifndef KM_CAPTURE_RECONSTRUCT_FIGURE_H
#define KM_CAPTURE_RECONSTRUCT_FIGURE_H

#include "capture/reconstruct/instant.h"
#include "capture/reconstruct/reconstruct.h"

// The mesh is in the world, closed and manifold, and coloured if there are images. The options' voxel is not
// 0. Fails with KM_ERROR_INVALID if the hull is empty. On failure there is nothing to free.
km_status km_shape_figure(const km_instant *instant, const km_reconstruct_options *options, km_mesh *mesh,
                          km_error *error);

// A round size of voxel for the subject: 1 cm for a person.
km_status km_choose_voxel(const km_instant *instant, float *voxel, km_error *error);

#endif
