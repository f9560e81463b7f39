#include "tests/reconstruct/film.h"

#include "base/file.h"
#include "base/parallel.h"
#include "formats/mesh_file.h"
#include "formats/number.h"
#include "formats/palette.h"
#include "formats/pixels.h"
#include "geometry/box.h"
#include "geometry/raster.h"
#include "tests/support/test.h"

enum { SAMPLES = 2 }; // Along each side of a pixel.

static const float DISTANCE_RADII = 3.5f, HIGH_DEGREES = 35, LOW_DEGREES = 5;
static const km_vec3 GREEN = {0.1f, 0.7f, 0.25f}, GREY = {0.45f, 0.45f, 0.45f};

static uint32_t camera_count(const test_film *film) {
    return film->camera_count ? film->camera_count : 8;
}

static km_frames frames_of(const test_film *film) {
    return film->frames ? *film->frames : (km_frames){1, film->mesh->vertex_count, film->mesh->positions};
}

km_vec3 test_film_pattern(km_vec3 rest) {
    km_vec3 p = km_scale(rest, 31);
    float a = sinf(p.x + 2 * sinf(1.3f * p.y)) + sinf(2.9f * p.z + 2 * sinf(2.3f * p.x));
    float b = sinf(1.1f * p.y + 2 * sinf(1.7f * p.z)) + sinf(3.1f * p.x + 2 * sinf(1.9f * p.y));
    float c = sinf(0.9f * p.z + 2 * sinf(1.5f * p.x)) + sinf(2.7f * p.y + 2 * sinf(2.1f * p.z));
    return (km_vec3){0.62f + 0.18f * a, 0.3f + 0.13f * b, 0.5f + 0.24f * c};
}

km_camera test_film_camera(const test_film *film, uint32_t index) {
    km_frames frames = frames_of(film);
    km_box box = km_box_around(frames.positions, (size_t)frames.frame_count * frames.vertex_count);
    km_vec3 middle = km_mix(box.low, box.high, 0.5f);
    // Uneven steps, because cameras that face each other see the same outline.
    float around = 2 * KM_PI * ((float)index + (2 * index >= camera_count(film) ? 0.45f : 0)) /
                       (float)camera_count(film) +
                   0.2f;
    float above = (index % 2 ? HIGH_DEGREES : LOW_DEGREES) * KM_RADIANS_PER_DEGREE;
    km_vec3 out = {sinf(around) * cosf(above), sinf(above), cosf(around) * cosf(above)};
    km_vec3 right = km_normalize(km_cross((km_vec3){0, 1, 0}, out));
    km_camera camera = {km_add_scaled(middle, out, DISTANCE_RADII * km_distance(middle, box.high)),
                        {right, km_cross(right, out), km_scale(out, -1)},
                        .lens = km_lens_of(KM_LENS_BROWN, (double[]){film->distortion}, 1),
                        .width = film->width ? film->width : 480,
                        .height = film->height ? film->height : 360};
    camera.focal_x = camera.focal_y = 0.46f * DISTANCE_RADII * (float)KM_MIN(camera.width, camera.height);
    camera.centre_x = (float)camera.width / 2, camera.centre_y = (float)camera.height / 2;
    return camera;
}

static km_vec3 colour_at(const test_film *film, const km_palette *palette, const km_vec3 *corners,
                         uint32_t triangle, float x, float y) {
    const uint32_t *vertices = film->mesh->triangles + 3 * (size_t)triangle;
    float weights[3], total = 0;
    km_raster_weights(corners, vertices, x, y, weights);
    for (int k = 0; k < 3; k++) {
        total += weights[k] *= corners[vertices[k]].z;
    }
    km_vec3 rest = {0};
    for (int k = 0; k < 3; k++) {
        rest = km_add_scaled(rest, film->mesh->positions[vertices[k]], weights[k] /= total);
    }
    return film->paint ? film->paint(rest) : km_palette_colour(palette, triangle, weights);
}

km_pixels test_film_picture(const test_film *film, const km_camera *camera, uint32_t frame) {
    km_frames frames = frames_of(film);
    km_vec3 *corners = KM_NEW(km_vec3, frames.vertex_count);
    for (uint32_t v = 0; v < frames.vertex_count; v++) {
        km_vec3 p = km_camera_project(camera, km_frame(&frames, frame)[v]);
        corners[v] = (km_vec3){SAMPLES * p.x, SAMPLES * p.y, 1 / p.z};
    }
    km_raster raster = km_raster_draw(SAMPLES * camera->width, SAMPLES * camera->height, corners,
                                      film->mesh->triangles, film->mesh->triangle_count);
    km_palette palette = km_palette_create(film->mesh);
    km_pixels picture = km_pixels_create(camera->width, camera->height);
    for (uint32_t i = 0; i < picture.width * picture.height; i++) {
        km_vec3 sum = {0};
        int covered = 0;
        for (uint32_t k = 0; k < SAMPLES * SAMPLES; k++) {
            uint32_t x = i % picture.width * SAMPLES + k % SAMPLES,
                     y = i / picture.width * SAMPLES + k / SAMPLES;
            uint32_t triangle = raster.triangles[(size_t)y * raster.width + x];
            covered += triangle != KM_NO_TRIANGLE;
            sum = km_add(sum, triangle != KM_NO_TRIANGLE ? colour_at(film, &palette, corners, triangle,
                                                                     (float)x + 0.5f, (float)y + 0.5f)
                              : film->has_green_screen   ? GREEN
                                                         : GREY);
        }
        km_colour_to_bytes(km_scale(sum, 1.0f / (SAMPLES * SAMPLES)), picture.rgba + 4 * (size_t)i);
        picture.rgba[4 * (size_t)i + 3] = (uint8_t)(covered * UINT8_MAX / (SAMPLES * SAMPLES));
    }
    km_palette_free(&palette), km_raster_free(&raster), free(corners);
    return picture;
}

// Frees the path and the bytes. Test files need not be flushed to disk, which would take most of the time.
static void save(char *path, km_buffer *bytes) {
    km_error error;
    *strrchr(path, '/') = '\0';
    assert_ok(km_folder_make(path, &error), error);
    path[strlen(path)] = '/';
    FILE *file = fopen(path, "wb");
    require(file && fwrite(bytes->bytes, 1, bytes->size, file) == bytes->size && fclose(file) == 0);
    km_buffer_free(bytes), free(path);
}

static void append_freeing(km_buffer *text, char *part) {
    km_append_text(text, part);
    free(part);
}

static void save_pnm(char *path, const km_pixels *picture, size_t first_channel, size_t channels) {
    km_buffer bytes = {0};
    append_freeing(&bytes,
                   km_format("P%d\n%u %u\n255\n", channels == 1 ? 5 : 6, picture->width, picture->height));
    size_t count = (size_t)picture->width * picture->height;
    uint8_t *samples = km_buffer_grow(&bytes, count * channels);
    for (size_t i = 0; i < count; i++) {
        memcpy(samples + i * channels, picture->rgba + 4 * i + first_channel, channels);
    }
    save(path, &bytes);
}

typedef struct shoot {
    const test_film *film;
    const char *folder;
} shoot;

static void film_camera(void *context, size_t index) {
    const shoot *s = context;
    km_camera c = test_film_camera(s->film, (uint32_t)index);
    km_vec3 t = km_apply_transposed(c.axes, km_scale(c.position, -1));
    km_vec3 rows[] = {{c.focal_x, 0, c.centre_x - 0.5f},
                      {0, c.focal_y, c.centre_y - 0.5f},
                      {0, 0, 1},
                      c.axes.x,
                      c.axes.y,
                      c.axes.z,
                      t};
    km_buffer text = {0};
    for (size_t i = 0; i < KM_COUNT_OF(rows); i++) {
        append_freeing(&text, km_format("%.9g %.9g %.9g\n", rows[i].x, rows[i].y, rows[i].z));
    }
    append_freeing(&text, km_format("%.9g 0 0 0\n", s->film->distortion));
    save(km_format("%s/cam%zu.txt", s->folder, index), &text);
    for (uint32_t frame = 0; frame < frames_of(s->film).frame_count; frame++) {
        km_pixels picture = test_film_picture(s->film, &c, frame);
        save_pnm(km_format("%s/cam%zu/%04u.ppm", s->folder, index, frame), &picture, 0, 3);
        if (!s->film->has_green_screen) {
            save_pnm(km_format("%s/cam%zu_mask/%04u.pgm", s->folder, index, frame), &picture, 3, 1);
        }
        free(picture.rgba);
    }
}

static void save_truth(const test_film *film, const char *folder) {
    km_frames frames = frames_of(film);
    km_buffer bytes = {0};
    for (uint32_t frame = 0; frame < frames.frame_count; frame++) {
        km_mesh posed = *film->mesh;
        posed.positions = km_frame(&frames, frame);
        km_ply_encode(&posed, &bytes);
        save(km_format("%s/truth/%04u.ply", folder, frame), &bytes);
    }
    km_append_text(&bytes,
                   "aligned: false\nunits: m\nup: y\nstudio: ../studio.yaml\nclips:\n  take: \"*.ply\"\n");
    save(km_format("%s/truth/character.yaml", folder), &bytes);
}

char *test_film_write(const test_film *film, const char *folder) {
    km_parallel_for(camera_count(film), film_camera, &(shoot){film, folder});
    save_truth(film, folder);
    km_buffer text = {0};
    km_append_text(&text, film->has_green_screen ? "chroma_key: green\n" : "silhouettes: \"{name}_mask\"\n");
    km_append_text(&text, "units: m\nup: y\ncalibration: \"{name}.txt\"\nimages: \"{name}\"\ncameras:\n");
    for (uint32_t i = 0; i < camera_count(film); i++) {
        append_freeing(&text, km_format("  - name: cam%u\n", i));
    }
    save(km_format("%s/studio.yaml", folder), &text);
    return km_format("%s/studio.yaml", folder);
}

const char *test_film_studio(const test_film *film, const char *name) {
    free(test_film_write(film, test_path(name)));
    char *studio = km_format("%s/studio.yaml", name);
    const char *path = test_path(studio);
    free(studio);
    return path;
}
