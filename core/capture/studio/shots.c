#include "capture/studio/shots.h"

#include "base/fail.h"
#include "base/parallel.h"
#include "capture/studio/sight.h"
#include "formats/pixels.h"

static const float MARGIN_PIXELS = 4; // Room for filtering, and for a mesh that is a little off.

typedef struct shooting {
    const km_studio *studio;
    uint32_t frame, longest_side;
    const km_mesh *mesh;
    km_studio_shot *shots;
} shooting;

// A camera without a lens, whose picture just holds what the real one shows of the mesh.
static km_camera pinhole_round(const km_camera *real, const km_mesh *mesh) {
    // Straightening a barrel lens's picture makes it larger.
    km_camera pinhole = *real;
    pinhole.lens = (km_lens){KM_LENS_PINHOLE};
    pinhole.centre_x += (float)real->width, pinhole.centre_y += (float)real->height;
    pinhole.width *= 3, pinhole.height *= 3;
    km_vec3 *pixels = KM_NEW(km_vec3, mesh->vertex_count);
    size_t count = 0;
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        if (km_camera_shows(real, km_camera_project(real, mesh->positions[v]))) {
            pixels[count++] = km_camera_project(&pinhole, mesh->positions[v]);
        }
    }
    km_crop crop = km_crop_around(&pinhole, pixels, count, MARGIN_PIXELS);
    free(pixels);
    pinhole.centre_x -= (float)crop.left, pinhole.centre_y -= (float)crop.top;
    pinhole.width = crop.width, pinhole.height = crop.height;
    return pinhole;
}

static km_pixels straighten(const km_camera *real, const km_pixels *image, const km_camera *pinhole) {
    km_pixels straight = km_pixels_create(pinhole->width, pinhole->height);
    for (uint32_t y = 0; y < straight.height; y++) {
        for (uint32_t x = 0; x < straight.width; x++) {
            km_vec3 ray = km_camera_ray(pinhole, (float)x + 0.5f, (float)y + 0.5f);
            km_vec3 pixel = km_camera_project(real, km_add(real->position, ray));
            km_colour_to_bytes(km_pixels_sample(image, pixel.x, pixel.y), km_pixel(&straight, x, y));
        }
    }
    return straight;
}

static km_status shoot(void *context, size_t index, km_error *error) {
    const shooting *s = context;
    const km_camera *real = &s->studio->cameras[index];
    km_studio_shot *shot = &s->shots[index];
    km_pixels image;
    KM_TRY(km_studio_read(s->studio, (uint32_t)index, s->frame, &image, error));
    km_camera pinhole = pinhole_round(real, s->mesh);
    uint32_t side = KM_MAX(pinhole.width, pinhole.height);
    if (image.rgba && side > 0) {
        shot->pixels = straighten(real, &image, &pinhole);
    }
    if (image.rgba && side > s->longest_side) {
        pinhole = km_camera_resized(pinhole, KM_MAX(pinhole.width * s->longest_side / side, 1),
                                    KM_MAX(pinhole.height * s->longest_side / side, 1));
        km_pixels large = shot->pixels;
        shot->pixels = km_pixels_resize(&large, pinhole.width, pinhole.height);
        free(large.rgba);
    }
    free(image.rgba);
    km_camera_matrix(&pinhole, shot->projection);
    shot->position = real->position;
    return KM_OK;
}

km_status km_studio_shots(const km_studio *studio, uint32_t frame, const km_mesh *mesh, uint32_t longest_side,
                          km_studio_shot *shots, km_error *error) {
    memset(shots, 0, studio->camera_count * sizeof *shots);
    km_status status = km_parallel_try(studio->camera_count, shoot,
                                       &(shooting){studio, frame, longest_side, mesh, shots}, error);
    if (status != KM_OK) {
        km_studio_shots_free(shots, studio->camera_count);
    }
    return status;
}

void km_studio_shots_free(km_studio_shot *shots, uint32_t count) {
    for (uint32_t i = 0; i < count; i++) {
        free(shots[i].pixels.rgba);
        shots[i].pixels = (km_pixels){0};
    }
}
