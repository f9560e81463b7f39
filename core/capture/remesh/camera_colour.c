#include "capture/remesh/camera_colour.h"

#include "capture/remesh/fill.h"
#include "geometry/nearest.h"
#include "geometry/normals.h"

typedef struct canvas {
    const km_mesh *image;
    const km_painter *painter;
    km_vec3 *normals, *colours;
} canvas;

static km_vec3 colour_of(void *context, const km_texel *texel) {
    const canvas *c = context;
    const uint32_t *corners = c->image->triangles + 3 * texel->triangle;
    km_vec3 point = km_interpolate(c->image->positions, corners, texel->weights), colour;
    km_vec3 normal = km_normalize(km_interpolate(c->normals, corners, texel->weights));
    return km_painter_colour(c->painter, point, normal, &colour)
               ? colour
               : km_interpolate(c->colours, corners, texel->weights);
}

km_pixels km_camera_colour(const km_grid *grid, const km_mesh *image, const km_painter *painter,
                           const km_texels *texels, float *seen) {
    uint32_t count = image->vertex_count, seen_count = 0;
    canvas c = {image, painter, KM_NEW(km_vec3, count), KM_NEW(km_vec3, count)};
    km_vertex_normals(image->positions, count, image->triangles, image->triangle_count, c.normals);
    bool *is_seen = KM_NEW(bool, count);
    for (uint32_t v = 0; v < count; v++) {
        is_seen[v] = km_painter_colour(painter, image->positions[v], c.normals[v], &c.colours[v]);
        seen_count += is_seen[v];
    }
    *seen = (float)seen_count / (float)count;
    km_fill_colours(grid, is_seen, c.colours);
    km_pixels pixels = km_texels_paint(texels, colour_of, &c);
    free(is_seen);
    free(c.colours);
    free(c.normals);
    return pixels;
}
