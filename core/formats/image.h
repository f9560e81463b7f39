// Pictures for materials. PNG and JPEG files are kept as they are; BMP, TGA, GIF, PSD, PNM and HDR become
// PNG.
#ifndef KM_FORMATS_IMAGE_H
#define KM_FORMATS_IMAGE_H

#include "base/memory.h"
#include "geometry/mesh.h"

#include <kinemesh/error.h>

// Checks the bytes of an image file, and gives `mesh` the image. `*image` becomes its number, or KM_NO_IMAGE
// on failure. `name` is for messages.
km_status km_image_import(km_mesh *mesh, const char *name, const void *bytes, size_t size, int32_t *image,
                          km_error *error);
km_status km_image_import_file(km_mesh *mesh, const char *path, int32_t *image, km_error *error);

// False for bytes that begin as neither a PNG nor a JPEG file does.
bool km_image_type_of(const void *bytes, size_t size, km_image_type *type);

typedef struct km_pixels {
    uint32_t width, height;
    uint8_t *rgba; // sRGB and alpha, the top row first. Released with free().
} km_pixels;

km_status km_image_import_pixels(km_mesh *mesh, const char *name, const km_pixels *pixels, int32_t *image,
                                 km_error *error);

km_status km_image_check_sides(const char *name, int64_t width, int64_t height, km_error *error);

// Any of the types above. On failure there is nothing to free.
km_status km_image_decode(const char *name, const void *bytes, size_t size, km_pixels *pixels,
                          km_error *error);
km_status km_image_read(const char *path, km_pixels *pixels, km_error *error);

// Both run from 0 to 1 (IEC 61966-2-1).
static inline float km_linear_of_srgb(float value) {
    return value <= 0.04045f ? value / 12.92f : powf((value + 0.055f) / 1.055f, 2.4f);
}

static inline float km_srgb_of_linear(float value) {
    return value <= 0.0031308f ? value * 12.92f : 1.055f * powf(value, 1 / 2.4f) - 0.055f;
}

// Appends a whole file.
void km_png_encode(const km_pixels *pixels, km_buffer *bytes);

// The same as a JPEG file, without alpha. `quality` is from 1 to 100.
void km_jpeg_encode(const km_pixels *pixels, int quality, km_buffer *bytes);

#endif
