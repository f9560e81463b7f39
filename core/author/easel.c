#include "author/easel.h"

#include "base/fail.h"
#include "capture/unwrap.h"
#include "formats/source_looks.h"
#include "formats/text.h"

// Of a new atlas. About half of its pixels lie in charts, and colours at vertices need a few between them.
enum { LEAST_SIDE = 256, MOST_SIDE = 4096, PIXELS_PER_TRIANGLE = 24 };

// Whether the frame's one image is a texture for the mesh just as it is.
static bool shares_atlas(const km_mesh *frame, const km_mesh *mesh) {
    bool shares = mesh->uvs && !mesh->colours && !frame->colours && frame->image_count == 1 &&
                  frame->uv_count == mesh->uv_count && frame->triangle_count == mesh->triangle_count &&
                  memcmp(frame->uvs, mesh->uvs, 2 * sizeof(float) * mesh->uv_count) == 0;
    for (uint32_t m = 0; shares && m < frame->material_count; m++) {
        shares = frame->materials[m].image == 0;
    }
    return shares;
}

static uint64_t pixels_needed(const km_mesh *frame) {
    uint64_t count = 0;
    km_palette palette = km_palette_create(frame);
    for (uint32_t i = 0; i < frame->image_count; i++) {
        count += (uint64_t)palette.images[i].width * palette.images[i].height;
    }
    km_palette_free(&palette);
    return count > 0 ? count : (uint64_t)PIXELS_PER_TRIANGLE * frame->triangle_count;
}

// The side of the atlas that the clips need, or 0 if the mesh's own will do. The first, middle and last
// frames of each stand for the rest.
static uint32_t choose_side(const km_source *source) {
    uint64_t needed = 0;
    bool fits = true;
    for (const km_source_clip *clip = source->clips; clip != source->clips + source->clip_count; clip++) {
        for (uint32_t i = 0; clip->paint == KM_PAINT_MESHES && i < 3; i++) {
            km_mesh frame;
            if (km_painted_frame_read(clip->looks[(clip->look_count - 1) * i / 2].path, &frame, NULL) !=
                KM_OK) {
                continue;
            }
            if (frame.colours || frame.image_count > 0) {
                uint64_t own = pixels_needed(&frame);
                needed = KM_MAX(needed, own);
                fits &= shares_atlas(&frame, &source->mesh);
            }
            km_mesh_free(&frame);
        }
    }
    uint32_t side = LEAST_SIDE;
    while (side < MOST_SIDE && (uint64_t)side * side < needed) {
        side *= 2;
    }
    return fits ? 0 : side;
}

static bool has_texture_files(const km_source *source) {
    bool has = false;
    for (uint32_t c = 0; c < source->clip_count; c++) {
        has |= source->clips[c].paint == KM_PAINT_IMAGES;
    }
    return has;
}

km_easel km_easel_create(km_source *source) {
    km_mesh *mesh = &source->mesh;
    uint32_t side = choose_side(source);
    if (side == 0) {
        return (km_easel){source};
    }
    if (!has_texture_files(source)) {
        km_unwrap(mesh);
        km_mesh_free_materials(mesh);
        free(mesh->colours);
        mesh->colours = NULL;
    }
    return (km_easel){source, km_texels_create(mesh, side)};
}

void km_easel_free(km_easel *easel) {
    km_texels_free(&easel->texels);
}

km_status km_painting_decode(const char *name, const uint8_t *bytes, size_t size, km_painting *painting,
                             km_error *error) {
    *painting = (km_painting){0};
    KM_TRY(km_image_decode(name, bytes, size, &painting->pixels, error));
    km_image_type type;
    if (km_image_type_of(bytes, size, &type)) {
        painting->file = (km_image){type, size, km_duplicate(bytes, size, 1)};
    }
    return KM_OK;
}

void km_painting_free(km_painting *painting) {
    free(painting->pixels.rgba);
    free((void *)painting->file.bytes);
    *painting = (km_painting){0};
}

static km_status read_image(const char *path, km_painting *painting, km_error *error) {
    km_mapped_file file;
    KM_TRY(km_map_at_most(path, KM_MAX_IMAGE_BYTES, &file, error));
    km_status status = km_painting_decode(path, file.bytes, file.size, painting, error);
    km_file_unmap(&file);
    return status;
}

// By the nearest place, since the mesh may have been simplified, or its quads cut the other way.
static km_pixels resample(const km_easel *easel, const km_source_clip *clip, float time, km_mesh *frame) {
    const km_mesh *mesh = &easel->source->mesh;
    for (km_vec3 *p = frame->positions; p != frame->positions + frame->vertex_count; p++) {
        *p = km_to_world(clip->coordinates, *p);
        p->y -= easel->source->floor;
    }
    if (frame->triangle_count == 0 && frame->vertex_count == mesh->vertex_count) {
        frame->triangle_count = mesh->triangle_count; // Some exporters write the faces only once.
        free(frame->triangles);
        frame->triangles = km_duplicate(mesh->triangles, 3 * (size_t)mesh->triangle_count, sizeof(uint32_t));
    }
    km_vec3 *positions = km_duplicate(frame->positions, frame->vertex_count, sizeof *positions);
    if (frame->vertex_count != mesh->vertex_count) {
        km_frames_sample(&clip->frames, time, positions);
    }
    km_palette palette = km_palette_create(frame);
    km_pixels pixels = km_texels_resample(&easel->texels, mesh, positions, &palette);
    km_palette_free(&palette);
    free(positions);
    return pixels;
}

km_status km_easel_paint(const km_easel *easel, const km_source_clip *clip, const km_source_look *look,
                         km_painting *painting, km_error *error) {
    *painting = (km_painting){0};
    if (clip->paint == KM_PAINT_IMAGES) {
        return read_image(look->path, painting, error);
    }
    km_mesh frame;
    KM_TRY(km_painted_frame_read(look->path, &frame, error));
    km_status status = KM_OK;
    if (!frame.colours && frame.image_count == 0) {
        status =
            KM_FAIL(error, KM_ERROR_FORMAT, "%s has no colours, and no texture that can be read", look->path);
    } else if (easel->texels.side > 0) {
        painting->pixels = resample(easel, clip, look->time, &frame);
    } else if (shares_atlas(&frame, &easel->source->mesh)) {
        status = km_painting_decode(look->path, frame.images->bytes, frame.images->size, painting, error);
    } else {
        status = KM_FAIL(error, KM_ERROR_FORMAT, "%s has other UVs or materials than the rest of its clip",
                         look->path);
    }
    km_mesh_free(&frame);
    return status;
}
