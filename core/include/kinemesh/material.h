// How a surface looks: the base of glTF 2.0's metallic-roughness model.
#ifndef KINEMESH_MATERIAL_H
#define KINEMESH_MATERIAL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    KM_NO_IMAGE = -1,
    KM_MAX_MATERIALS = 4096,
    KM_MAX_IMAGE_SIDE = 16384,    // Pixels.
    KM_MAX_IMAGE_BYTES = 1 << 27, // Over all images of a mesh.
};

typedef enum km_alpha_mode {
    KM_ALPHA_OPAQUE, // Alpha is ignored.
    KM_ALPHA_MASK,   // The surface is absent where alpha is below `alpha_cutoff`.
    KM_ALPHA_BLEND,
} km_alpha_mode;

typedef enum km_wrap { KM_WRAP_REPEAT, KM_WRAP_CLAMP, KM_WRAP_MIRROR } km_wrap;

typedef enum km_image_type { KM_IMAGE_PNG, KM_IMAGE_JPEG } km_image_type;

// An sRGB picture, as the bytes of its file. Its bottom row lies at v = 0.
typedef struct km_image {
    km_image_type type;
    size_t size;
    const uint8_t *bytes;
} km_image;

// The colour at a place is the product of `colour`, the image and the vertex colours. Numbers are 0 to 1.
typedef struct km_material {
    const char *name; // It may be empty, and need not be unique. In a character, it is UTF-8.
    float colour[4];  // Linear red, green, blue and alpha.
    float metallic;
    float roughness;
    float alpha_cutoff;
    km_alpha_mode alpha_mode;
    bool double_sided;
    int32_t image;   // A number into the images, or KM_NO_IMAGE.
    km_wrap wrap[2]; // What the image shows beyond 0 to 1, in u and in v.
} km_material;

#endif
