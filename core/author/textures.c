#include "author/textures.h"

#include "author/easel.h"
#include "author/optical_flow.h"
#include "base/fail.h"
#include "base/meter.h"
#include "base/notify.h"
#include "base/parallel.h"

enum { THUMBNAIL_SIDE = 64, THUMBNAIL_BYTES = 4 * THUMBNAIL_SIDE * THUMBNAIL_SIDE, PLAIN_SIDE = 8 };
enum { PLAIN_GREY = 200, MOST_WARNINGS = 5 };

// One look.
typedef struct sheet {
    const km_source_clip *clip;
    const km_source_look *look; // NULL if its clip has no textures of its own.
    km_ladder ladder;
    km_rung flow;
    char *trouble; // Why its file could not be read.
    bool is_plain;
} sheet;

typedef struct job {
    km_gallery *gallery;
    km_easel easel;
    sheet *sheets;
    km_painting first;        // That could be read. It sets the number of sizes.
    km_painting plain, still; // For looks whose texture is missing, and for clips that have none.
    km_flow_reference *reference;
    km_meter meter;
} job;

// NULL if no clip has textures.
static sheet *list_sheets(const km_gallery *gallery) {
    sheet *sheets = KM_NEW(sheet, gallery->count);
    bool has_paint = false;
    for (uint32_t c = 0; gallery->count > 0 && c < gallery->source->clip_count; c++) {
        const km_source_clip *clip = &gallery->source->clips[c];
        has_paint |= clip->paint != KM_PAINT_NONE;
        for (uint32_t k = gallery->firsts[c]; k < gallery->firsts[c + 1]; k++) {
            sheets[k] =
                (sheet){clip, clip->paint != KM_PAINT_NONE ? &clip->looks[k - gallery->firsts[c]] : NULL};
        }
    }
    free(has_paint ? NULL : sheets);
    return has_paint ? sheets : NULL;
}

static void find_stand_ins(job *j) {
    for (sheet *s = j->sheets; s != j->sheets + j->gallery->count && !j->first.pixels.rgba; s++) {
        if (s->look && s->look->path) {
            km_easel_paint(&j->easel, s->clip, s->look, &j->first, NULL);
        }
    }
    j->plain.pixels = km_pixels_create(PLAIN_SIDE, PLAIN_SIDE);
    km_pixels mean = j->first.pixels.rgba ? km_pixels_resize(&j->first.pixels, 1, 1) : (km_pixels){0};
    for (size_t i = 0; i < (size_t)4 * PLAIN_SIDE * PLAIN_SIDE; i++) {
        j->plain.pixels.rgba[i] = i % 4 == 3 ? UINT8_MAX : mean.rgba ? mean.rgba[i % 4] : PLAIN_GREY;
    }
    free(mean.rgba);
    const km_mesh *mesh = &j->gallery->source->mesh;
    if (mesh->image_count > 0) {
        km_painting_decode("", mesh->images->bytes, mesh->images->size, &j->still, NULL);
    }
    j->gallery->summary.size_count = j->first.pixels.rgba ? km_ladder_height(&j->first.pixels) : 1;
}

static void compress(void *context, size_t index) {
    job *j = context;
    sheet *s = &j->sheets[index];
    km_painting own = {0};
    km_error error;
    if (s->look && s->look->path && km_easel_paint(&j->easel, s->clip, s->look, &own, &error) != KM_OK) {
        s->trouble = km_format("%s", error.message);
    }
    const km_painting *shown = s->look ? &own : &j->still;
    s->is_plain = !shown->pixels.rgba;
    shown = s->is_plain ? &j->plain : shown;
    s->ladder = km_ladder_create(&shown->pixels, shown->file.bytes ? &shown->file : NULL,
                                 j->gallery->summary.size_count);
    km_pixels small = km_ladder_decode(&s->ladder, THUMBNAIL_SIDE);
    j->gallery->thumbnails[index] = km_pixels_resize(&small, THUMBNAIL_SIDE, THUMBNAIL_SIDE);
    free(small.rgba);
    km_painting_free(&own);
    km_meter_tick(&j->meter);
}

static void tell_troubles(const job *j, const km_progress *progress) {
    uint32_t count = 0;
    for (const sheet *s = j->sheets; s != j->sheets + j->gallery->count; s++) {
        if (s->trouble && count++ < MOST_WARNINGS) {
            km_notify(progress, KM_NOTICE_WARNING, "%s; the surface is plain in that frame", s->trouble);
        }
    }
    if (count > MOST_WARNINGS) {
        km_notify(progress, KM_NOTICE_WARNING, "%u more textures cannot be read", count - MOST_WARNINGS);
    }
}

static float difference(const uint8_t *a, const uint8_t *b) {
    uint64_t sum = 0;
    for (size_t i = 0; i < THUMBNAIL_BYTES; i++) {
        sum += (uint64_t)((a[i] - b[i]) * (a[i] - b[i]));
    }
    return sqrtf((float)sum / THUMBNAIL_BYTES) / UINT8_MAX;
}

float km_gallery_difference(const km_gallery *gallery, uint32_t a, uint32_t b) {
    return difference(gallery->thumbnails[a].rgba, gallery->thumbnails[b].rgba);
}

// The look that is nearest the mean of all: detail has the least way to go from there.
static const sheet *most_usual(const job *j) {
    const km_gallery *gallery = j->gallery;
    uint32_t *sums = KM_NEW(uint32_t, THUMBNAIL_BYTES), best = 0;
    uint8_t *mean = KM_NEW(uint8_t, THUMBNAIL_BYTES);
    for (size_t i = 0; i < (size_t)gallery->count * THUMBNAIL_BYTES; i++) {
        sums[i % THUMBNAIL_BYTES] += gallery->thumbnails[i / THUMBNAIL_BYTES].rgba[i % THUMBNAIL_BYTES];
    }
    for (size_t i = 0; i < THUMBNAIL_BYTES; i++) {
        mean[i] = (uint8_t)(sums[i] / gallery->count);
    }
    float least = INFINITY;
    for (uint32_t k = 0; k < gallery->count; k++) {
        float distance = j->sheets[k].is_plain ? INFINITY : difference(gallery->thumbnails[k].rgba, mean);
        best = distance < least ? k : best;
        least = fminf(least, distance);
    }
    free(sums);
    free(mean);
    return &j->sheets[best];
}

static void follow(void *context, size_t index) {
    job *j = context;
    sheet *s = &j->sheets[index];
    km_pixels picture = km_ladder_decode(&s->ladder, KM_FLOW_WORKING_SIDE),
              flow = s->is_plain ? (km_pixels){0} : km_optical_flow(j->reference, &picture);
    if (flow.rgba) {
        s->flow = (km_rung){KM_BLOB_PNG, flow.width, flow.height};
        km_png_encode(&flow, &s->flow.bytes);
    }
    free(flow.rgba);
    free(picture.rgba);
    km_meter_tick(&j->meter);
}

static void find_flows(job *j, const km_progress *progress) {
    km_pixels usual = km_ladder_decode(&most_usual(j)->ladder, KM_FLOW_WORKING_SIDE);
    j->reference = km_flow_reference_create(&usual);
    km_meter_start(&j->meter, progress, "Following detail between textures", j->gallery->count);
    km_parallel_for(j->gallery->count, follow, j);
    km_flow_reference_free(j->reference);
    free(usual.rgba);
}

// For clients that ask for no looks. Every material gets an image, as every material shows the looks.
static void give_still(km_mesh *mesh, const km_ladder *ladder) {
    const km_rung *top = &ladder->rungs[ladder->count - 1];
    if (mesh->image_count == 0) {
        km_mesh_add_image(mesh, &(km_image){(km_image_type)top->kind, top->bytes.size, top->bytes.bytes});
    }
    if (mesh->material_count == 0) {
        km_material material = km_material_defaults("surface");
        km_mesh_add_material(mesh, &material);
        mesh->triangle_materials = KM_NEW(uint32_t, mesh->triangle_count);
    }
    for (km_material *m = mesh->materials; m != mesh->materials + mesh->material_count; m++) {
        m->image = KM_MAX(m->image, 0);
    }
}

km_status km_gallery_paint(km_gallery *gallery, km_source *source, const km_progress *progress,
                           km_error *error) {
    job j = {gallery, .sheets = list_sheets(gallery)};
    if (!j.sheets) {
        return KM_OK;
    }
    km_meter_start(&j.meter, progress, "Compressing textures", gallery->count);
    j.easel = km_easel_create(source);
    gallery->thumbnails = KM_NEW(km_pixels, gallery->count);
    find_stand_ins(&j);
    km_parallel_for(gallery->count, compress, &j);
    tell_troubles(&j, progress);
    find_flows(&j, progress);
    give_still(&source->mesh, &most_usual(&j)->ladder);
    for (uint32_t k = 0; k < gallery->count; k++) {
        sheet *s = &j.sheets[k];
        gallery->looks[k].first_texture = km_shelve_ladder(&gallery->shelf, &s->ladder);
        gallery->looks[k].flow =
            s->flow.bytes.size > 0 ? km_shelve_rung(&gallery->shelf, &s->flow) : KM_NO_BLOB;
        free(s->trouble);
    }
    km_painting_free(&j.first);
    km_painting_free(&j.plain);
    km_painting_free(&j.still);
    km_easel_free(&j.easel);
    free(j.sheets);
    return km_gallery_check_size(gallery, error);
}
