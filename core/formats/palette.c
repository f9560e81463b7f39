#include "formats/palette.h"

#include "formats/pixels.h"

km_palette km_palette_create(const km_mesh *mesh) {
    km_palette palette = {*mesh, KM_NEW(km_pixels, mesh->image_count)};
    for (uint32_t i = 0; mesh->uvs && i < mesh->image_count; i++) {
        km_image_decode("", mesh->images[i].bytes, mesh->images[i].size, &palette.images[i], NULL);
    }
    return palette;
}

void km_palette_free(km_palette *palette) {
    for (uint32_t i = 0; i < palette->mesh.image_count; i++) {
        free(palette->images[i].rgba);
    }
    free(palette->images);
    *palette = (km_palette){0};
}

static float wrapped(float place, km_wrap wrap) {
    return wrap == KM_WRAP_MIRROR                               ? fabsf(remainderf(place, 2))
           : wrap == KM_WRAP_REPEAT && (place < 0 || place > 1) ? place - floorf(place)
                                                                : km_clamp(place, 0, 1);
}

// What a place on the surface takes its colour from. Either may be NULL.
typedef struct sources {
    const km_material *material;
    const km_pixels *image;
    float x, y; // In the image.
} sources;

static sources sources_at(const km_palette *palette, size_t triangle, const float weights[3]) {
    const km_mesh *mesh = &palette->mesh;
    sources s = {mesh->material_count ? &mesh->materials[mesh->triangle_materials[triangle]] : NULL};
    if (!s.material || s.material->image == KM_NO_IMAGE || !palette->images[s.material->image].rgba) {
        return s;
    }
    float u = 0, v = 0;
    for (size_t k = 0; k < 3; k++) {
        const float *uv = mesh->uvs + 2 * (size_t)mesh->uv_triangles[3 * triangle + k];
        u += weights[k] * uv[0];
        v += weights[k] * uv[1];
    }
    s.image = &palette->images[s.material->image];
    s.x = wrapped(u, s.material->wrap[0]) * (float)s.image->width;
    s.y = (1 - wrapped(v, s.material->wrap[1])) * (float)s.image->height;
    return s;
}

static float vertex_channel(const km_mesh *mesh, size_t triangle, const float weights[3], size_t channel) {
    if (!mesh->colours) {
        return 1;
    }
    float sum = 0;
    for (size_t k = 0; k < 3; k++) {
        sum += weights[k] * (float)mesh->colours[4 * (size_t)mesh->triangles[3 * triangle + k] + channel];
    }
    return sum / UINT8_MAX;
}

km_vec3 km_palette_colour(const km_palette *palette, uint32_t triangle, const float weights[3]) {
    sources s = sources_at(palette, triangle, weights);
    float factors[3];
    for (size_t i = 0; i < 3; i++) {
        // sRGB is nearly a power of linear light, so products can be taken in it.
        float tint = s.material && s.material->colour[i] < 1 ? km_srgb_of_linear(s.material->colour[i]) : 1;
        factors[i] = tint * vertex_channel(&palette->mesh, triangle, weights, i);
    }
    km_vec3 texel = s.image ? km_pixels_sample(s.image, s.x, s.y) : (km_vec3){1, 1, 1};
    return (km_vec3){factors[0] * texel.x, factors[1] * texel.y, factors[2] * texel.z};
}

bool km_palette_is_clear(const km_palette *palette, uint32_t triangle, const float weights[3]) {
    sources s = sources_at(palette, triangle, weights);
    if (!s.material || s.material->alpha_mode == KM_ALPHA_OPAQUE) {
        return false;
    }
    float alpha = s.material->colour[3] * vertex_channel(&palette->mesh, triangle, weights, 3);
    if (s.image) {
        uint32_t x = (uint32_t)KM_MIN(s.x, (float)s.image->width - 1);
        uint32_t y = (uint32_t)KM_MIN(s.y, (float)s.image->height - 1);
        alpha *= (float)km_pixel(s.image, x, y)[3] / UINT8_MAX;
    }
    return alpha < (s.material->alpha_mode == KM_ALPHA_MASK ? s.material->alpha_cutoff : 0.5f);
}
