#include "capture/reconstruct/instant.h"

#include "base/fail.h"
#include "base/notify.h"
#include "base/parallel.h"
#include "capture/reconstruct/backdrop.h"
#include "capture/reconstruct/matte.h"

typedef struct reading {
    const km_set *set;
    km_instant *instant;
} reading;

static km_status learn_backdrop(const km_studio *studio, size_t camera, km_pixels *backdrop,
                                km_error *error) {
    const km_camera *c = &studio->cameras[camera];
    km_status status = km_backdrop_learn(&studio->sources[camera].background, backdrop, error);
    if (status != KM_OK) {
        km_error_prefix(error, "camera %s", studio->sources[camera].name);
    } else if (backdrop->width != c->width || backdrop->height != c->height) {
        km_pixels learnt = *backdrop;
        *backdrop = km_pixels_resize(&learnt, c->width, c->height);
        free(learnt.rgba);
    }
    return status;
}

static km_status prepare_camera(void *context, size_t camera, km_error *error) {
    const reading *r = context;
    const km_studio *studio = r->set->studio;
    km_matting *matting = &r->set->mattings[camera];
    *matting = studio->sources[camera].matting;
    if (matting->kind == KM_MATTING_GUESSED) {
        km_pixels image;
        KM_TRY(km_studio_read(studio, (uint32_t)camera, r->instant->frame, &image, error));
        matting->kind = km_matting_guess(&image);
        free(image.rgba);
    }
    return matting->kind == KM_MATTING_BACKGROUND
               ? learn_backdrop(studio, camera, &r->set->backdrops[camera], error)
               : KM_OK;
}

km_status km_set_prepare(const km_studio *studio, uint32_t frame, const km_progress *progress, km_set *set,
                         km_error *error) {
    uint32_t count = studio->camera_count;
    *set = (km_set){studio, KM_NEW(km_matting, count), KM_NEW(km_pixels, count)};
    KM_TRY(km_parallel_try(count, prepare_camera, &(reading){set, &(km_instant){.frame = frame}}, error));
    km_matting_kind told = KM_MATTING_GUESSED;
    for (uint32_t i = 0; i < count; i++) {
        if (studio->sources[i].matting.kind == KM_MATTING_GUESSED && set->mattings[i].kind != told) {
            told = set->mattings[i].kind;
            km_notify(progress, KM_NOTICE_FACT, "from camera %s on, missing silhouettes are made from %s",
                      studio->sources[i].name,
                      told == KM_MATTING_GIVEN        ? "the images' alpha"
                      : told == KM_MATTING_CHROMA_KEY ? "the screen's colour"
                                                      : "brightness");
        }
    }
    return KM_OK;
}

void km_set_free(km_set *set) {
    for (uint32_t i = 0; set->backdrops && i < set->studio->camera_count; i++) {
        free(set->backdrops[i].rgba);
    }
    free(set->mattings), free(set->backdrops);
    *set = (km_set){0};
}

static km_status write_mask(const char *all, size_t camera, uint32_t frame, const km_mask *mask,
                            km_error *error) {
    char *folder = km_format("%s/%zu", all, camera), *path = km_format("%s/%04u.png", folder, frame);
    km_pixels picture = km_mask_picture(mask);
    km_buffer png = {0};
    km_png_encode(&picture, &png);
    km_status status = km_folder_make(folder, error);
    status = status == KM_OK ? km_file_write(path, png.bytes, png.size, error) : status;
    km_buffer_free(&png), free(picture.rgba), free(folder), free(path);
    return status;
}

static km_status read_camera(void *context, size_t camera, km_error *error) {
    const km_set *set = ((const reading *)context)->set;
    km_instant *instant = ((const reading *)context)->instant;
    const km_recording *silhouettes = &set->studio->sources[camera].silhouettes;
    KM_TRY(km_studio_read(set->studio, (uint32_t)camera, instant->frame, &instant->images[camera], error));
    km_pixels given = {0};
    if (silhouettes->source) {
        KM_TRY(km_studio_locate(set->studio, (uint32_t)camera, instant->frame,
                                km_recording_read(silhouettes, instant->frame, &given, error), error));
    }
    km_mask mask = km_matte(&set->mattings[camera], given.rgba ? &given : &instant->images[camera],
                            &set->backdrops[camera]);
    instant->outlines.of[camera] = km_outline_create(&set->studio->cameras[camera], &mask);
    km_status status =
        set->mask_folder ? write_mask(set->mask_folder, camera, instant->frame, &mask, error) : KM_OK;
    km_voxels_free(&mask), free(given.rgba);
    return status;
}

km_status km_instant_read(const km_set *set, uint32_t frame, km_instant *instant, km_error *error) {
    uint32_t count = set->studio->camera_count;
    *instant = (km_instant){set->studio, frame, KM_NEW(km_pixels, count), {count, KM_NEW(km_outline, count)}};
    return km_parallel_try(count, read_camera, &(reading){set, instant}, error);
}

void km_instant_free(km_instant *instant) {
    for (uint32_t i = 0; i < instant->outlines.count; i++) {
        free(instant->images[i].rgba), free(instant->outlines.of[i].distances);
    }
    free(instant->images), free(instant->outlines.of);
    *instant = (km_instant){0};
}
