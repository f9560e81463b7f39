// Which triangle each pixel shows.
#ifndef KM_GEOMETRY_RASTER_H
#define KM_GEOMETRY_RASTER_H

#include "base/vector.h"

#include <stdbool.h>
#include <stdint.h>

#define KM_NO_TRIANGLE UINT32_MAX

// Owns its arrays, which run row by row. The first pixel's centre is at (0.5, 0.5).
typedef struct km_raster {
    uint32_t width, height;
    uint32_t *triangles; // KM_NO_TRIANGLE where there is none.
    float *depths;       // -INFINITY where there is none.
} km_raster;

// Each corner is x and y in pixels, and a z that is greater nearer the eye and linear across the picture:
// for a perspective view, 1 / distance. Both sides are drawn. A triangle with a corner that is not finite is
// left out.
km_raster km_raster_draw(uint32_t width, uint32_t height, const km_vec3 *corners, const uint32_t *triangles,
                         uint32_t triangle_count);
void km_raster_free(km_raster *raster);

// Says where a surface is cut away. The weights are those of km_raster_weights().
typedef struct km_raster_holes {
    bool (*is_hole)(const void *context, uint32_t triangle, const float weights[3]);
    const void *context;
} km_raster_holes;

// As km_raster_draw(), but what lies behind a hole shows through it.
km_raster km_raster_draw_with_holes(uint32_t width, uint32_t height, const km_vec3 *corners,
                                    const uint32_t *triangles, uint32_t triangle_count,
                                    km_raster_holes holes);

// The weights, in the picture's plane, of the corners of a triangle that has an area there.
void km_raster_weights(const km_vec3 *corners, const uint32_t triangle[3], float x, float y,
                       float weights[3]);

#endif
