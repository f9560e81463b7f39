#include "formats/pixels.h"

#include <stb_image_resize.h>

enum { CHANNELS = 4, ALPHA = 3 };

km_pixels km_pixels_create(uint32_t width, uint32_t height) {
    return (km_pixels){width, height, km_allocate((size_t)width * height, CHANNELS)};
}

km_vec3 km_pixels_sample(const km_pixels *pixels, float x, float y) {
    // Written so that a NaN gives the edge.
    x = x > 0.5f ? KM_MIN(x - 0.5f, (float)pixels->width - 1) : 0;
    y = y > 0.5f ? KM_MIN(y - 0.5f, (float)pixels->height - 1) : 0;
    uint32_t left = (uint32_t)x, top = (uint32_t)y;
    uint32_t right = KM_MIN(left + 1, pixels->width - 1), bottom = KM_MIN(top + 1, pixels->height - 1);
    float across = x - (float)left;
    km_vec3 upper = km_mix(km_colour_of_bytes(km_pixel(pixels, left, top)),
                           km_colour_of_bytes(km_pixel(pixels, right, top)), across);
    km_vec3 lower = km_mix(km_colour_of_bytes(km_pixel(pixels, left, bottom)),
                           km_colour_of_bytes(km_pixel(pixels, right, bottom)), across);
    return km_mix(upper, lower, y - (float)top);
}

km_pixels km_pixels_resize(const km_pixels *pixels, uint32_t width, uint32_t height) {
    km_pixels resized = km_pixels_create(width, height);
    if (!stbir_resize_uint8_srgb(pixels->rgba, (int)pixels->width, (int)pixels->height, 0, resized.rgba,
                                 (int)width, (int)height, 0, CHANNELS, ALPHA, 0)) {
        km_out_of_memory((size_t)width * height, CHANNELS);
    }
    return resized;
}

// Each pixel is the mean of the opaque ones among the four that it covers, or is clear.
static km_pixels halve_opaque(const km_pixels *pixels) {
    km_pixels half = km_pixels_create((pixels->width + 1) / 2, (pixels->height + 1) / 2);
    for (uint32_t y = 0; y < half.height; y++) {
        for (uint32_t x = 0; x < half.width; x++) {
            km_vec3 sum = {0};
            float count = 0;
            for (uint32_t k = 0; k < 4; k++) {
                const uint8_t *pixel = km_pixel(pixels, KM_MIN(2 * x + k % 2, pixels->width - 1),
                                                KM_MIN(2 * y + k / 2, pixels->height - 1));
                if (pixel[ALPHA]) {
                    sum = km_add(sum, km_colour_of_bytes(pixel));
                    count++;
                }
            }
            if (count > 0) {
                km_colour_to_bytes(km_scale(sum, 1 / count), km_pixel(&half, x, y));
            }
        }
    }
    return half;
}

void km_pixels_fill_gaps(km_pixels *pixels) {
    km_pixels pyramid[33]; // A side has 32 bits.
    pyramid[0] = *pixels;
    size_t top = 0;
    for (; pyramid[top].width > 1 || pyramid[top].height > 1; top++) {
        pyramid[top + 1] = halve_opaque(&pyramid[top]);
    }
    pyramid[top].rgba[ALPHA] = UINT8_MAX;
    for (; top > 0; top--) {
        const km_pixels *fine = &pyramid[top - 1];
        for (uint32_t y = 0; y < fine->height; y++) {
            for (uint32_t x = 0; x < fine->width; x++) {
                uint8_t *pixel = km_pixel(fine, x, y);
                if (!pixel[ALPHA]) {
                    km_colour_to_bytes(
                        km_pixels_sample(&pyramid[top], ((float)x + 0.5f) / 2, ((float)y + 0.5f) / 2), pixel);
                }
            }
        }
        free(pyramid[top].rgba);
    }
}
