#include "capture/studio/sight.h"

#include "base/memory.h"

static const float LEAST_COSINE = 0.25f; // A more slanted view mixes a point with too much else.

km_crop km_crop_around(const km_camera *camera, const km_vec3 *pixels, size_t count, float margin) {
    float left = INFINITY, top = INFINITY, right = -INFINITY, bottom = -INFINITY;
    for (size_t i = 0; i < count; i++) {
        // In this order a NaN changes nothing.
        left = KM_MIN(pixels[i].x, left), right = KM_MAX(pixels[i].x, right);
        top = KM_MIN(pixels[i].y, top), bottom = KM_MAX(pixels[i].y, bottom);
    }
    left = floorf(fmaxf(left - margin, 0)), right = ceilf(fminf(right + margin, (float)camera->width));
    top = floorf(fmaxf(top - margin, 0)), bottom = ceilf(fminf(bottom + margin, (float)camera->height));
    return left < right && top < bottom ? (km_crop){left, top, right - left, bottom - top} : (km_crop){0};
}

km_sight km_sight_create(const km_camera *camera, const km_mesh *mesh) {
    km_vec3 *corners = KM_NEW(km_vec3, mesh->vertex_count);
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        corners[v] = km_camera_project(camera, mesh->positions[v]);
    }
    km_crop crop = km_crop_around(camera, corners, mesh->vertex_count, 0);
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        corners[v] =
            (km_vec3){corners[v].x - (float)crop.left, corners[v].y - (float)crop.top, 1 / corners[v].z};
    }
    km_sight sight = {
        camera, crop,
        km_raster_draw(crop.width, crop.height, corners, mesh->triangles, mesh->triangle_count)};
    free(corners);
    return sight;
}

void km_sight_free(km_sight *sight) {
    km_raster_free(&sight->raster);
}

float km_sight_cosine(const km_sight *sight, km_vec3 point, km_vec3 normal, float slack, km_vec3 *pixel) {
    float cosine = km_dot(normal, km_normalize(km_subtract(sight->camera->position, point)));
    if (!(cosine > LEAST_COSINE)) {
        return 0;
    }
    *pixel = km_camera_project(sight->camera, point);
    if (!km_camera_shows(sight->camera, *pixel)) {
        return 0;
    }
    // On a slope, the depth at the pixel's centre is not the point's.
    float allowance = (slack + km_pixel_width(sight->camera, pixel->z)) / cosine;
    return km_sight_nearness(sight, pixel->x, pixel->y) * (pixel->z - allowance) > 1 ? 0 : cosine;
}
