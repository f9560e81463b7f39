// Where on a mesh each pixel of its texture lies, for painting textures from the surface.
#ifndef KM_CAPTURE_TEXELS_H
#define KM_CAPTURE_TEXELS_H

#include "formats/palette.h"

typedef struct km_texel {
    uint32_t pixel; // Counted row by row, from the top.
    uint32_t triangle;
    float weights[3];
} km_texel;

// Those that a triangle covers or touches, in the order of their pixels. Owns `texels`.
typedef struct km_texels {
    uint32_t side;
    size_t count;
    km_texel *texels;
} km_texels;

// `mesh` has UVs. The texture is a square.
km_texels km_texels_create(const km_mesh *mesh, uint32_t side);
void km_texels_free(km_texels *texels); // Harmless on zeroed ones.

// A texture whose texels have the sRGB colours that `colour_of` gives, asked for in their order. The pixels
// between the charts go on smoothly from them.
km_pixels km_texels_paint(const km_texels *texels, km_vec3 (*colour_of)(void *context, const km_texel *texel),
                          void *context);

// The same, with the colour of the nearest place on another surface that faces the same way. `mesh` is the
// texels', and its vertices are now at `positions`.
km_pixels km_texels_resample(const km_texels *texels, const km_mesh *mesh, const km_vec3 *positions,
                             const km_palette *from);

#endif
