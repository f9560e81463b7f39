#include "formats/source.h"

#include "base/fail.h"
#include "base/notify.h"
#include "formats/bounds.h"
#include "formats/conform.h"
#include "formats/marks.h"
#include "formats/mesh_file.h"
#include "formats/rigs/baker.h"
#include "formats/source_looks.h"
#include "formats/take.h"
#include "formats/unaligned.h"
#include "geometry/simplify.h"

// Rates nearer than this share are one rate, written two ways: 29.97 and 30000/1001.
static const float SAME_RATE = 3e-4f;

// Of a mesh's vertices, those that editing may have left out of every face.
static const float USUAL_LOOSE_SHARE = 0.05f;

typedef struct loading {
    km_manifest *manifest;
    km_take_file *takes; // One for each clip.
    const km_progress *progress;
    km_error *error;
    km_baker *baker; // NULL without a rig.
} loading;

static km_status at_line(const loading *l, uint32_t line, km_status status) {
    return km_manifest_locate(l->manifest, line, status, l->error);
}

static bool is_baked(const loading *l, const km_manifest_clip *clip) {
    return l->baker && km_is_rig_kind(km_file_kind_of(clip->file.path)) && !km_is_folder(clip->file.path);
}

static km_status measure_clip(const loading *l, const km_manifest_clip *clip, km_take_file *take,
                              km_baked_span *span) {
    if (is_baked(l, clip)) {
        return km_baker_measure(l->baker, clip, span);
    }
    KM_TRY(km_take_file_open(clip->file.path, clip->file.literal_length, l->progress, take, l->error));
    *span = (km_baked_span){0, take->frame_count, km_take_file_fps(take, l->manifest->source.fps)};
    return KM_OK;
}

// Settles the clip's range and rate.
static km_status open_clip(const loading *l, km_manifest_clip *clip, km_take_file *take) {
    km_baked_span span = {0};
    KM_TRY(at_line(l, clip->file.line, measure_clip(l, clip, take, &span)));
    if (clip->range_line == 0) {
        clip->first = span.first;
        clip->last = span.frame_count - 1;
    } else if (clip->last >= span.frame_count) {
        return at_line(l, clip->range_line,
                       KM_FAIL(l->error, KM_ERROR_INVALID, "the range ends at %u, but %s has frames 0 to %u",
                               clip->last, clip->file.path, span.frame_count - 1));
    }
    float fps = l->manifest->source.fps;
    clip->fps = clip->fps > 0 ? clip->fps : span.fps;
    clip->fps = fabsf(clip->fps / fps - 1) < SAME_RATE ? fps : clip->fps;
    return KM_OK;
}

// Without "mesh", it is the first frame of the first clip that is not a cache.
static km_status choose_mesh(const loading *l) {
    km_manifest *manifest = l->manifest;
    for (uint32_t i = 0; i < manifest->source.clip_count && !manifest->mesh.path; i++) {
        if (!l->takes[i].is_cache) {
            manifest->mesh = manifest->clips[i].file;
            manifest->mesh.path = km_format("%s", l->takes[i].sequence.paths[manifest->clips[i].first]);
        }
    }
    if (manifest->mesh.path) {
        return KM_OK;
    }
    return at_line(
        l, manifest->clips[0].file.line,
        KM_FAIL(l->error, KM_ERROR_INVALID,
                "%s holds only positions; add \"mesh:\" with the OBJ or PLY file that has its faces",
                manifest->clips[0].file.path));
}

// An OBJ states no counts, so this is the only sign that one ends in the middle of its faces.
static void warn_of_loose_vertices(const loading *l) {
    const km_mesh *mesh = &l->manifest->source.mesh;
    bool *used = KM_NEW(bool, mesh->vertex_count);
    uint32_t loose = mesh->vertex_count;
    for (size_t i = 0; i < 3 * (size_t)mesh->triangle_count; i++) {
        loose -= !used[mesh->triangles[i]];
        used[mesh->triangles[i]] = true;
    }
    free(used);
    if ((float)loose > USUAL_LOOSE_SHARE * (float)mesh->vertex_count) {
        km_notify(l->progress, KM_NOTICE_WARNING,
                  "%s: %u of its %u vertices are in no face; is the file cut off?", l->manifest->mesh.path,
                  loose, mesh->vertex_count);
    }
}

static km_status read_mesh(const loading *l) {
    KM_TRY(choose_mesh(l));
    km_manifest *manifest = l->manifest;
    km_source *source = &manifest->source;
    KM_TRY(at_line(l, manifest->mesh.line,
                   km_mesh_read_with_materials(manifest->mesh.path, l->progress, &source->mesh, l->error)));
    if (source->mesh.triangle_count == 0) {
        return at_line(l, manifest->mesh.line,
                       KM_FAIL(l->error, KM_ERROR_INVALID,
                               "%s has no faces; set \"mesh\" to a file that has them", manifest->mesh.path));
    }
    warn_of_loose_vertices(l);
    return KM_OK;
}

static km_status check_reach_vertices(const loading *l) {
    const km_manifest *manifest = l->manifest;
    const km_source *source = &manifest->source;
    for (uint32_t i = 0; i < source->motion_count; i++) {
        if (source->motions[i].vertex >= source->mesh.vertex_count) {
            return at_line(l, manifest->vertex_lines[i],
                           KM_FAIL(l->error, KM_ERROR_INVALID,
                                   "vertex is %u, but the mesh has vertices 0 to %u",
                                   source->motions[i].vertex, source->mesh.vertex_count - 1));
        }
    }
    return KM_OK;
}

uint32_t km_resampled_count(const km_manifest_clip *clip, float fps) {
    static const double ROUNDING = 1e-3; // Of a frame, so that the last is not lost to a rate's last digit.
    double steps = (double)(clip->last - clip->first) * fps / clip->fps + ROUNDING;
    return (uint32_t)fmin(steps, KM_MAX_POSITIONS) + 1;
}

static km_status check_size(const loading *l) {
    const km_source *source = &l->manifest->source;
    uint64_t frames = 0;
    for (const km_manifest_clip *clip = l->manifest->clips; clip < l->manifest->clips + source->clip_count;
         clip++) {
        frames += KM_MAX(is_baked(l, clip) ? 0 : clip->last - clip->first + 1,
                         km_resampled_count(clip, source->fps));
    }
    if (frames * source->mesh.vertex_count > KM_MAX_POSITIONS) {
        return KM_FAIL(
            l->error, KM_ERROR_LIMIT,
            "%s: %llu frames of %u vertices, but the limit is %d positions; trim the clips with \"range\"",
            l->manifest->path, (unsigned long long)frames, source->mesh.vertex_count, KM_MAX_POSITIONS);
    }
    return KM_OK;
}

static void resample(const km_manifest_clip *clip, float fps, km_frames *frames) {
    km_frames resampled = km_frames_create(km_resampled_count(clip, fps), frames->vertex_count);
    for (uint32_t f = 0; f < resampled.frame_count; f++) {
        km_frames_sample(frames, (float)((double)f * clip->fps / fps), km_frame(&resampled, f));
    }
    km_frames_free(frames);
    *frames = resampled;
}

static km_status read_clip(const loading *l, uint32_t index) {
    const km_manifest_clip *wanted = &l->manifest->clips[index];
    km_source *source = &l->manifest->source;
    km_source_clip *clip = &source->clips[index];
    clip->first_frame = wanted->first;
    if (is_baked(l, wanted)) {
        return at_line(l, wanted->file.line,
                       km_baker_bake(l->baker, index, km_resampled_count(wanted, source->fps)));
    }
    KM_TRY(at_line(l, wanted->file.line,
                   km_take_file_read(&l->takes[index], wanted->first, wanted->last - wanted->first + 1,
                                     &source->mesh, &clip->frames, l->error)));
    km_take_file_close(&l->takes[index]);
    if (wanted->fps != source->fps) {
        km_notify(l->progress, KM_NOTICE_FACT, "Clip \"%s\" is resampled from %g to %g frames a second",
                  clip->name, wanted->fps, source->fps);
        resample(wanted, source->fps, &clip->frames);
    }
    return KM_OK;
}

// Each of `marks` points at a vertex's number, and is kept up to date.
static bool simplify(km_source *source, km_frames *const *runs, uint32_t budget, uint32_t *const *marks,
                     uint32_t count) {
    uint32_t *vertices = KM_NEW(uint32_t, count);
    for (uint32_t i = 0; i < count; i++) {
        vertices[i] = *marks[i];
    }
    bool is_left = km_simplify(&source->mesh, runs, source->clip_count, budget, vertices, count);
    for (uint32_t i = 0; i < count; i++) {
        *marks[i] = vertices[i];
    }
    free(vertices);
    return is_left;
}

static km_status keep_to_budget(const loading *l) {
    km_source *source = &l->manifest->source;
    uint32_t before = source->mesh.vertex_count, budget = l->manifest->max_vertices;
    if (budget == 0 || before <= budget) {
        return KM_OK;
    }
    km_frames *runs[KM_MAX_CLIPS];
    for (uint32_t i = 0; i < source->clip_count; i++) {
        runs[i] = &source->clips[i].frames;
    }
    uint32_t **marks = KM_NEW(uint32_t *, source->motion_count + km_mark_count(source)), count = 0;
    for (; count < source->motion_count; count++) {
        marks[count] = &source->motions[count].vertex;
    }
    for (size_t i = 0; i < km_mark_count(source); i++) {
        km_mark *mark = (km_mark *)source->marks.bytes + i;
        marks[count] = &mark->index;
        count += mark->kind != KM_MARK_EXAMPLE;
    }
    bool is_left = simplify(source, runs, budget, marks, count);
    free((void *)marks);
    if (!is_left) {
        return at_line(l, l->manifest->max_vertices_line,
                       KM_FAIL(l->error, KM_ERROR_INVALID,
                               "no triangle is left within %u vertices; raise max_vertices", budget));
    }
    km_notify(l->progress, KM_NOTICE_FACT, "Simplified from %u to %u vertices", before,
              source->mesh.vertex_count);
    return KM_OK;
}

// Every clip is opened before any is read, so that a wrong name or a size beyond the limit is refused at
// once.
static km_status load(const loading *l) {
    uint32_t count = l->manifest->source.clip_count;
    KM_TRY(l->baker ? km_baker_open(l->baker) : KM_OK);
    for (uint32_t i = 0; i < count; i++) {
        KM_TRY(open_clip(l, &l->manifest->clips[i], &l->takes[i]));
    }
    km_source *source = &l->manifest->source;
    if (source->is_unaligned) {
        for (uint32_t i = 0; i < count; i++) {
            source->clips[i].mesh_count = km_resampled_count(&l->manifest->clips[i], source->fps);
        }
        KM_TRY(km_source_find_looks(l->manifest, l->takes, l->progress, l->error));
        return km_unaligned_read(l->manifest, l->takes, l->progress, l->error);
    }
    KM_TRY(l->baker ? KM_OK : read_mesh(l));
    KM_TRY(check_reach_vertices(l));
    KM_TRY(check_size(l));
    KM_TRY(km_source_find_looks(l->manifest, l->takes, l->progress, l->error));
    km_notify(l->progress, KM_NOTICE_STEP, "Reading %u clip%s", count, count == 1 ? "" : "s");
    for (uint32_t i = 0; i < count; i++) {
        KM_TRY(read_clip(l, i));
    }
    KM_TRY(km_marks_check(l->manifest, l->error));
    KM_TRY(km_conform(l->manifest, l->progress, l->error));
    KM_TRY(keep_to_budget(l));
    km_marks_settle(l->manifest, l->progress);
    return KM_OK;
}

km_status km_manifest_load_files(km_manifest *manifest, const km_progress *progress, km_error *error) {
    uint32_t count = manifest->source.clip_count;
    km_baker baker = {manifest, progress, error};
    loading l = {manifest, KM_NEW(km_take_file, count), progress, error, manifest->has_rig ? &baker : NULL};
    km_status status = load(&l);
    km_baker_close(&baker);
    for (uint32_t i = 0; i < count; i++) {
        km_take_file_close(&l.takes[i]);
        manifest->source.clips[i].coordinates = manifest->clips[i].file.coordinates;
    }
    manifest->source.floor = manifest->floor;
    free(l.takes);
    return status;
}

km_status km_source_load(const char *path, const km_progress *progress, km_source *source, km_error *error) {
    *source = (km_source){0};
    km_manifest manifest;
    km_status status = km_manifest_read(path, &manifest, error);
    if (status == KM_OK) {
        status = km_manifest_load_files(&manifest, progress, error);
    }
    *source = km_manifest_release(&manifest);
    if (status != KM_OK) {
        km_source_free(source);
    }
    return status;
}

void km_source_free(km_source *source) {
    for (uint32_t i = 0; i < source->clip_count; i++) {
        km_source_clip *clip = &source->clips[i];
        km_frames_free(&clip->frames);
        for (uint32_t f = 0; clip->meshes && f < clip->mesh_count; f++) {
            km_mesh_free(&clip->meshes[f]);
        }
        free(clip->meshes);
        for (uint32_t k = 0; k < clip->look_count; k++) {
            free(clip->looks[k].path);
        }
        free(clip->looks);
        free(clip->studio);
    }
    km_mesh_free(&source->mesh);
    free(source->clips);
    free(source->motions);
    free(source->rules);
    km_buffer_free(&source->marks);
    free(source->graph.removals);
    *source = (km_source){0};
}
