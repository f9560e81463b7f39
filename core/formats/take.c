#include "formats/take.h"

#include "base/fail.h"
#include "base/parallel.h"
#include "formats/mesh_file.h"

#include <pthread.h>
#include <stdatomic.h>

// Two ways of cutting the same quads into triangles share at least two thirds of their sides. Meshes whose
// vertices are in different orders share hardly any.
static const float LEAST_SHARED_EDGES = 0.6f;

#define FIXED_TOPOLOGY_ADVICE                                                                                \
    "Export every frame with the same vertices and faces, end the clip before this frame with \"range\", "   \
    "give the frames one connectivity with \"kinemesh align\", or say \"aligned: false\"."
#define SAME_MESH_ADVICE "Export the mesh and its clips from one object, keeping the vertex order."

typedef struct reading {
    const km_take_file *take;
    uint32_t first;
    const km_mesh *mesh;
    km_frames *frames;
    uint32_t face_count; // Of the first frame, as is the fingerprint.
    uint64_t fingerprint;
    pthread_mutex_t lock;
    atomic_uint next_index;
    atomic_uint end_index; // Drops to the earliest failure, so that the message does not depend on timing.
    km_error failure;
} reading;

km_status km_take_file_open(const char *source, uint32_t literal_length, const km_progress *progress,
                            km_take_file *take, km_error *error) {
    km_file_kind kind = km_is_folder(source) ? KM_FILE_OBJ : km_file_kind_of(source);
    *take = (km_take_file){.source = source, .is_cache = km_is_cache_kind(kind)};
    if (km_is_rig_kind(kind)) {
        return KM_FAIL(error, KM_ERROR_INVALID,
                       "%s moves a skeleton; add \"rig:\" with the file that has the character", source);
    }
    if (take->is_cache) {
        KM_TRY(km_cache_open(source, &take->cache, error));
        take->frame_count = take->cache.frame_count;
        return KM_OK;
    }
    KM_TRY(km_sequence_find(source, literal_length, progress, &take->sequence, error));
    take->frame_count = take->sequence.count;
    if (km_is_mesh_kind(km_file_kind_of(take->sequence.paths[0]))) {
        return KM_OK;
    }
    km_take_file_close(take);
    return km_path_exists(source)
               ? KM_FAIL(
                     error, KM_ERROR_INVALID,
                     "%s: this kind of file is not supported; frames come from OBJ, PLY, Draco, PC2 or MDD",
                     source)
               : KM_FAIL(error, KM_ERROR_IO, "%s: no such file or folder", source);
}

void km_take_file_close(km_take_file *take) {
    km_cache_close(&take->cache);
    km_sequence_free(&take->sequence);
}

float km_take_file_fps(const km_take_file *take, float scene_fps) {
    return !take->is_cache ? scene_fps : take->cache.fps > 0 ? take->cache.fps : scene_fps / take->cache.step;
}

static km_status check_vertex_count(uint32_t count, const km_mesh *mesh, km_error *error) {
    return count == mesh->vertex_count
               ? KM_OK
               : KM_FAIL(error, KM_ERROR_INVALID, "%u vertices, but the mesh has %u. " SAME_MESH_ADVICE,
                         count, mesh->vertex_count);
}

static km_status compare_with_mesh(const km_polygons *polygons, const km_mesh *mesh, km_error *error) {
    if (mesh->triangle_count > 0 && km_polygons_shared_edges(polygons, mesh) < LEAST_SHARED_EDGES) {
        return KM_FAIL(error, KM_ERROR_INVALID, "its faces are not those of the mesh. " SAME_MESH_ADVICE);
    }
    return KM_OK;
}

static km_status check_first_frame(reading *r, const km_polygons *polygons, km_error *error) {
    KM_TRY(check_vertex_count(polygons->vertex_count, r->mesh, error));
    r->face_count = polygons->face_count;
    r->fingerprint = km_polygons_fingerprint(polygons);
    return compare_with_mesh(polygons, r->mesh, error);
}

static km_status check_later_frame(const reading *r, const km_polygons *polygons, km_error *error) {
    if (polygons->vertex_count != r->mesh->vertex_count) {
        return KM_FAIL(error, KM_ERROR_INVALID, "%u vertices, but frame %u has %u. " FIXED_TOPOLOGY_ADVICE,
                       polygons->vertex_count, r->first, r->mesh->vertex_count);
    }
    // Some exporters write the faces only once.
    if (polygons->face_count == 0 || km_polygons_fingerprint(polygons) == r->fingerprint) {
        return KM_OK;
    }
    if (r->face_count == 0) {
        return compare_with_mesh(polygons, r->mesh, error);
    }
    return KM_FAIL(
        error, KM_ERROR_INVALID,
        "%sthe connectivity changes: its %u faces are not the %u of frame %u. " FIXED_TOPOLOGY_ADVICE,
        polygons->face_count < r->face_count ? "the file is cut off, or " : "", polygons->face_count,
        r->face_count, r->first);
}

static km_status read_frame(reading *r, uint32_t index, km_polygons *polygons, km_error *error) {
    const char *path = r->take->sequence.paths[r->first + index];
    KM_TRY(km_polygons_read(path, polygons, error));
    km_status status =
        index == 0 ? check_first_frame(r, polygons, error) : check_later_frame(r, polygons, error);
    if (status != KM_OK) {
        km_error_prefix(error, "%s: frame %u", path, r->first + index);
    } else if (r->frames) {
        memcpy(km_frame(r->frames, index), polygons->positions.bytes, polygons->positions.size);
    }
    return status;
}

// One task for each thread, not each frame, so that it can reuse its memory: fresh pages cost as much as
// parsing.
static void read_later_frames(void *context, size_t thread) {
    (void)thread;
    reading *r = context;
    km_polygons polygons = {0};
    for (uint32_t index = r->next_index++; index < r->end_index; index = r->next_index++) {
        km_error error;
        if (read_frame(r, index, &polygons, &error) != KM_OK) {
            pthread_mutex_lock(&r->lock);
            if (index < r->end_index) {
                r->end_index = index;
                r->failure = error;
            }
            pthread_mutex_unlock(&r->lock);
        }
    }
    km_polygons_free(&polygons);
}

static km_status read_sequence(reading *r, uint32_t count, km_error *error) {
    km_polygons polygons = {0};
    km_status status = read_frame(r, r->next_index++, &polygons, error);
    km_polygons_free(&polygons);
    KM_TRY(status);
    km_parallel_for(KM_MIN(km_thread_count(), count - 1), read_later_frames, r);
    if (r->end_index < count) {
        km_error_set(error, r->failure.status, "%s", r->failure.message);
    }
    return r->failure.status;
}

static km_status read_cache(const reading *r, uint32_t count, km_error *error) {
    const km_cache *cache = &r->take->cache;
    km_frames scratch = km_frames_create(1, cache->vertex_count);
    km_status status = KM_OK;
    for (uint32_t f = 0; f < count && status == KM_OK; f++) {
        status =
            km_cache_read(cache, r->first + f, r->frames ? km_frame(r->frames, f) : scratch.positions, error);
    }
    km_frames_free(&scratch);
    return status;
}

km_status km_take_file_read(const km_take_file *take, uint32_t first, uint32_t count, const km_mesh *mesh,
                            km_frames *frames, km_error *error) {
    if (take->is_cache && check_vertex_count(take->cache.vertex_count, mesh, error) != KM_OK) {
        km_error_prefix(error, "%s", take->source);
        return KM_ERROR_INVALID;
    }
    if (frames) {
        *frames = km_frames_create(count, mesh->vertex_count);
    }
    reading r = {.take = take,
                 .first = first,
                 .mesh = mesh,
                 .frames = frames,
                 .lock = PTHREAD_MUTEX_INITIALIZER,
                 .end_index = count};
    km_status status = take->is_cache ? read_cache(&r, count, error) : read_sequence(&r, count, error);
    if (status != KM_OK && frames) {
        km_frames_free(frames);
    }
    return status;
}
