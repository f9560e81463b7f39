// Making, reading and resizing pictures in memory.
#ifndef KM_FORMATS_PIXELS_H
#define KM_FORMATS_PIXELS_H

#include "formats/image.h"

// Black and clear.
km_pixels km_pixels_create(uint32_t width, uint32_t height);

static inline uint8_t *km_pixel(const km_pixels *pixels, uint32_t x, uint32_t y) {
    return pixels->rgba + 4 * ((size_t)y * pixels->width + x);
}

// Colours are sRGB from 0 to 1.
static inline km_vec3 km_colour_of_bytes(const uint8_t *rgb) {
    return km_scale((km_vec3){rgb[0], rgb[1], rgb[2]}, 1.0f / UINT8_MAX);
}

// Clamps the colour, and makes it opaque.
static inline void km_colour_to_bytes(km_vec3 colour, uint8_t *rgba) {
    rgba[0] = (uint8_t)(km_clamp(colour.x, 0, 1) * UINT8_MAX + 0.5f);
    rgba[1] = (uint8_t)(km_clamp(colour.y, 0, 1) * UINT8_MAX + 0.5f);
    rgba[2] = (uint8_t)(km_clamp(colour.z, 0, 1) * UINT8_MAX + 0.5f);
    rgba[3] = UINT8_MAX;
}

// Bilinear. The top left pixel's centre is at (0.5, 0.5), and the edges go on for ever.
km_vec3 km_pixels_sample(const km_pixels *pixels, float x, float y);

// Filtered in linear light.
km_pixels km_pixels_resize(const km_pixels *pixels, uint32_t width, uint32_t height);

// Gives each clear pixel a colour that goes smoothly on from the opaque ones, by pulling them down a pyramid
// and pushing them back up (Gortler and others 1996). All pixels end opaque.
void km_pixels_fill_gaps(km_pixels *pixels);

#endif
