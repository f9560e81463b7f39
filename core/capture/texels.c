#include "capture/texels.h"

#include "formats/pixels.h"
#include "geometry/box.h"
#include "geometry/nearest.h"
#include "geometry/normals.h"
#include "geometry/raster.h"

// Within this share of the figure's size, a place that faces the same way goes before a nearer one that does
// not. So an arm does not take the colour of the hip that it touches.
static const float FACING_REACH = 0.02f;

// A triangle that covers no pixel's centre still gets the pixel that it lies in.
static void claim_missed_pixels(const km_mesh *mesh, const km_vec3 *corners, km_raster *raster) {
    static const float MIDDLE[] = {1 / 3.0f, 1 / 3.0f, 1 / 3.0f};
    float side = (float)raster->width;
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        km_vec3 at = km_interpolate(corners, mesh->uv_triangles + 3 * (size_t)t, MIDDLE);
        if (at.x >= 0 && at.x < side && at.y >= 0 && at.y < side) {
            uint32_t *owner = &raster->triangles[(size_t)at.y * raster->width + (size_t)at.x];
            *owner = *owner == KM_NO_TRIANGLE ? t : *owner;
        }
    }
}

// A pixel beside a chart is read when the texture is filtered, so it belongs to the chart too.
static uint32_t triangle_at_or_beside(const km_raster *raster, uint32_t x, uint32_t y) {
    static const int steps[][2] = {{0, 0},   {-1, 0}, {1, 0},  {0, -1}, {0, 1},
                                   {-1, -1}, {1, -1}, {-1, 1}, {1, 1}};
    uint32_t triangle = KM_NO_TRIANGLE;
    for (size_t i = 0; i < KM_COUNT_OF(steps) && triangle == KM_NO_TRIANGLE; i++) {
        uint32_t column = x + (uint32_t)steps[i][0], row = y + (uint32_t)steps[i][1];
        if (column < raster->width && row < raster->height) {
            triangle = raster->triangles[(size_t)row * raster->width + column];
        }
    }
    return triangle;
}

static void keep_inside(float weights[3]) {
    float sum = 0;
    for (int k = 0; k < 3; k++) {
        weights[k] = isfinite(weights[k]) ? KM_MAX(weights[k], 0) : 1;
        sum += weights[k];
    }
    for (int k = 0; k < 3; k++) {
        weights[k] = sum > 0 ? weights[k] / sum : 1 / 3.0f;
    }
}

km_texels km_texels_create(const km_mesh *mesh, uint32_t side) {
    km_vec3 *corners = KM_NEW(km_vec3, mesh->uv_count);
    for (size_t i = 0; i < mesh->uv_count; i++) {
        corners[i] = km_scale((km_vec3){mesh->uvs[2 * i], 1 - mesh->uvs[2 * i + 1], 0}, (float)side);
    }
    km_raster raster = km_raster_draw(side, side, corners, mesh->uv_triangles, mesh->triangle_count);
    claim_missed_pixels(mesh, corners, &raster);
    km_texels found = {side, 0, KM_NEW(km_texel, (size_t)side * side)};
    for (uint32_t pixel = 0; pixel < side * side; pixel++) {
        uint32_t x = pixel % side, y = pixel / side;
        km_texel texel = {pixel, triangle_at_or_beside(&raster, x, y)};
        if (texel.triangle != KM_NO_TRIANGLE) {
            km_raster_weights(corners, mesh->uv_triangles + 3 * (size_t)texel.triangle, (float)x + 0.5f,
                              (float)y + 0.5f, texel.weights);
            keep_inside(texel.weights);
            found.texels[found.count++] = texel;
        }
    }
    km_raster_free(&raster);
    free(corners);
    return found;
}

void km_texels_free(km_texels *texels) {
    free(texels->texels);
    *texels = (km_texels){0};
}

km_pixels km_texels_paint(const km_texels *texels, km_vec3 (*colour_of)(void *context, const km_texel *texel),
                          void *context) {
    km_pixels pixels = km_pixels_create(texels->side, texels->side);
    for (const km_texel *texel = texels->texels; texel != texels->texels + texels->count; texel++) {
        km_colour_to_bytes(colour_of(context, texel), pixels.rgba + 4 * (size_t)texel->pixel);
    }
    km_pixels_fill_gaps(&pixels);
    return pixels;
}

typedef struct resampler {
    const km_mesh *mesh;
    const km_vec3 *positions;
    const km_palette *from;
    km_nearest *nearest;
    float reach;
    km_surface_point last; // Found for the texel before, which mostly lies next to this one.
} resampler;

static km_vec3 nearest_colour(void *context, const km_texel *texel) {
    static const float ROUNDING = 1.01f;
    resampler *r = context;
    const uint32_t *corners = r->mesh->triangles + 3 * (size_t)texel->triangle;
    km_vec3 point = km_interpolate(r->positions, corners, texel->weights);
    km_vec3 normal = km_normalize(km_area_vector(r->positions, corners));
    float likely = KM_MIN(ROUNDING * km_distance(point, r->last.position), r->reach);
    if (!km_nearest_facing(r->nearest, point, normal, 0, likely, &r->last) &&
        !km_nearest_facing(r->nearest, point, normal, 0, r->reach, &r->last)) {
        km_nearest_point(r->nearest, point, INFINITY, &r->last);
    }
    return km_palette_colour(r->from, r->last.triangle, r->last.weights);
}

km_pixels km_texels_resample(const km_texels *texels, const km_mesh *mesh, const km_vec3 *positions,
                             const km_palette *from) {
    const km_mesh *source = &from->mesh;
    resampler r = {mesh, positions, from,
                   km_nearest_create(source->positions, source->triangles, source->triangle_count),
                   FACING_REACH * km_figure_size(source->positions, source->vertex_count)};
    km_pixels pixels = km_texels_paint(texels, nearest_colour, &r);
    km_nearest_free(r.nearest);
    return pixels;
}
