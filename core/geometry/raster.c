#include "geometry/raster.h"

#include "base/memory.h"

// Twice the signed area of a, b and the point. Swapping a and b negates it exactly, so two triangles leave no
// crack between them.
static float side_of(km_vec3 a, km_vec3 b, float x, float y) {
    return (a.x - x) * (b.y - y) - (a.y - y) * (b.x - x);
}

void km_raster_weights(const km_vec3 *corners, const uint32_t triangle[3], float x, float y,
                       float weights[3]) {
    km_vec3 a = corners[triangle[0]], b = corners[triangle[1]], c = corners[triangle[2]];
    float areas[] = {side_of(b, c, x, y), side_of(c, a, x, y), side_of(a, b, x, y)};
    float whole = areas[0] + areas[1] + areas[2];
    for (int k = 0; k < 3; k++) {
        weights[k] = areas[k] / whole;
    }
}

// The pixels whose centres lie between the least and the greatest of three coordinates.
static void cover(float a, float b, float c, uint32_t size, uint32_t *first, uint32_t *end) {
    *first = (uint32_t)ceilf(km_clamp(KM_MIN(KM_MIN(a, b), c) - 0.5f, 0, (float)size));
    *end = (uint32_t)km_clamp(KM_MAX(KM_MAX(a, b), c) + 0.5f, 0, (float)size);
}

static void draw_triangle(const km_raster *raster, km_vec3 a, km_vec3 b, km_vec3 c, uint32_t number,
                          km_raster_holes holes) {
    km_vec3 sum = km_add(km_add(a, b), c);
    if (!isfinite(sum.x + sum.y + sum.z)) {
        return;
    }
    uint32_t left, right, top, bottom;
    cover(a.x, b.x, c.x, raster->width, &left, &right);
    cover(a.y, b.y, c.y, raster->height, &top, &bottom);
    for (uint32_t row = top; row < bottom; row++) {
        for (uint32_t column = left; column < right; column++) {
            float x = (float)column + 0.5f, y = (float)row + 0.5f;
            float u = side_of(b, c, x, y), v = side_of(c, a, x, y), w = side_of(a, b, x, y);
            float whole = u + v + w;
            if (whole == 0 || !((u >= 0 && v >= 0 && w >= 0) || (u <= 0 && v <= 0 && w <= 0))) {
                continue;
            }
            size_t pixel = (size_t)row * raster->width + column;
            float depth = (u * a.z + v * b.z + w * c.z) / whole;
            if (depth > raster->depths[pixel] &&
                !(holes.is_hole &&
                  holes.is_hole(holes.context, number, (float[]){u / whole, v / whole, w / whole}))) {
                raster->depths[pixel] = depth;
                raster->triangles[pixel] = number;
            }
        }
    }
}

km_raster km_raster_draw(uint32_t width, uint32_t height, const km_vec3 *corners, const uint32_t *triangles,
                         uint32_t triangle_count) {
    return km_raster_draw_with_holes(width, height, corners, triangles, triangle_count, (km_raster_holes){0});
}

km_raster km_raster_draw_with_holes(uint32_t width, uint32_t height, const km_vec3 *corners,
                                    const uint32_t *triangles, uint32_t triangle_count,
                                    km_raster_holes holes) {
    size_t count = (size_t)width * height;
    km_raster raster = {width, height, KM_NEW(uint32_t, count), KM_NEW(float, count)};
    for (size_t i = 0; i < count; i++) {
        raster.triangles[i] = KM_NO_TRIANGLE;
        raster.depths[i] = -INFINITY;
    }
    for (uint32_t t = 0; t < triangle_count; t++) {
        const uint32_t *triangle = triangles + 3 * (size_t)t;
        draw_triangle(&raster, corners[triangle[0]], corners[triangle[1]], corners[triangle[2]], t, holes);
    }
    return raster;
}

void km_raster_free(km_raster *raster) {
    free(raster->triangles);
    free(raster->depths);
    *raster = (km_raster){0};
}
