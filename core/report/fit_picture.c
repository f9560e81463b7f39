#include "report/fit_picture.h"

#include "base/fail.h"
#include "capture/align/pursuit.h"
#include "formats/pixels.h"
#include "geometry/box.h"
#include "geometry/nearest.h"
#include "geometry/normals.h"
#include "geometry/raster.h"

enum { VIEW_WIDTH = 140, VIEW_HEIGHT = 200, VIEW_COUNT = 4 };
static const float SQUARE = 0.04f; // Of the chequer, in heights.

typedef struct sitting {
    const km_mesh *rest;
    km_mesh captured, fitted;
    km_nearest *fitted_surface;
    float height;
    km_vec3 centre;
    float yaw, scale; // Pixels a metre.
} sitting;

static km_vec3 heat_at(const sitting *s, const uint32_t *corners, const float weights[3]) {
    km_surface_point at = {.distance = KM_ASTRAY_DISTANCE * s->height};
    km_nearest_point(s->fitted_surface, km_interpolate(s->captured.positions, corners, weights), at.distance,
                     &at);
    return km_mix((km_vec3){0.85f, 0.88f, 0.92f}, (km_vec3){0.95f, 0.1f, 0.05f},
                  km_smoothstep(at.distance / (KM_ASTRAY_DISTANCE * s->height)));
}

// The hue changes across the body, so that limbs which swap are seen.
static km_vec3 chequer_at(const sitting *s, const uint32_t *corners, const float weights[3]) {
    km_vec3 p =
        km_scale(km_subtract(km_interpolate(s->rest->positions, corners, weights), s->rest->positions[0]),
                 1 / s->height);
    bool is_dark = fmodf(floorf(p.x / SQUARE) + floorf(p.y / SQUARE) + floorf(p.z / SQUARE), 2) != 0;
    km_vec3 hue = {0.5f + 0.4f * sinf(9 * p.x), 0.5f + 0.4f * sinf(6 * p.y), 0.5f + 0.4f * sinf(9 * p.z)};
    return is_dark ? km_scale(hue, 0.8f) : km_mix(hue, (km_vec3){1, 1, 1}, 0.7f);
}

static void draw_view(const sitting *s, int view, km_pixels *picture) {
    const km_mesh *mesh = view < 2 ? &s->captured : &s->fitted;
    km_vec3 *seen = KM_NEW(km_vec3, mesh->vertex_count);
    km_yaw yaw = km_yaw_of(s->yaw + KM_PI * (float)view);
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        km_vec3 p = km_scale(km_turn(yaw, km_subtract(mesh->positions[v], s->centre)), s->scale);
        seen[v] = (km_vec3){VIEW_WIDTH / 2.0f + p.x, VIEW_HEIGHT / 2.0f - p.y, p.z};
    }
    km_raster raster = km_raster_draw(VIEW_WIDTH, VIEW_HEIGHT, seen, mesh->triangles, mesh->triangle_count);
    for (uint32_t i = 0; i < VIEW_WIDTH * VIEW_HEIGHT; i++) {
        if (raster.triangles[i] == KM_NO_TRIANGLE) {
            continue;
        }
        const uint32_t *corners = mesh->triangles + 3 * (size_t)raster.triangles[i];
        uint32_t x = i % VIEW_WIDTH, y = i / VIEW_WIDTH;
        float weights[3];
        km_raster_weights(seen, corners, (float)x + 0.5f, (float)y + 0.5f, weights);
        km_vec3 normal = km_normalize(km_area_vector(seen, corners));
        km_vec3 colour = (view < 2 ? heat_at : chequer_at)(s, corners, weights);
        km_colour_to_bytes(km_scale(colour, 0.45f + 0.55f * fabsf(normal.z)),
                           km_pixel(picture, view * VIEW_WIDTH + x, y));
    }
    km_raster_free(&raster);
    free(seen);
}

// Looks across the direction in which the frame is widest, and fits it into the view.
static void aim(sitting *s) {
    km_box box = km_box_around(s->captured.positions, s->captured.vertex_count);
    s->centre = km_mix(box.low, box.high, 0.5f);
    float cosine = 0, sine = 0, radius = 0;
    for (uint32_t v = 0; v < s->captured.vertex_count; v++) {
        km_vec3 p = km_subtract(s->captured.positions[v], s->centre);
        cosine += p.x * p.x - p.z * p.z;
        sine += 2 * p.x * p.z;
        radius = fmaxf(radius, hypotf(p.x, p.z));
    }
    s->yaw = atan2f(sine, cosine) / 2;
    s->scale =
        0.95f * fminf(VIEW_HEIGHT / fmaxf(box.high.y - box.low.y, s->height), VIEW_WIDTH / (2 * radius));
}

km_status km_fit_picture(km_alignment *alignment, uint32_t frame, km_pixels *picture, km_error *error) {
    km_cast *cast = &alignment->casts[alignment->frame_casts[frame]];
    km_loose_frame read;
    KM_TRY(km_loose_read(alignment->loose, frame, false, &read, error));
    sitting s = {&cast->mesh, read.mesh, cast->mesh, .height = alignment->loose->height};
    s.fitted.positions = KM_NEW(km_vec3, s.fitted.vertex_count);
    km_status status = km_trail_positions(&cast->trail, frame, s.fitted.positions, error);
    if (status == KM_OK) {
        s.fitted_surface = km_nearest_create(s.fitted.positions, s.fitted.triangles, s.fitted.triangle_count);
        aim(&s);
        *picture = km_pixels_create(VIEW_COUNT * VIEW_WIDTH, VIEW_HEIGHT);
        for (int view = 0; view < VIEW_COUNT; view++) {
            draw_view(&s, view, picture);
        }
        km_nearest_free(s.fitted_surface);
    }
    free(s.fitted.positions);
    km_loose_frame_free(&read);
    return status;
}
