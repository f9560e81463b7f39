// How much of each pixel the subject covers, as a grid one voxel thick.
#ifndef KM_CAPTURE_RECONSTRUCT_MASK_H
#define KM_CAPTURE_RECONSTRUCT_MASK_H

#include "formats/pixels.h"
#include "geometry/voxels.h"

typedef km_voxels km_mask;

// All empty. Released with km_voxels_free().
km_mask km_mask_create(uint32_t width, uint32_t height);

// Sets a pixel from evidence that is 1 where it is half covered.
static inline void km_mask_set(km_mask *mask, size_t index, float evidence) {
    mask->fill[index] = (uint8_t)(km_clamp(evidence / 2, 0, 1) * KM_VOXEL_FULL + 0.5f);
}

// Takes the mean of each pixel and its eight neighbours.
void km_mask_blur(km_mask *mask);

// Fills the cracks that are narrower than twice `radius_share` times the root of the subject's area.
void km_mask_close(km_mask *mask, float radius_share);

// Clears specks, and fills holes up to `hole_share` of the largest piece's area.
void km_mask_tidy(km_mask *mask, float hole_share);

// White on black.
km_pixels km_mask_picture(const km_mask *mask);

#endif
