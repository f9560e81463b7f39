#include "loadtest/tracking/score.h"

#include "base/fail.h"
#include "base/parallel.h"
#include "formats/cache.h"
#include "formats/mesh_file.h"
#include "geometry/box.h"
#include "geometry/nearest.h"
#include "geometry/normals.h"

#include <unistd.h>

enum { DISTANCE_SAMPLES = 8000 };

typedef struct mark {
    float drift, slip; // Metres from the true place, and how much that offset changed since the last frame.
    float to_input, to_truth; // 0 in a frame that is passed over.
} mark;

typedef struct scoring {
    const km_truth *truth;
    km_mesh mesh;
    km_surface_point *pins;
    float *areas;
    const km_frames *true_frames;
    km_frames frames;
    mark *marks;
} scoring;

static km_mesh posed(km_mesh mesh, km_vec3 *positions) {
    mesh.positions = positions;
    return mesh;
}

// From the centres of triangles: vertices alone would flatter a coarse mesh.
static float mean_distance(const km_mesh *from, const km_mesh *to) {
    static const float CENTRE[] = {1 / 3.0f, 1 / 3.0f, 1 / 3.0f};
    km_nearest *surface = km_nearest_create(to->positions, to->triangles, to->triangle_count);
    double sum = 0, total = 0;
    for (size_t t = 0; t < from->triangle_count; t += (from->triangle_count / DISTANCE_SAMPLES) | 1) {
        const uint32_t *corners = from->triangles + 3 * t;
        float area = km_length(km_area_vector(from->positions, corners));
        km_surface_point at = {0};
        km_nearest_point(surface, km_interpolate(from->positions, corners, CENTRE), INFINITY, &at);
        sum += area * at.distance;
        total += area;
    }
    km_nearest_free(surface);
    return (float)(sum / total);
}

static float surface_distance(const km_mesh *aligned, const km_mesh *target) {
    km_box box = km_box_around(target->positions, target->vertex_count);
    return (mean_distance(aligned, target) + mean_distance(target, aligned)) / 2 /
           km_distance(box.low, box.high);
}

static km_vec3 offset_of(const scoring *s, size_t frame, uint32_t vertex) {
    const km_surface_point *pin = &s->pins[vertex];
    const uint32_t *corners = s->truth->source.mesh.triangles + 3 * (size_t)pin->triangle;
    return km_subtract(km_frame(&s->frames, frame)[vertex],
                       km_interpolate(km_frame(s->true_frames, frame), corners, pin->weights));
}

static void mark_frame(void *context, size_t frame) {
    const scoring *s = context;
    mark *m = &s->marks[frame];
    for (uint32_t v = 0; v < s->mesh.vertex_count; v++) {
        km_vec3 offset = offset_of(s, frame, v);
        m->drift += s->areas[v] * km_length(offset);
        m->slip += frame > 0 ? s->areas[v] * km_distance(offset, offset_of(s, frame - 1, v)) : 0;
    }
    if (frame % s->truth->step == 0) {
        km_mesh aligned = posed(s->mesh, km_frame(&s->frames, frame));
        km_mesh true_mesh = posed(s->truth->source.mesh, km_frame(s->true_frames, frame));
        km_mesh input = km_truth_remesh(s->truth, true_mesh.positions);
        m->to_input = surface_distance(&aligned, &input);
        m->to_truth = surface_distance(&aligned, &true_mesh);
        km_mesh_free(&input);
    }
}

static void pin_vertices(scoring *s) {
    const km_mesh *rest = &s->truth->source.mesh;
    km_nearest *surface = km_nearest_create(s->true_frames->positions, rest->triangles, rest->triangle_count);
    s->pins = KM_NEW(km_surface_point, s->mesh.vertex_count);
    s->areas = KM_NEW(float, s->mesh.vertex_count);
    for (uint32_t v = 0; v < s->mesh.vertex_count; v++) {
        km_nearest_point(surface, s->frames.positions[v], INFINITY, &s->pins[v]);
    }
    km_vertex_areas(s->frames.positions, s->mesh.vertex_count, s->mesh.triangles, s->mesh.triangle_count,
                    s->areas);
    km_nearest_free(surface);
}

static km_status read_frames(scoring *s, const char *path, uint32_t most, km_error *error) {
    km_cache cache;
    KM_TRY(km_cache_open(path, &cache, error));
    km_status status = KM_OK;
    if (cache.vertex_count != s->mesh.vertex_count) {
        status = KM_FAIL(error, KM_ERROR_INVALID, "%s: %u vertices, but mesh.obj has %u", path,
                         cache.vertex_count, s->mesh.vertex_count);
    }
    s->frames = km_frames_create(KM_MIN(cache.frame_count, most), cache.vertex_count);
    for (uint32_t f = 0; status == KM_OK && f < s->frames.frame_count; f++) {
        status = km_cache_read(&cache, f, km_frame(&s->frames, f), error);
    }
    km_cache_close(&cache);
    return status;
}

static json_t *summary_of(const mark *marks, size_t count) {
    mark sum = {0};
    float worst = 0, measured = 0;
    for (const mark *m = marks; m != marks + count; m++) {
        sum = (mark){sum.drift + m->drift, sum.slip + m->slip, sum.to_input + m->to_input,
                     sum.to_truth + m->to_truth};
        worst = fmaxf(worst, m->drift);
        measured += m->to_input > 0;
    }
    return json_pack("{sI sf sf sf sf sf}", "frames", (json_int_t)count, "mean_drift",
                     sum.drift / (float)count, "worst_frame_drift", worst, "mean_slip",
                     sum.slip / (float)count, "surface_distance", sum.to_input / fmaxf(measured, 1),
                     "true_surface_distance", sum.to_truth / fmaxf(measured, 1));
}

static json_t *score_clip(scoring *s, const char *name, km_buffer *all_marks) {
    uint32_t count = s->frames.frame_count;
    if (!s->pins) {
        pin_vertices(s);
    }
    s->marks = km_buffer_grow(all_marks, count * sizeof(mark));
    km_parallel_for(count, mark_frame, s);
    json_t *facts = summary_of(s->marks, count), *drifts = json_array();
    for (uint32_t f = 0; f < count; f++) {
        json_array_append_new(drifts, json_real(s->marks[f].drift));
    }
    json_object_set_new(facts, "name", json_string(name));
    json_object_set_new(facts, "drifts", drifts);
    return facts;
}

km_status km_score(const km_truth *truth, const char *folder, json_t **scores, km_error *error) {
    scoring s = {truth};
    km_buffer marks = {0};
    json_t *clips = json_array();
    char *mesh_path = km_format("%s/mesh.obj", folder);
    km_status status = km_mesh_read(mesh_path, &s.mesh, error);
    for (uint32_t c = 0; status == KM_OK && c < truth->source.clip_count; c++) {
        const km_source_clip *clip = &truth->source.clips[c];
        char *path = km_format("%s/%s.pc2", folder, clip->name);
        if (km_truth_frame_count(truth, clip) > 0 && access(path, F_OK) == 0) {
            s.true_frames = &clip->frames;
            status = read_frames(&s, path, km_truth_frame_count(truth, clip), error);
            json_array_append_new(clips, status == KM_OK ? score_clip(&s, clip->name, &marks) : NULL);
            km_frames_free(&s.frames);
        }
        free(path);
    }
    if (status == KM_OK && marks.size == 0) {
        status = KM_FAIL(error, KM_ERROR_INVALID, "%s: no point cache there is named after a clip", folder);
    }
    if (status == KM_OK) {
        *scores = summary_of((const mark *)marks.bytes, marks.size / sizeof(mark));
        json_object_set(*scores, "clips", clips);
    }
    json_decref(clips);
    km_buffer_free(&marks);
    km_mesh_free(&s.mesh);
    free(s.pins);
    free(s.areas);
    free(mesh_path);
    return status;
}
