#include "capture/loose.h"

#include "base/fail.h"
#include "base/notify.h"
#include "capture/journal.h"
#include "formats/atlas.h"
#include "formats/file_kind.h"
#include "formats/manifest.h"
#include "formats/mesh_file.h"
#include "formats/stature.h"
#include "geometry/box.h"

enum { SUFFIX_ROOM = 8 }; // For the number that makes a name unique.

// What the manifest beside a clip's frames says of them.
typedef struct hints {
    km_loose_options options;
    bool knows_floor, knows_v, flips_v;
    float floor;
    char *studio;
} hints;

static km_status read_hints(const km_sequence *files, hints *found, km_error *error) {
    char *folder = km_folder_of(files->paths[0]), *path = km_format("%s/character.yaml", folder);
    km_status status = KM_OK;
    if (km_path_exists(path)) {
        km_manifest manifest;
        status = km_manifest_read(path, &manifest, error);
        if (status == KM_OK) {
            const km_manifest_clip *clip = manifest.clips;
            const char *studio = clip->studio.path ? clip->studio.path : manifest.studio.path;
            *found = (hints){{clip->file.coordinates, clip->fps > 0 ? clip->fps : manifest.source.fps},
                             manifest.knows_floor,
                             manifest.knows_v,
                             manifest.flips_v,
                             manifest.floor,
                             studio ? km_format("%s", studio) : NULL};
        }
        km_source source = km_manifest_release(&manifest);
        km_source_free(&source);
    }
    free(path);
    free(folder);
    return status;
}

static bool is_taken(const km_loose *loose, const km_loose_clip *clip) {
    bool taken = false;
    for (const km_loose_clip *earlier = loose->clips; earlier != clip; earlier++) {
        taken |= strcmp(earlier->name, clip->name) == 0;
    }
    return taken;
}

// After what a glob or pattern starts with, as in "takes/walk_*.obj", or else after the folder.
static void name_clip(const km_loose *loose, const char *source, km_loose_clip *clip) {
    char *folder = km_folder_of(clip->files.paths[0]), *real = realpath(folder, NULL);
    const char *file = km_file_name(source);
    int length = km_is_folder(source) ? 0 : (int)strcspn(file, "*?[%.");
    while (length > 0 && strchr("_- 0", file[length - 1])) {
        length--;
    }
    char *name =
        length > 0 ? km_format("%.*s", length, file) : km_format("%s", km_file_name(real ? real : ""));
    km_text_cut(name, KM_NAME_SIZE - 3 * SUFFIX_ROOM);
    snprintf(clip->name, KM_NAME_SIZE, "%s", km_name_fault(name) ? "clip" : name);
    for (char *wild; (wild = strpbrk(clip->name, "*?[%"));) {
        *wild = '_';
    }
    char *end = clip->name + strlen(clip->name);
    for (uint16_t number = 2; is_taken(loose, clip); number++) {
        snprintf(end, SUFFIX_ROOM, "_%u", number);
    }
    free(name);
    free(real);
    free(folder);
}

// As the file has it. A texture that cannot be read leaves the surface plain.
static km_status read_file(const char *path, bool with_colour, const km_progress *progress, km_mesh *mesh,
                           km_error *error) {
    KM_TRY(with_colour ? km_mesh_read_with_materials(path, progress, mesh, error)
                       : km_mesh_read(path, mesh, error));
    if (mesh->triangle_count == 0) {
        km_mesh_free(mesh);
        return KM_FAIL(error, KM_ERROR_INVALID, "%s has no faces, and each frame needs its own", path);
    }
    bool has_atlas;
    km_error fault;
    if (with_colour && km_atlas_attach(path, mesh, &has_atlas, &fault) != KM_OK) {
        km_notify(progress, KM_NOTICE_WARNING, "%s", fault.message);
    }
    return KM_OK;
}

static void note_colour(km_loose *loose, km_loose_clip *clip, const hints *told, const km_mesh *first) {
    loose->has_colour |= first->colours || first->image_count > 0 || first->material_count > 1;
    km_palette palette = km_palette_create(first);
    for (uint32_t i = 0; i < first->image_count; i++) {
        loose->image_side =
            KM_MAX(loose->image_side, KM_MAX(palette.images[i].width, palette.images[i].height));
    }
    km_palette_free(&palette);
    clip->has_textures = first->image_count > 0;
    clip->flips_v =
        told->knows_v ? told->flips_v : clip->has_textures && first->uvs && km_atlas_is_upside_down(first);
    if (clip->flips_v && !told->knows_v) {
        km_notify(loose->progress, KM_NOTICE_FACT,
                  "Guessed that v runs down the textures of \"%s\", as their seams then match", clip->name);
    }
}

static km_status find_clip(km_loose *loose, const char *source, km_loose_clip *clip, hints *told,
                           km_mesh *first, km_error *error) {
    if (km_is_cache_kind(km_file_kind_of(source))) {
        return KM_FAIL(error, KM_ERROR_INVALID,
                       "%s is a point cache, so it is aligned already; give it to \"kinemesh build\"",
                       source);
    }
    KM_TRY(km_sequence_find(source, 0, loose->progress, &clip->files, error));
    name_clip(loose, source, clip);
    clip->first = loose->frame_count;
    loose->frame_count += clip->files.count;
    KM_TRY(read_hints(&clip->files, told, error));
    clip->studio = told->studio;
    KM_TRY(read_file(clip->files.paths[0], true, loose->progress, first, error));
    loose->vertex_count = KM_MAX(loose->vertex_count, first->vertex_count);
    note_colour(loose, clip, told, first);
    return KM_OK;
}

static void settle_coordinates(km_loose *loose, const km_mesh *firsts) {
    km_coordinates *coordinates = &loose->coordinates;
    float size = km_figure_size(firsts->positions, firsts->vertex_count);
    if (coordinates->unit == 0) {
        coordinates->unit = km_guess_unit(size);
        if (coordinates->unit != 1) {
            km_notify(
                loose->progress, KM_NOTICE_FACT,
                "Guessed that the frames are in %s, so the longest side is %.3g m. If not, give --units",
                km_unit_name(coordinates->unit), size * coordinates->unit);
        }
    }
    loose->height = size * coordinates->unit;
    if (coordinates->up == KM_AXIS_UNKNOWN) {
        km_stance stance = {0};
        for (const km_mesh *first = firsts; first != firsts + loose->clip_count; first++) {
            km_stance_add(&stance, &(km_frames){1, first->vertex_count, first->positions});
        }
        coordinates->up = km_stance_up(stance) == KM_AXIS_Z ? KM_AXIS_Z : KM_AXIS_Y;
        if (coordinates->up == KM_AXIS_Z) {
            km_notify(loose->progress, KM_NOTICE_FACT, "Guessed that Z is up. If not, give --up");
        }
    }
}

static float guess_floor(const km_loose *loose, const km_mesh *firsts) {
    float lowest = INFINITY;
    for (const km_mesh *first = firsts; first != firsts + loose->clip_count; first++) {
        for (uint32_t v = 0; v < first->vertex_count; v++) {
            lowest = fminf(lowest, km_to_world(loose->coordinates, first->positions[v]).y);
        }
    }
    return km_is_sunk(lowest, loose->height) ? lowest : 0;
}

static uint64_t fingerprint_of(const km_loose *loose) {
    uint64_t fingerprint = km_fingerprint(0, &loose->coordinates, sizeof loose->coordinates);
    for (const km_loose_clip *clip = loose->clips; clip != loose->clips + loose->clip_count; clip++) {
        fingerprint =
            km_fingerprint(fingerprint, (uint32_t[]){clip->first, clip->flips_v}, 2 * sizeof(uint32_t));
        for (uint32_t i = 0; i < clip->files.count; i++) {
            fingerprint = km_fingerprint_file(fingerprint, clip->files.paths[i]);
        }
    }
    return fingerprint;
}

// What was given goes before what a clip's manifest says. Two manifests must agree.
static km_status take_hints(km_loose *loose, km_loose_options given, const hints *told, km_error *error) {
    km_loose_options known = given;
    for (uint32_t c = 0; c < loose->clip_count; c++) {
        km_loose_options own = told[c].options;
        known.coordinates.unit = known.coordinates.unit > 0 ? known.coordinates.unit : own.coordinates.unit;
        known.coordinates.up = known.coordinates.up ? known.coordinates.up : own.coordinates.up;
        known.fps = known.fps > 0 ? known.fps : own.fps;
        if ((given.coordinates.unit == 0 && own.coordinates.unit > 0 &&
             own.coordinates.unit != known.coordinates.unit) ||
            (!given.coordinates.up && own.coordinates.up && own.coordinates.up != known.coordinates.up) ||
            (given.fps == 0 && own.fps > 0 && own.fps != known.fps)) {
            return KM_FAIL(error, KM_ERROR_INVALID,
                           "the character.yaml of \"%s\" has other units, up or fps than an earlier clip's; "
                           "all clips must have the same",
                           loose->clips[c].name);
        }
    }
    loose->coordinates = known.coordinates;
    loose->fps = known.fps > 0 ? known.fps : KM_DEFAULT_FPS;
    return KM_OK;
}

static km_status survey(const char *const *sources, km_loose_options options, km_loose *loose, hints *told,
                        km_mesh *firsts, km_error *error) {
    for (uint32_t c = 0; c < loose->clip_count; c++) {
        KM_TRY(find_clip(loose, sources[c], &loose->clips[c], &told[c], &firsts[c], error));
    }
    KM_TRY(take_hints(loose, options, told, error));
    settle_coordinates(loose, firsts);
    if (!(loose->height > 0)) {
        return KM_FAIL(error, KM_ERROR_INVALID, "%s: all its vertices are at one place",
                       km_loose_path(loose, 0));
    }
    loose->floor = told->knows_floor ? told->floor : guess_floor(loose, firsts);
    loose->fingerprint = fingerprint_of(loose);
    return KM_OK;
}

km_status km_loose_open(const char *const *sources, uint32_t count, km_loose_options options,
                        const km_progress *progress, km_loose *loose, km_error *error) {
    *loose = (km_loose){0};
    if (count < 1 || count > KM_MAX_MOTIONS) {
        return KM_FAIL(error, KM_ERROR_LIMIT, "%u clips, but there may be from 1 to %d", count,
                       KM_MAX_MOTIONS);
    }
    *loose = (km_loose){.clip_count = count, .clips = KM_NEW(km_loose_clip, count), .progress = progress};
    hints *told = KM_NEW(hints, count);
    km_mesh *firsts = KM_NEW(km_mesh, count);
    km_status status = survey(sources, options, loose, told, firsts, error);
    for (uint32_t c = 0; c < count; c++) {
        km_mesh_free(&firsts[c]);
    }
    free(firsts);
    free(told);
    if (status != KM_OK) {
        km_loose_close(loose);
    }
    return status;
}

void km_loose_close(km_loose *loose) {
    for (uint32_t c = 0; c < loose->clip_count; c++) {
        km_sequence_free(&loose->clips[c].files);
        free(loose->clips[c].studio);
    }
    free(loose->clips);
    *loose = (km_loose){0};
}

const km_loose_clip *km_loose_clip_of(const km_loose *loose, uint32_t frame) {
    const km_loose_clip *clip = loose->clips + loose->clip_count - 1;
    while (clip->first > frame) {
        clip--;
    }
    return clip;
}

const char *km_loose_path(const km_loose *loose, uint32_t frame) {
    const km_loose_clip *clip = km_loose_clip_of(loose, frame);
    return clip->files.paths[frame - clip->first];
}

km_status km_loose_read(const km_loose *loose, uint32_t frame, bool with_colour, km_loose_frame *read,
                        km_error *error) {
    *read = (km_loose_frame){0};
    const km_loose_clip *clip = km_loose_clip_of(loose, frame);
    km_mesh *mesh = &read->mesh;
    // The first frame's warnings were given on opening, and the others' would repeat them.
    KM_TRY(read_file(km_loose_path(loose, frame), with_colour, NULL, mesh, error));
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        mesh->positions[v] = km_to_world(loose->coordinates, mesh->positions[v]);
    }
    if (clip->flips_v) {
        km_atlas_flip(mesh);
    }
    if (with_colour) {
        read->palette = km_palette_create(mesh);
        read->lacks_texture = clip->has_textures && mesh->image_count == 0;
    }
    return KM_OK;
}

void km_loose_frame_free(km_loose_frame *frame) {
    km_palette_free(&frame->palette);
    km_mesh_free(&frame->mesh);
}
