// The colour of a surface at any place on it.
#ifndef KM_FORMATS_PALETTE_H
#define KM_FORMATS_PALETTE_H

#include "formats/image.h"

#include <stdbool.h>

// Borrows the mesh's arrays, and owns the decoded images.
typedef struct km_palette {
    km_mesh mesh;
    km_pixels *images; // One that cannot be decoded has no pixels, and counts as white.
} km_palette;

km_palette km_palette_create(const km_mesh *mesh);
void km_palette_free(km_palette *palette); // Harmless on a zeroed one.

// sRGB from 0 to 1, of the material, its image and the vertex colours together. White if there are none.
km_vec3 km_palette_colour(const km_palette *palette, uint32_t triangle, const float weights[3]);

// Whether the surface is mostly see-through there.
bool km_palette_is_clear(const km_palette *palette, uint32_t triangle, const float weights[3]);

#endif
