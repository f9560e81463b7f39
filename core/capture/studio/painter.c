#include "capture/studio/painter.h"

#include "base/parallel.h"
#include "formats/pixels.h"
#include "geometry/box.h"

static const float SLACK_SHARE = 0.003f; // Of the mesh's diagonal: half a centimetre for a person.

// Beside an outline, a small error in the shape takes the colour of whatever is behind or in front. Such a
// view is used only for want of a better one, and is read a little further in.
static const float OUTLINE_PIXELS = 2, OUTLINE_WEIGHT = 0.02f, OUTLINE_DEPTH = 8; // The last counts slacks.

typedef struct drawing {
    const km_camera *cameras;
    const km_mesh *mesh;
    km_sight *sights;
} drawing;

static void draw(void *context, size_t index) {
    const drawing *d = context;
    d->sights[index] = km_sight_create(&d->cameras[index], d->mesh);
}

km_painter km_painter_create(const km_camera *cameras, km_pixels *images, uint32_t count,
                             const km_mesh *mesh) {
    km_box box = km_box_around(mesh->positions, mesh->vertex_count);
    km_painter painter = {count, KM_NEW(km_sight, count), images,
                          SLACK_SHARE * km_distance(box.low, box.high)};
    km_parallel_for(count, draw, &(drawing){cameras, mesh, painter.sights});
    return painter;
}

km_status km_studio_painter(const km_studio *studio, uint32_t frame, const km_mesh *mesh, km_painter *painter,
                            km_error *error) {
    *painter = km_painter_create(studio->cameras, KM_NEW(km_pixels, studio->camera_count),
                                 studio->camera_count, mesh);
    painter->owns_images = true;
    km_status status = KM_OK;
    for (uint32_t i = 0; i < painter->count && status == KM_OK; i++) {
        status = km_studio_read(studio, i, frame, &painter->images[i], error);
    }
    if (status != KM_OK) {
        km_painter_free(painter);
    }
    return status;
}

void km_painter_free(km_painter *painter) {
    for (uint32_t i = 0; i < painter->count; i++) {
        km_sight_free(&painter->sights[i]);
        free(painter->owns_images ? painter->images[i].rgba : NULL);
    }
    free(painter->sights), free(painter->owns_images ? painter->images : NULL);
    *painter = (km_painter){0};
}

// Moves `pixel` away from any outline beside it, and tells whether there is one.
static bool shun_outline(const km_sight *sight, float slack, km_vec3 *pixel) {
    float step = OUTLINE_DEPTH * (slack + km_pixel_width(sight->camera, pixel->z));
    km_vec3 away = {0};
    bool is_beside = false;
    for (int k = 0; k < 4; k++) {
        km_vec3 offset = {k & 1 ? OUTLINE_PIXELS : -OUTLINE_PIXELS, k & 2 ? OUTLINE_PIXELS : -OUTLINE_PIXELS};
        if (fabsf(1 / km_sight_nearness(sight, pixel->x + offset.x, pixel->y + offset.y) - pixel->z) > step) {
            away = km_subtract(away, offset);
            is_beside = true;
        }
    }
    *pixel = km_add_scaled(*pixel, km_normalize(away), OUTLINE_PIXELS);
    return is_beside;
}

bool km_painter_colour(const km_painter *painter, km_vec3 point, km_vec3 normal, km_vec3 *colour) {
    km_vec3 sum = {0}, pixel = {0};
    float total = 0;
    for (uint32_t i = 0; i < painter->count; i++) {
        const km_sight *sight = &painter->sights[i];
        float cosine =
            painter->images[i].rgba ? km_sight_cosine(sight, point, normal, painter->slack, &pixel) : 0;
        if (cosine > 0) {
            // The density of the camera's pixels on the surface. Squared, so that the best view leads.
            float density = cosine / km_pixel_width(sight->camera, pixel.z);
            float weight =
                density * density * (shun_outline(sight, painter->slack, &pixel) ? OUTLINE_WEIGHT : 1);
            sum = km_add_scaled(sum, km_pixels_sample(&painter->images[i], pixel.x, pixel.y), weight);
            total += weight;
        }
    }
    *colour = km_scale(sum, total > 0 ? 1 / total : 0);
    return total > 0;
}
