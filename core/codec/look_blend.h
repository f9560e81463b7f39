// Blending textures after moving their detail into line, by the formula in docs/appearance.md.
#ifndef KM_CODEC_LOOK_BLEND_H
#define KM_CODEC_LOOK_BLEND_H

#include <stddef.h>
#include <stdint.h>

enum { KM_FLOW_ZERO = 128 }; // The red or green of no movement.

// Red, green, blue and alpha, the top row first.
typedef struct km_picture {
    uint32_t width, height;
    const uint8_t *rgba;
} km_picture;

typedef struct km_blend_term {
    km_picture texture;
    km_picture flow; // It has no pixels if nothing moves.
    float weight;
} km_blend_term;

// Of from 1 to KM_MAX_MIXED_LOOKS terms, whose weights sum to 1, at any size. `stride` is the bytes from one
// row of `rgba` to the next, and may be negative. Allocates nothing.
void km_blend_looks(const km_blend_term *terms, uint32_t count, float flow_unit, uint32_t width,
                    uint32_t height, uint8_t *rgba, ptrdiff_t stride);

#endif
