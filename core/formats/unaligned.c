#include "formats/unaligned.h"

#include "base/fail.h"
#include "base/notify.h"
#include "base/parallel.h"
#include "formats/atlas.h"
#include "formats/bounds.h"
#include "formats/conform.h"
#include "formats/mesh_file.h"
#include "formats/stature.h"
#include "geometry/box.h"
#include "geometry/simplify.h"

#include <stdatomic.h>

enum { MOST_READ_ALONE = 4 }; // Frames, in search of one whose texture is not lost.

typedef struct reading {
    const km_manifest *manifest;
    const km_manifest_clip *wanted;
    const km_take_file *take;
    km_source_clip *clip;
    const km_progress *progress;
    bool flips_v;
    uint32_t first_later; // Frames before this one are read alone.
    _Atomic uint64_t *bytes_held;
} reading;

static uint64_t bytes_of(const km_mesh *mesh) {
    uint64_t bytes = 16 * (uint64_t)mesh->vertex_count + 8 * (uint64_t)mesh->uv_count +
                     28 * (uint64_t)mesh->triangle_count;
    for (uint32_t i = 0; i < mesh->image_count; i++) {
        bytes += mesh->images[i].size;
    }
    return bytes;
}

static km_status keep_to_budget(const char *path, uint32_t budget, km_mesh *mesh, km_error *error) {
    if (budget == 0 || mesh->vertex_count <= budget) {
        return KM_OK;
    }
    km_frames frame = {1, mesh->vertex_count,
                       km_duplicate(mesh->positions, mesh->vertex_count, sizeof(km_vec3))};
    bool is_left = km_simplify(mesh, (km_frames *[]){&frame}, 1, budget, NULL, 0);
    km_frames_free(&frame);
    return is_left ? KM_OK
                   : KM_FAIL(error, KM_ERROR_INVALID,
                             "%s: no triangle is left within %u vertices; raise max_vertices", path, budget);
}

// Meshes cannot be interpolated, so a clip at another rate gives its nearest frames. The first frame with a
// texture is read alone, and settles which way v runs. Only frame 0's warnings about materials are passed on,
// since the others' would repeat them.
static km_status read_frame(reading *r, uint32_t frame, km_error *error) {
    const km_manifest_clip *wanted = r->wanted;
    uint32_t index = wanted->first + (uint32_t)lround((double)frame * wanted->fps / r->manifest->source.fps);
    const char *path = r->take->sequence.paths[KM_MIN(index, wanted->last)];
    km_mesh *mesh = &r->clip->meshes[frame];
    if (*r->bytes_held > KM_MAX_UNALIGNED_BYTES) {
        return KM_FAIL(error, KM_ERROR_LIMIT,
                       "the frames take over %d GB; trim the clips with \"range\", or set \"max_vertices\"",
                       (int)(KM_MAX_UNALIGNED_BYTES / 1000000000));
    }
    KM_TRY(km_mesh_read_with_materials(path, frame == 0 ? r->progress : NULL, mesh, error));
    if (mesh->triangle_count == 0) {
        return KM_FAIL(error, KM_ERROR_INVALID,
                       "%s has no faces, and each frame of an unaligned clip needs its own", path);
    }
    bool has_atlas;
    km_error trouble;
    if (km_atlas_attach(path, mesh, &has_atlas, &trouble) != KM_OK) {
        km_notify(r->progress, KM_NOTICE_WARNING, "%s; the surface is plain in that frame", trouble.message);
    } else if (frame > 0 && mesh->image_count == 0 && r->clip->meshes->image_count > 0) {
        km_notify(r->progress, KM_NOTICE_WARNING,
                  "%s has no texture that can be read, unlike the clip's first frame", path);
    }
    if (frame < r->first_later && has_atlas && !r->manifest->knows_v && km_atlas_is_upside_down(mesh)) {
        r->flips_v = true;
        km_notify(r->progress, KM_NOTICE_FACT,
                  "Guessed that v runs down the textures of \"%s\", as their seams then match. If not, set "
                  "\"flip_v: false\" in %s",
                  r->clip->name, r->manifest->path);
    }
    if (r->flips_v) {
        km_atlas_flip(mesh);
    }
    KM_TRY(keep_to_budget(path, r->manifest->max_vertices, mesh, error));
    *r->bytes_held += bytes_of(mesh);
    return KM_OK;
}

static km_status read_later_frame(void *context, size_t index, km_error *error) {
    reading *r = context;
    return read_frame(r, r->first_later + (uint32_t)index, error);
}

static km_status read_clip(reading *r, km_error *error) {
    uint32_t count = r->clip->mesh_count;
    const km_mesh *last;
    do {
        last = &r->clip->meshes[r->first_later];
        KM_TRY(read_frame(r, r->first_later++, error));
    } while (r->first_later < KM_MIN(count, MOST_READ_ALONE) && last->uvs && last->image_count == 0);
    return km_parallel_try(count - r->first_later, read_later_frame, r, error);
}

// The first clip stands in for the mesh that an aligned character has.
static void settle_units(km_manifest *manifest, const km_progress *progress) {
    float first_size = 0;
    for (uint32_t c = 0; c < manifest->source.clip_count; c++) {
        const km_mesh *first = manifest->source.clips[c].meshes;
        float size = km_figure_size(first->positions, first->vertex_count),
              *unit = &manifest->clips[c].file.coordinates.unit;
        first_size = c == 0 ? size : first_size;
        if (*unit > 0) {
            continue;
        }
        *unit = c == 0 ? km_guess_unit(size)
                       : km_match_unit(size, first_size, manifest->clips->file.coordinates.unit);
        if (*unit != (c == 0 ? 1 : manifest->clips->file.coordinates.unit)) {
            km_notify(progress, KM_NOTICE_FACT,
                      "Guessed that clip \"%s\" is in %s, so its longest side is %.3g m. If not, set "
                      "\"units\" in %s",
                      manifest->source.clips[c].name, km_unit_name(*unit), size * *unit, manifest->path);
        }
    }
}

static void settle_up_axes(km_manifest *manifest, const km_progress *progress) {
    km_stance stance = {0};
    for (uint32_t c = 0; c < manifest->source.clip_count; c++) {
        const km_source_clip *clip = &manifest->source.clips[c];
        for (uint32_t f = 0;
             manifest->clips[c].file.coordinates.up == KM_AXIS_UNKNOWN && f < clip->mesh_count; f++) {
            km_stance_add(&stance, &(km_frames){1, clip->meshes[f].vertex_count, clip->meshes[f].positions});
        }
    }
    km_conform_clips_up(manifest, stance, progress);
    manifest->mesh.coordinates.up = manifest->clips->file.coordinates.up;
}

static void move_frames(km_source_clip *clip, km_coordinates coordinates, float lift) {
    for (km_mesh *mesh = clip->meshes; mesh != clip->meshes + clip->mesh_count; mesh++) {
        for (km_vec3 *p = mesh->positions; p != mesh->positions + mesh->vertex_count; p++) {
            *p = km_to_world(coordinates, *p);
            p->y += lift;
        }
    }
}

static void settle_floor(km_manifest *manifest, const km_progress *progress) {
    km_stature stature = km_unaligned_stature(&manifest->source);
    if (!manifest->knows_floor && km_is_sunk(stature.ground, stature.height)) {
        manifest->floor = stature.ground;
        km_notify(progress, KM_NOTICE_FACT,
                  "Guessed that the clips' floor is at %.3f m, and lifted them. If not, set \"floor\" in %s",
                  stature.ground, manifest->path);
    }
    for (uint32_t c = 0; c < manifest->source.clip_count; c++) {
        move_frames(&manifest->source.clips[c], (km_coordinates){1, KM_AXIS_Y}, -manifest->floor);
    }
}

static km_status check_takes(const km_manifest *manifest, const km_take_file *takes, km_error *error) {
    uint64_t frames = 0;
    for (uint32_t c = 0; c < manifest->source.clip_count; c++) {
        frames += manifest->source.clips[c].mesh_count;
        if (takes[c].is_cache) {
            return km_manifest_locate(
                manifest, manifest->clips[c].file.line,
                KM_FAIL(error, KM_ERROR_INVALID,
                        "%s is a point cache, which cannot hold an unaligned clip; give a "
                        "mesh for each frame, or remove \"aligned: false\"",
                        takes[c].source),
                error);
        }
    }
    return frames <= KM_MAX_UNALIGNED_FRAMES
               ? KM_OK
               : KM_FAIL(error, KM_ERROR_LIMIT,
                         "%s: %llu frames, but the limit for unaligned clips is %d; trim them with \"range\"",
                         manifest->path, (unsigned long long)frames, KM_MAX_UNALIGNED_FRAMES);
}

km_status km_unaligned_read(km_manifest *manifest, const km_take_file *takes, const km_progress *progress,
                            km_error *error) {
    km_source *source = &manifest->source;
    KM_TRY(check_takes(manifest, takes, error));
    km_notify(progress, KM_NOTICE_STEP, "Reading %u clip%s", source->clip_count,
              source->clip_count == 1 ? "" : "s");
    _Atomic uint64_t bytes_held = 0;
    for (uint32_t c = 0; c < source->clip_count; c++) {
        km_source_clip *clip = &source->clips[c];
        const km_manifest_clip *wanted = &manifest->clips[c];
        clip->first_frame = wanted->first;
        clip->meshes = KM_NEW(km_mesh, clip->mesh_count);
        reading r = {
            manifest, wanted, &takes[c], clip, progress, manifest->flips_v, .bytes_held = &bytes_held};
        KM_TRY(km_manifest_locate(manifest, wanted->file.line, read_clip(&r, error), error));
        if (wanted->fps != source->fps) {
            km_notify(progress, KM_NOTICE_FACT,
                      "Clip \"%s\" goes from %g to %g frames a second by its nearest frames", clip->name,
                      wanted->fps, source->fps);
        }
    }
    settle_units(manifest, progress);
    settle_up_axes(manifest, progress);
    for (uint32_t c = 0; c < source->clip_count; c++) {
        move_frames(&source->clips[c], manifest->clips[c].file.coordinates, 0);
    }
    settle_floor(manifest, progress);
    return km_conform_forward(manifest, error);
}
