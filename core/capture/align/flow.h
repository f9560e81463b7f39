// The motion flow between two frames, by matching their coloured voxels (Blache, Loscos, Nocent and Lucas
// 2014, sections 3.1 to 3.3).
#ifndef KM_ALIGN_FLOW_H
#define KM_ALIGN_FLOW_H

#include "capture/align/finder.h"
#include "capture/align/options.h"
#include "capture/loose.h"
#include "geometry/voxels.h"

// Owns its arrays.
typedef struct km_volume {
    km_voxels voxels;
    float *distances; // From km_signed_distances().
    uint32_t count;   // Of surface voxels: solid ones beside an empty one.
    km_spot *spots;
    km_vec3 *blocks; // The mean colour round each.
    km_finder *finder;
} km_volume;

// A subject is 128 voxels tall, as in the paper. A frame that was read without colour is black.
km_volume km_volume_create(const km_loose_frame *frame, float height);
void km_volume_free(km_volume *volume);

// The way from a place to the surface, down the slope of the distances.
km_vec3 km_volume_descent(const km_volume *volume, km_vec3 place);

// A vector for each surface voxel of `from`. Released with free(). Uses every core.
km_vec3 *km_flow_between(const km_volume *from, const km_volume *to, km_flow_options options);

// The vector of the surface voxel that is closest to a place.
km_vec3 km_flow_at(const km_volume *from, const km_vec3 *flow, km_vec3 place);

#endif
