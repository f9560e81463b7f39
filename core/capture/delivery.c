#include "capture/delivery.h"

#include "base/fail.h"
#include "base/meter.h"
#include "base/notify.h"
#include "base/parallel.h"
#include "capture/delivery_manifest.h"
#include "capture/texels.h"
#include "capture/unwrap.h"
#include "formats/cache.h"
#include "formats/mesh_file.h"
#include "formats/new_sequence.h"

#include <errno.h>
#include <inttypes.h>
#include <sys/stat.h>

// The build compresses textures again, so these keep nearly everything.
enum { JPEG_QUALITY = 92, LEAST_SIDE = 256, MOST_USUAL_SIDE = 4096, TEXELS_A_VERTEX = 12 };

typedef struct courier {
    const km_delivery *order;
    km_mesh mesh; // The template, with UVs if it needs them.
    bool has_textures;
    uint32_t *frames, frame_count; // Those whose textures are still to be made.
    km_texels texels;
    char kind[32]; // Of the textures' records in the journal.
    km_meter meter;
} courier;

static bool is_same_file(const char *path, const char *other) {
    struct stat a, b;
    return stat(path, &a) == 0 && stat(other, &b) == 0 && a.st_dev == b.st_dev && a.st_ino == b.st_ino;
}

km_status km_delivery_check(const char *folder, const km_loose *loose, km_error *error) {
    bool clashes = false;
    for (uint32_t c = 0; c < loose->clip_count && !clashes; c++) {
        char *input = km_folder_of(loose->clips[c].files.paths[0]);
        clashes = is_same_file(folder, input);
        for (uint32_t other = 0; other < loose->clip_count; other++) {
            char *textures = km_format("%s/%s", folder, loose->clips[other].name);
            clashes |= loose->has_colour && is_same_file(textures, input);
            free(textures);
        }
        if (clashes) {
            km_error_set(error, KM_ERROR_INVALID,
                         "%s: the output would go among the frames in %s; give it a folder of its own",
                         folder, input);
        }
        free(input);
    }
    return clashes ? KM_ERROR_INVALID : KM_OK;
}

static km_mesh copy_template(const km_mesh *mesh) {
    size_t corners = 3 * (size_t)mesh->triangle_count;
    km_mesh copy = {mesh->vertex_count, mesh->triangle_count, 0,
                    km_duplicate(mesh->positions, mesh->vertex_count, sizeof(km_vec3)),
                    km_duplicate(mesh->triangles, corners, sizeof(uint32_t))};
    if (mesh->uvs && mesh->uv_triangles) {
        copy.uv_count = mesh->uv_count;
        copy.uvs = km_duplicate(mesh->uvs, 2 * (size_t)mesh->uv_count, sizeof(float));
        copy.uv_triangles = km_duplicate(mesh->uv_triangles, corners, sizeof(uint32_t));
    }
    return copy;
}

static uint32_t usual_side(const km_loose *loose) {
    uint32_t side = LEAST_SIDE;
    while (side < MOST_USUAL_SIDE &&
           (loose->image_side ? side < loose->image_side
                              : side * side < (uint64_t)TEXELS_A_VERTEX * loose->vertex_count)) {
        side *= 2;
    }
    return side;
}

static km_status resample(const courier *c, uint32_t frame, km_pixels *pixels, km_error *error) {
    const km_delivery *order = c->order;
    km_loose_frame loose;
    KM_TRY(km_loose_read(order->loose, frame, true, &loose, error));
    if (loose.lacks_texture) {
        km_notify(order->loose->progress, KM_NOTICE_WARNING,
                  "%s has no texture that can be read, so that frame is plain",
                  km_loose_path(order->loose, frame));
    }
    km_vec3 *positions = KM_NEW(km_vec3, c->mesh.vertex_count);
    km_status status = order->positions(order->context, frame, positions, error);
    if (status == KM_OK) {
        *pixels = km_texels_resample(&c->texels, &c->mesh, positions, &loose.palette);
    }
    free(positions);
    km_loose_frame_free(&loose);
    return status;
}

static km_status make_texture(void *context, size_t index, km_error *error) {
    courier *c = context;
    const km_delivery *order = c->order;
    uint32_t frame = c->frames[index];
    km_pixels pixels = {0};
    KM_TRY(order->texture ? order->texture(order->context, frame, &pixels, error)
                          : resample(c, frame, &pixels, error));
    km_buffer jpeg = {0};
    km_jpeg_encode(&pixels, JPEG_QUALITY, &jpeg);
    free(pixels.rgba);
    km_status status = km_journal_put(order->journal, c->kind, frame, jpeg.bytes, jpeg.size, error);
    km_buffer_free(&jpeg);
    km_meter_tick(&c->meter);
    return status;
}

static km_status make_textures(courier *c, km_error *error) {
    const km_delivery *order = c->order;
    if (!c->mesh.uvs) {
        km_unwrap(&c->mesh);
    }
    uint32_t side = order->texture_side ? order->texture_side : usual_side(order->loose);
    snprintf(c->kind, sizeof c->kind, "texture%016" PRIx64,
             km_fingerprint(side, c->mesh.uvs, 2 * sizeof(float) * c->mesh.uv_count));
    c->frames = KM_NEW(uint32_t, order->loose->frame_count);
    for (const km_span *span = order->spans; span != order->spans + order->span_count; span++) {
        for (uint32_t frame = span->first; frame < span->first + span->count; frame++) {
            if (!km_journal_get(order->journal, c->kind, frame, NULL)) {
                c->frames[c->frame_count++] = frame;
            }
        }
    }
    if (!order->texture) {
        c->texels = km_texels_create(&c->mesh, side);
    }
    km_meter_start(&c->meter, order->loose->progress, "Painting textures", c->frame_count);
    return km_parallel_try(c->frame_count, make_texture, c, error);
}

static km_status fetch_texture(const courier *c, uint32_t frame, km_buffer *jpeg, km_error *error) {
    jpeg->size = 0;
    return km_journal_get(c->order->journal, c->kind, frame, jpeg)
               ? KM_OK
               : KM_FAIL(error, KM_ERROR_IO,
                         "%s: a texture was removed before it was used; run the command again",
                         c->order->folder);
}

static km_status write_textures(const courier *c, km_span span, const char *folder, km_error *error) {
    km_new_sequence files;
    km_buffer jpeg = {0};
    km_status status = km_new_sequence_open(folder, (km_frame_pattern){"", 0, 4, ".jpg"}, &files, error);
    for (uint32_t i = 0; i < span.count && status == KM_OK; i++) {
        status = fetch_texture(c, span.first + i, &jpeg, error);
        status = status == KM_OK ? km_new_sequence_add(&files, &jpeg, error) : status;
    }
    status = status == KM_OK ? km_new_sequence_commit(&files, error) : status;
    km_new_sequence_close(&files);
    km_buffer_free(&jpeg);
    return status;
}

static void leave_world(const courier *c, km_vec3 *positions) {
    for (uint32_t v = 0; v < c->mesh.vertex_count; v++) {
        positions[v] = km_from_world(c->order->loose->coordinates, positions[v]);
    }
}

static km_status write_cache(const courier *c, km_span span, const char *path, km_error *error) {
    km_new_file file;
    KM_TRY(km_new_file_open(path, &file, error));
    km_buffer bytes = {0};
    km_cache_encode_header(KM_FILE_PC2, span.count, c->mesh.vertex_count, c->order->loose->fps, &bytes);
    km_vec3 *positions = KM_NEW(km_vec3, c->mesh.vertex_count);
    km_status status = KM_OK;
    for (uint32_t i = 0; i < span.count && status == KM_OK; i++) {
        status = c->order->positions(c->order->context, span.first + i, positions, error);
        leave_world(c, positions);
        km_cache_encode_frame(KM_FILE_PC2, positions, c->mesh.vertex_count, &bytes);
        fwrite(bytes.bytes, 1, bytes.size, file.stream);
        bytes.size = 0;
    }
    status = status == KM_OK ? km_new_file_commit(&file, error) : status;
    km_new_file_abandon(&file);
    free(positions);
    km_buffer_free(&bytes);
    return status;
}

static km_status write_span(const courier *c, km_span span, km_error *error) {
    char *name = km_span_name(c->order->loose, span);
    char *folder = km_format("%s/%s", c->order->folder, name), *cache = km_format("%s.pc2", folder);
    km_status status = write_cache(c, span, cache, error);
    status = status == KM_OK && c->has_textures ? write_textures(c, span, folder, error) : status;
    free(cache);
    free(folder);
    free(name);
    return status;
}

// Empties `bytes`.
static km_status write_beside(const courier *c, const char *name, km_buffer *bytes, km_error *error) {
    char *path = km_format("%s/%s", c->order->folder, name);
    km_status status = km_file_write(path, bytes->bytes, bytes->size, error);
    free(path);
    bytes->size = 0;
    return status;
}

// The first frame's texture, for whatever shows no moving ones.
static km_status write_material(courier *c, km_mtl_names *names, km_buffer *bytes, km_error *error) {
    KM_TRY(fetch_texture(c, c->order->spans->first, bytes, error));
    km_material material = km_material_defaults("capture");
    material.image = km_mesh_add_image(&c->mesh, &(km_image){KM_IMAGE_JPEG, bytes->size, bytes->bytes});
    material.wrap[0] = material.wrap[1] = KM_WRAP_CLAMP;
    km_mesh_add_material(&c->mesh, &material);
    c->mesh.triangle_materials = KM_NEW(uint32_t, c->mesh.triangle_count);
    *names = km_mtl_names_create(&c->mesh, "");
    KM_TRY(write_beside(c, names->images[0], bytes, error));
    km_mtl_encode(&c->mesh, names, bytes);
    return write_beside(c, names->library, bytes, error);
}

static bool holds(const char *path, const km_buffer *bytes) {
    km_mapped_file file;
    if (km_file_map(path, &file, NULL) != KM_OK) {
        return false;
    }
    bool is_same = file.size == bytes->size && memcmp(file.bytes, bytes->bytes, file.size) == 0;
    km_file_unmap(&file);
    return is_same;
}

// A manifest that differs from the new one may hold the user's motions.
static km_status set_manifest_aside(const km_delivery *order, const km_buffer *text, km_error *error) {
    char *path = km_format("%s/character.yaml", order->folder),
         *aside = km_format("%s/character.old.yaml", order->folder);
    for (uint32_t number = 2; km_path_exists(aside); number++) {
        free(aside);
        aside = km_format("%s/character.old%u.yaml", order->folder, number);
    }
    km_status status = KM_OK;
    if (km_path_exists(path) && !holds(path, text)) {
        if (rename(path, aside) == 0) {
            km_notify(order->loose->progress, KM_NOTICE_WARNING, "%s was there already, and is now %s", path,
                      aside);
        } else {
            status = KM_FAIL(error, KM_ERROR_IO, "cannot rename %s: %s", path, strerror(errno));
        }
    }
    free(aside);
    free(path);
    return status;
}

static km_status write_all(courier *c, km_mtl_names *names, km_buffer *bytes, km_error *error) {
    const km_delivery *order = c->order;
    KM_TRY(km_delivery_check(order->folder, order->loose, error));
    KM_TRY(km_folder_make(order->folder, error));
    if (c->has_textures) {
        KM_TRY(make_textures(c, error));
        KM_TRY(write_material(c, names, bytes, error));
    }
    for (uint32_t i = 0; i < order->span_count; i++) {
        KM_TRY(write_span(c, order->spans[i], error));
    }
    leave_world(c, c->mesh.positions);
    km_obj_encode(&c->mesh, c->has_textures ? names : NULL, bytes);
    KM_TRY(write_beside(c, "mesh.obj", bytes, error));
    km_delivery_manifest(order, c->has_textures, bytes);
    KM_TRY(set_manifest_aside(order, bytes, error));
    return write_beside(c, "character.yaml", bytes, error);
}

km_status km_deliver(const km_delivery *delivery, km_error *error) {
    courier c = {delivery, copy_template(delivery->mesh), delivery->texture || delivery->loose->has_colour};
    km_mtl_names names = {0};
    km_buffer bytes = {0};
    km_status status = write_all(&c, &names, &bytes, error);
    km_buffer_free(&bytes);
    km_mtl_names_free(&names);
    km_texels_free(&c.texels);
    free(c.frames);
    km_mesh_free(&c.mesh);
    return status;
}
