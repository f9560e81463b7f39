#include "capture/studio/studio.h"

#include "base/fail.h"
#include "base/notify.h"
#include "base/parallel.h"
#include "capture/journal.h"
#include "capture/studio/studio_file.h"
#include "formats/file_kind.h"
#include "formats/manifest.h"

static const float SHAPE_SLACK = 0.01f; // Pictures that were scaled keep their shape to within rounding.
static const float WIDEST_STUDIO = 50;  // Metres from one camera to the next, for guessing the unit.

typedef struct opening {
    km_studio *studio;
    const km_progress *progress;
} opening;

static const km_recording *main_recording(const km_studio_camera *camera) {
    return camera->images.source ? &camera->images : &camera->silhouettes;
}

static km_status fit_camera(km_camera *camera, const km_recording *recording, km_error *error) {
    uint32_t width = recording->facts.width, height = recording->facts.height;
    if (camera->width == 0) {
        camera->width = width, camera->height = height;
    }
    if (fabsf((float)width * camera->height / ((float)height * camera->width) - 1) > SHAPE_SLACK) {
        return KM_FAIL(error, KM_ERROR_INVALID,
                       "%s: %u by %u pixels, but the camera's pictures have %u by %u", recording->source,
                       width, height, camera->width, camera->height);
    }
    *camera = km_camera_resized(*camera, width, height);
    return KM_OK;
}

static km_status open_recordings(const opening *o, km_studio_camera *source, km_camera *camera,
                                 km_error *error) {
    km_recording *recordings[] = {&source->images, &source->silhouettes, &source->background};
    for (size_t i = 0; i < KM_COUNT_OF(recordings); i++) {
        if (recordings[i]->source) {
            KM_TRY(km_recording_open(recordings[i], o->progress, error));
            km_camera fitted = *camera;
            KM_TRY(
                fit_camera(recordings[i] == main_recording(source) ? camera : &fitted, recordings[i], error));
        }
    }
    return KM_OK;
}

static km_status open_camera(void *context, size_t index, km_error *error) {
    const opening *o = context;
    km_status status = open_recordings(o, &o->studio->sources[index], &o->studio->cameras[index], error);
    if (status != KM_OK) {
        km_error_prefix(error, "camera %s", o->studio->sources[index].name);
    }
    return status;
}

static bool are_numbered_alike(const km_recording *a, uint32_t a_frame, const km_recording *b,
                               uint32_t b_frame) {
    return km_file_number(km_recording_path(a, a_frame)) == km_file_number(km_recording_path(b, b_frame));
}

// By the files' numbers if the two end at the same one. Otherwise the shorter has ended early.
static uint32_t find_missing_frame(const km_recording *shorter, const km_recording *longer) {
    uint32_t count = shorter->facts.frame_count, frame = 0;
    if (shorter->video || longer->video ||
        !are_numbered_alike(shorter, count - 1, longer, longer->facts.frame_count - 1)) {
        return count;
    }
    while (frame < count && are_numbered_alike(shorter, frame, longer, frame)) {
        frame++;
    }
    return frame;
}

// The longest recording is the measure, so that the camera that lacks a frame is the one that is named.
static km_status count_frames(km_studio *studio, km_error *error) {
    const km_recording *longest = main_recording(studio->sources);
    for (uint32_t i = 0; i < 2 * studio->camera_count; i++) {
        const km_recording *recording =
            i % 2 ? &studio->sources[i / 2].silhouettes : &studio->sources[i / 2].images;
        longest = recording->facts.frame_count > longest->facts.frame_count ? recording : longest;
    }
    studio->frame_count = longest->facts.frame_count;
    for (uint32_t i = 0; i < 2 * studio->camera_count; i++) {
        const km_recording *recording =
            i % 2 ? &studio->sources[i / 2].silhouettes : &studio->sources[i / 2].images;
        uint32_t count = recording->facts.frame_count;
        if (recording->source && count < studio->frame_count) {
            km_error_set(error, KM_ERROR_INVALID, "missing: %s has %u frame%s, but %s has %u",
                         recording->source, count, count == 1 ? "" : "s", longest->source,
                         studio->frame_count);
            return km_studio_locate(studio, i / 2, find_missing_frame(recording, longest), KM_ERROR_INVALID,
                                    error);
        }
    }
    return KM_OK;
}

static float guess_unit(const km_studio *studio) {
    float width = 0;
    for (uint32_t i = 1; i < studio->camera_count; i++) {
        width = fmaxf(width, km_distance(studio->cameras[0].position, studio->cameras[i].position));
    }
    return width < WIDEST_STUDIO ? 1 : width < 40 * WIDEST_STUDIO ? 0.01f : 0.001f;
}

// Most cameras are upright.
static km_axis guess_up(const km_studio *studio) {
    km_vec3 down = {0};
    for (uint32_t i = 0; i < studio->camera_count; i++) {
        down = km_add(down, studio->cameras[i].axes.y);
    }
    km_axis up = KM_AXIS_Y;
    for (km_axis axis = KM_AXIS_X; axis <= KM_AXIS_MINUS_Z; axis++) {
        up = km_dot(down, km_axis_vector(axis)) < km_dot(down, km_axis_vector(up)) ? axis : up;
    }
    return up;
}

static void enter_world(km_studio *studio, const km_progress *progress) {
    km_coordinates *c = &studio->coordinates;
    if (c->unit == 0) {
        c->unit = guess_unit(studio);
        km_notify(progress, KM_NOTICE_FACT, "%s gives no \"units\"; by the cameras' spacing they are %s",
                  studio->path, km_unit_name(c->unit));
    }
    if (c->up == KM_AXIS_UNKNOWN) {
        c->up = guess_up(studio);
        km_notify(progress, KM_NOTICE_FACT, "%s gives no \"up\"; if the cameras are upright it is %s",
                  studio->path, km_axis_name(c->up));
    }
    for (uint32_t i = 0; i < studio->camera_count; i++) {
        studio->cameras[i] = km_camera_to_world(studio->cameras[i], *c);
        studio->fps = studio->fps > 0 ? studio->fps : main_recording(&studio->sources[i])->facts.fps;
    }
    studio->fps = studio->fps > 0 ? studio->fps : KM_DEFAULT_FPS;
}

static km_status open_studio(const char *path, const km_progress *progress, km_studio *studio,
                             km_error *error) {
    KM_TRY(km_studio_file_read(path, studio, error));
    KM_TRY(km_parallel_try(studio->camera_count, open_camera, &(opening){studio, progress}, error));
    KM_TRY(count_frames(studio, error));
    enter_world(studio, progress);
    return KM_OK;
}

km_status km_studio_open(const char *path, const km_progress *progress, km_studio *studio, km_error *error) {
    km_status status = open_studio(path, progress, studio, error);
    if (status != KM_OK) {
        km_studio_close(studio);
    }
    return status;
}

void km_studio_close(km_studio *studio) {
    for (uint32_t i = 0; i < studio->camera_count; i++) {
        km_studio_camera *camera = &studio->sources[i];
        km_recording_close(&camera->images), km_recording_close(&camera->silhouettes),
            km_recording_close(&camera->background);
        free(camera->name), free(camera->calibration);
    }
    free(studio->path), free(studio->cameras), free(studio->sources);
    *studio = (km_studio){0};
}

km_status km_studio_locate(const km_studio *studio, uint32_t camera, uint32_t frame, km_status status,
                           km_error *error) {
    if (status != KM_OK) {
        km_error_prefix(error, "camera %s, frame %u", studio->sources[camera].name, frame);
    }
    return status;
}

km_status km_studio_read(const km_studio *studio, uint32_t camera, uint32_t frame, km_pixels *pixels,
                         km_error *error) {
    *pixels = (km_pixels){0};
    if (frame >= studio->frame_count) {
        return KM_FAIL(error, KM_ERROR_INVALID, "%s has no frame %u; its last is %u", studio->path, frame,
                       studio->frame_count - 1);
    }
    const km_recording *recording = &studio->sources[camera].images;
    return recording->source ? km_studio_locate(studio, camera, frame,
                                                km_recording_read(recording, frame, pixels, error), error)
                             : KM_OK;
}

km_status km_studio_frame_of(const km_studio *studio, const char *mesh_path, uint32_t *frame,
                             km_error *error) {
    int64_t number = km_file_number(mesh_path);
    if (number < 0 || number >= studio->frame_count) {
        return KM_FAIL(error, KM_ERROR_INVALID, "%s: its name must end in its frame of %s, from 0 to %u",
                       mesh_path, studio->path, studio->frame_count - 1);
    }
    *frame = (uint32_t)number;
    return KM_OK;
}

uint64_t km_studio_fingerprint(const km_studio *studio) {
    uint64_t fingerprint = km_fingerprint_file(0, studio->path);
    fingerprint =
        km_fingerprint(fingerprint, studio->cameras, studio->camera_count * sizeof *studio->cameras);
    for (uint32_t i = 0; i < studio->camera_count; i++) {
        const km_studio_camera *camera = &studio->sources[i];
        const km_recording *recordings[] = {&camera->images, &camera->silhouettes, &camera->background};
        for (size_t k = 0; k < KM_COUNT_OF(recordings); k++) {
            for (uint32_t file = 0; file < recordings[k]->files.count; file++) {
                fingerprint = km_fingerprint_file(fingerprint, recordings[k]->files.paths[file]);
            }
        }
    }
    return fingerprint;
}
