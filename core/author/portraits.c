#include "author/portraits.h"

#include "base/memory.h"

static const float HEIGHTS_PER_SHAPE_DISTANCE = 2; // Measured on aligned clips: see docs/similarity.md.

bool km_mesh_has_colour(const km_mesh *mesh) {
    return mesh->colours || (mesh->uvs && mesh->image_count > 0) || mesh->material_count > 1;
}

// An image was checked when it was read. If it cannot be decoded now, it counts as white.
km_palette km_palette_create(const km_mesh *mesh) {
    km_palette palette = {mesh, KM_NEW(km_pixels, mesh->image_count)};
    for (uint32_t i = 0; i < mesh->image_count; i++) {
        if (km_image_decode("a texture", mesh->images[i].bytes, mesh->images[i].size, &palette.images[i],
                            &(km_error){0}) != KM_OK) {
            palette.images[i] = (km_pixels){0};
        }
    }
    return palette;
}

void km_palette_free(km_palette *palette) {
    for (uint32_t i = 0; palette->images && i < palette->mesh->image_count; i++) {
        free(palette->images[i].rgba);
    }
    free(palette->images);
    *palette = (km_palette){0};
}

static uint32_t texel(float coordinate, km_wrap wrap, uint32_t size) {
    float within = wrap == KM_WRAP_CLAMP    ? coordinate
                   : wrap == KM_WRAP_MIRROR ? fabsf(remainderf(coordinate, 2))
                                            : coordinate - floorf(coordinate);
    return (uint32_t)km_clamp(within * (float)size, 0, (float)size - 1);
}

static const uint8_t *texel_at(const km_palette *palette, const km_material *material, size_t triangle,
                               const float weights[3]) {
    const km_mesh *mesh = palette->mesh;
    if (!mesh->uvs || material->image == KM_NO_IMAGE || !palette->images[material->image].rgba) {
        return NULL;
    }
    float u = 0, v = 0;
    for (size_t corner = 0; corner < 3; corner++) {
        const float *uv = mesh->uvs + 2 * (size_t)mesh->uv_triangles[3 * triangle + corner];
        u += weights[corner] * uv[0];
        v += weights[corner] * uv[1];
    }
    const km_pixels *image = &palette->images[material->image];
    size_t row = image->height - 1 - texel(v, material->wrap[1], image->height);
    return image->rgba + 4 * (row * image->width + texel(u, material->wrap[0], image->width));
}

// sRGB is close to a power law, so factors can be multiplied in it.
static km_vec3 colour_at(const void *context, uint32_t triangle, const float weights[3]) {
    const km_palette *palette = context;
    const km_mesh *mesh = palette->mesh;
    km_material material = mesh->triangle_materials ? mesh->materials[mesh->triangle_materials[triangle]]
                                                    : km_material_defaults("");
    const uint8_t *pixel = texel_at(palette, &material, triangle, weights);
    float colour[3];
    for (size_t channel = 0; channel < 3; channel++) {
        float painted = mesh->colours ? 0 : 255;
        for (size_t corner = 0; mesh->colours && corner < 3; corner++) {
            painted +=
                weights[corner] *
                (float)mesh->colours[4 * (size_t)mesh->triangles[3 * (size_t)triangle + corner] + channel];
        }
        colour[channel] = km_srgb_of_linear(material.colour[channel]) * painted / 255 *
                          (pixel ? (float)pixel[channel] / 255 : 1);
    }
    return (km_vec3){colour[0], colour[1], colour[2]};
}

km_likeness *km_portray(const km_mesh *mesh, const km_palette *palette, const km_vec3 *positions,
                        float height) {
    return km_likeness_create(&(km_likeness_frame){positions, mesh->triangles, mesh->triangle_count, NULL,
                                                   palette ? colour_at : NULL, palette},
                              height);
}

void km_portraits_compare(km_likeness_measure measure, km_likeness *const *rows, km_likeness *const *columns,
                          float height, float yaw_limit, km_table gaps, km_table turns) {
    km_likeness_matrix(measure, rows, gaps.rows, columns, gaps.columns, yaw_limit, gaps.values,
                       turns.rows ? turns.values : NULL);
    for (size_t i = 0; measure == KM_LIKENESS_SHAPE && i < (size_t)gaps.rows * gaps.columns; i++) {
        gaps.values[i] *= HEIGHTS_PER_SHAPE_DISTANCE * height;
    }
}
