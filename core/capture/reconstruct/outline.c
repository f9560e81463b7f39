#include "capture/reconstruct/outline.h"

#include "geometry/distance_transform.h"

static const float MARGIN_PIXELS = 16;
static const float EDGE_PIXELS = 2; // Many cameras and mattes leave the outermost pixels black.

// Partly covered pixels beside the edge place it more finely than their centres do.
static float *measure(const km_mask *mask, km_crop crop) {
    km_mask part = km_mask_create(crop.width, crop.height);
    for (uint32_t y = 0; y < crop.height; y++) {
        memcpy(part.fill + (size_t)y * crop.width,
               mask->fill + km_voxel_index(mask, crop.left, crop.top + y, 0), crop.width);
    }
    float *distances = km_signed_distances(&part);
    for (size_t i = 0; i < km_voxel_count(&part); i++) {
        distances[i] = fabsf(distances[i]) > 0.5f ? distances[i] : 0.5f - (float)part.fill[i] / KM_VOXEL_FULL;
    }
    km_voxels_free(&part);
    return distances;
}

km_outline km_outline_create(const km_camera *camera, const km_mask *mask) {
    km_outline outline = {km_camera_resized(*camera, mask->size[0], mask->size[1])};
    km_vec3 corners[] = {{INFINITY, INFINITY}, {0, 0}};
    for (uint32_t y = 0; y < mask->size[1]; y++) {
        for (uint32_t x = 0; x < mask->size[0]; x++) {
            if (km_voxel_is_solid(mask, km_voxel_index(mask, x, y, 0))) {
                corners[0] = (km_vec3){fminf(corners[0].x, (float)x), fminf(corners[0].y, (float)y)};
                corners[1] = (km_vec3){fmaxf(corners[1].x, (float)x + 1), (float)y + 1};
                outline.area++;
            }
        }
    }
    outline.area = outline.area < km_voxel_count(mask) ? outline.area : 0;
    if (outline.area > 0) {
        outline.cut_sides = km_sides_passed(&outline.camera, corners[0], -EDGE_PIXELS - 0.5f) |
                            km_sides_passed(&outline.camera, corners[1], -EDGE_PIXELS - 0.5f);
        outline.crop = km_crop_around(&outline.camera, corners, 2, MARGIN_PIXELS);
        outline.distances = measure(mask, outline.crop);
    }
    return outline;
}

float km_outline_distance(const km_outline *outline, float x, float y) {
    const km_crop *crop = &outline->crop;
    x -= (float)crop->left + 0.5f, y -= (float)crop->top + 0.5f;
    float near_x = km_clamp(x, 0, (float)crop->width - 1), near_y = km_clamp(y, 0, (float)crop->height - 1);
    uint32_t column = (uint32_t)near_x, row = (uint32_t)near_y;
    const float *upper = outline->distances + (size_t)row * crop->width + column;
    const float *lower = row + 1 < crop->height ? upper + crop->width : upper;
    size_t right = column + 1 < crop->width;
    float across = near_x - (float)column, down = near_y - (float)row;
    float distance = (1 - down) * (upper[0] + across * (upper[right] - upper[0])) +
                     down * (lower[0] + across * (lower[right] - lower[0]));
    float beyond = (x - near_x) * (x - near_x) + (y - near_y) * (y - near_y);
    return distance > 0 && beyond > 0 ? sqrtf(distance * distance + beyond) : distance;
}

km_overlap km_outline_overlap(const km_outline *outline, const km_mesh *mesh, uint32_t stride) {
    const km_camera *fine = &outline->camera;
    km_camera coarse = km_camera_resized(*fine, fine->width / stride, fine->height / stride);
    float across = (float)fine->width / (float)coarse.width,
          down = (float)fine->height / (float)coarse.height;
    km_sight sight = km_sight_create(&coarse, mesh);
    uint32_t drawn = 0, shared = 0;
    for (uint32_t y = 0; y < sight.crop.height; y++) {
        for (uint32_t x = 0; x < sight.crop.width; x++) {
            if (sight.raster.triangles[(size_t)y * sight.crop.width + x] != KM_NO_TRIANGLE) {
                drawn++;
                shared += km_outline_distance(outline, ((float)(sight.crop.left + x) + 0.5f) * across,
                                              ((float)(sight.crop.top + y) + 0.5f) * down) < 0;
            }
        }
    }
    km_sight_free(&sight);
    float area = (float)outline->area / (across * down);
    return (km_overlap){(float)shared / (area + (float)(drawn - shared)), (float)shared / area};
}
