#include "formats/source_looks.h"

#include "base/fail.h"
#include "base/file.h"
#include "base/notify.h"
#include "formats/atlas.h"
#include "formats/mesh_file.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

enum { SAMPLES = 6 }; // Of a mesh sequence's frames, to tell whether its colours change.

typedef struct search {
    km_manifest *manifest;
    const km_take_file *takes;
    const km_progress *progress;
    km_error *error;
} search;

km_status km_painted_frame_read(const char *path, km_mesh *mesh, km_error *error) {
    KM_TRY(km_mesh_read_with_materials(path, NULL, mesh, error));
    km_atlas_attach(path, mesh, &(bool){false}, NULL);
    return KM_OK;
}

// 0 if the frame has no colour, or cannot be read: reading the clip tells of that.
static uint64_t paint_fingerprint(const char *path) {
    km_mesh mesh;
    if (km_painted_frame_read(path, &mesh, NULL) != KM_OK) {
        return 0;
    }
    uint64_t hash = mesh.colours ? XXH3_64bits(mesh.colours, 4 * (size_t)mesh.vertex_count) : 0;
    for (uint32_t i = 0; mesh.uvs && i < mesh.image_count; i++) {
        hash = XXH3_64bits_withSeed(mesh.images[i].bytes, mesh.images[i].size, hash);
        hash = XXH3_64bits_withSeed(mesh.uvs, 2 * sizeof(float) * mesh.uv_count, hash);
    }
    km_mesh_free(&mesh);
    return hash;
}

// Marks the clips whose frames have colour, and tells whether that differs anywhere among them. Two frames
// without any are enough to tell that a clip has none.
static bool paint_changes(const search *s, bool *is_painted) {
    uint64_t first = 0;
    bool changes = false;
    for (uint32_t c = 0; c < s->manifest->source.clip_count; c++) {
        const km_manifest_clip *clip = &s->manifest->clips[c];
        uint32_t span = clip->last - clip->first, count = KM_MIN(span + 1, SAMPLES);
        for (uint32_t i = 0; s->takes[c].sequence.count > 0 && !clip->textures.path && i < count &&
                             (is_painted[c] ? !changes : i < 2);
             i++) {
            uint32_t frame = clip->first + (uint32_t)((uint64_t)span * i / KM_MAX(count - 1, 1));
            uint64_t hash = paint_fingerprint(s->takes[c].sequence.paths[frame]);
            first = first ? first : hash;
            changes |= hash && hash != first;
            is_painted[c] |= hash != 0;
        }
    }
    return changes;
}

// Looks are never made up, so a faster clip gives its nearest frames and a slower one shows some twice.
static void choose_frames(const km_source *source, const km_manifest_clip *wanted, km_source_clip *clip) {
    double pace = (double)wanted->fps / source->fps;
    uint32_t frames = km_resampled_count(wanted, source->fps);
    clip->looks_per_frame = source->is_unaligned ? 1 : (float)fmin(pace, 1);
    clip->look_count = (uint32_t)lroundf((float)(frames - 1) * clip->looks_per_frame) + 1;
    clip->looks = KM_NEW(km_source_look, clip->look_count);
    for (uint32_t k = 0; k < clip->look_count; k++) {
        uint32_t offset = (uint32_t)lround(k * (source->is_unaligned ? pace : fmax(pace, 1)));
        offset = KM_MIN(offset, wanted->last - wanted->first);
        clip->looks[k] =
            (km_source_look){.file_frame = wanted->first + offset, .time = (float)(offset / pace)};
    }
}

// The number that the first frame's image has, or would have if it were there.
static int64_t first_number(const int64_t *numbers, uint32_t count, uint32_t frame_count) {
    int64_t last = numbers[count - 1];
    return count >= frame_count || last > frame_count ? numbers[0] : last == frame_count && numbers[0] > 0;
}

static int compare_numbers(const void *a, const void *b) {
    return (*(const int64_t *)a > *(const int64_t *)b) - (*(const int64_t *)a < *(const int64_t *)b);
}

// Images that are as many as the frames go in order. Else their numbers say whose they are, so that one which
// is missing does not shift the rest.
static void match_textures(const km_take_file *take, const km_sequence *images, km_source_clip *clip) {
    int64_t *numbers = km_sequence_numbers(images),
            *own = take->is_cache || take->sequence.count == 0 ? NULL : km_sequence_numbers(&take->sequence);
    bool shares_numbers =
        own && numbers[0] >= own[0] && numbers[images->count - 1] <= own[take->frame_count - 1];
    int64_t first = first_number(numbers, images->count, take->frame_count);
    for (km_source_look *look = clip->looks; look != clip->looks + clip->look_count; look++) {
        int64_t number = shares_numbers ? own[look->file_frame] : first + look->file_frame;
        const int64_t *found = images->count == take->frame_count
                                   ? numbers + look->file_frame
                                   : bsearch(&number, numbers, images->count, sizeof number, compare_numbers);
        look->path = found ? km_format("%s", images->paths[found - numbers]) : NULL;
    }
    free(own);
    free(numbers);
}

static void warn_of_missing(const search *s, const char *textures, const km_source_clip *clip) {
    uint32_t missing = 0, first = 0;
    for (uint32_t k = 0; k < clip->look_count; k++) {
        first = missing == 0 ? clip->looks[k].file_frame : first;
        missing += !clip->looks[k].path;
    }
    if (missing > 0) {
        km_notify(
            s->progress, KM_NOTICE_WARNING,
            "%s has no texture for frame %u of \"%s\" (%u missing in all), so the surface is plain there",
            textures, first, clip->name, missing);
    }
}

static km_status list_images(const km_manifest_file *textures, km_sequence *images, km_error *error) {
    KM_TRY(km_image_sequence_find(textures->path, textures->literal_length, NULL, images, error));
    if (km_path_exists(images->paths[0])) {
        return KM_OK;
    }
    km_sequence_free(images);
    return KM_FAIL(error, KM_ERROR_IO, "%s: no such file or folder", textures->path);
}

static km_status find_textures(const search *s, uint32_t index) {
    const km_manifest_file *textures = &s->manifest->clips[index].textures;
    km_source *source = &s->manifest->source;
    km_source_clip *clip = &source->clips[index];
    if (source->is_unaligned || s->takes[index].frame_count == 0) {
        return KM_FAIL(s->error, KM_ERROR_INVALID,
                       "\"textures\" is only for point caches and aligned mesh sequences; %s",
                       source->is_unaligned ? "each unaligned frame names its own"
                                            : "a rig's animation has none");
    }
    if (!source->mesh.uvs) {
        return KM_FAIL(s->error, KM_ERROR_INVALID, "\"textures\" needs a mesh with UVs, and %s has none",
                       s->manifest->mesh.path);
    }
    km_sequence images;
    km_error trouble;
    clip->paint = KM_PAINT_IMAGES;
    if (list_images(textures, &images, &trouble) != KM_OK) {
        km_notify(s->progress, KM_NOTICE_WARNING, "%s; \"%s\" gets a plain surface", trouble.message,
                  clip->name);
        return KM_OK;
    }
    if (images.count > s->takes[index].frame_count) {
        km_notify(s->progress, KM_NOTICE_WARNING, "%s has %u textures, but \"%s\" has only %u frames",
                  textures->path, images.count, clip->name, s->takes[index].frame_count);
    }
    match_textures(&s->takes[index], &images, clip);
    km_sequence_free(&images);
    warn_of_missing(s, textures->path, clip);
    return KM_OK;
}

static void find_studio_frames(const km_manifest_clip *wanted, const km_take_file *take,
                               km_source_clip *clip) {
    int64_t *numbers =
        !wanted->studio_frame_line && take->sequence.count ? km_sequence_numbers(&take->sequence) : NULL;
    for (km_source_look *look = clip->looks; look != clip->looks + clip->look_count; look++) {
        int64_t frame =
            numbers ? numbers[look->file_frame] : (int64_t)wanted->studio_frame + look->file_frame;
        look->studio_frame = (uint32_t)KM_MIN(frame, UINT32_MAX);
    }
    free(numbers);
}

static km_status find_clip_looks(const search *s, uint32_t index, bool is_painted) {
    const km_manifest_clip *wanted = &s->manifest->clips[index];
    km_source_clip *clip = &s->manifest->source.clips[index];
    const km_take_file *take = &s->takes[index];
    const char *studio = wanted->studio.path ? wanted->studio.path : s->manifest->studio.path;
    if (!wanted->textures.path && !is_painted && !studio) {
        return KM_OK;
    }
    choose_frames(&s->manifest->source, wanted, clip);
    if (studio) {
        clip->studio = km_format("%s", studio);
        find_studio_frames(wanted, take, clip);
    }
    for (uint32_t k = 0; is_painted && k < clip->look_count; k++) {
        clip->paint = KM_PAINT_MESHES;
        clip->looks[k].path = km_format("%s", take->sequence.paths[clip->looks[k].file_frame]);
    }
    return wanted->textures.path
               ? km_manifest_locate(s->manifest, wanted->textures.line, find_textures(s, index), s->error)
               : KM_OK;
}

km_status km_source_find_looks(km_manifest *manifest, const km_take_file *takes, const km_progress *progress,
                               km_error *error) {
    search s = {manifest, takes, progress, error};
    bool *is_painted = KM_NEW(bool, manifest->source.clip_count);
    bool changes = !manifest->source.is_unaligned && paint_changes(&s, is_painted);
    km_status status = KM_OK;
    for (uint32_t c = 0; c < manifest->source.clip_count && status == KM_OK; c++) {
        status = find_clip_looks(&s, c, changes && is_painted[c]);
    }
    free(is_painted);
    return status;
}
