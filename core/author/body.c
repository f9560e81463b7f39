#include "author/body.h"

#include "base/memory.h"
#include "geometry/weld.h"

static const float GROUND_RANGE = 0.15f; // Of its height.
// A flat thing, such as a cloth, counts as at least this tall for its size.
static const float LEAST_HEIGHT_SHARE = 0.25f, LEAST_HEIGHT = 1e-3f;

// Points are numbered in the order of their first vertices. Returns how many there are.
static uint32_t weld(const km_frames *runs, uint32_t run_count, uint32_t *vertex_points) {
    uint32_t *ranks = KM_NEW(uint32_t, km_weld(runs, run_count, vertex_points)); // From 1.
    uint32_t point_count = 0;
    for (uint32_t v = 0; v < runs[0].vertex_count; v++) {
        uint32_t *rank = &ranks[vertex_points[v]];
        *rank = *rank ? *rank : ++point_count;
        vertex_points[v] = *rank - 1;
    }
    free(ranks);
    return point_count;
}

// In place: no point comes later than its vertex.
static void keep_points(km_frames *frames, const uint32_t *vertex_points, uint32_t point_count) {
    for (size_t f = 0; f < frames->frame_count; f++) {
        for (uint32_t v = 0; v < frames->vertex_count; v++) {
            frames->positions[f * point_count + vertex_points[v]] = km_frame(frames, f)[v];
        }
    }
    frames->vertex_count = point_count;
}

// Quantiles, so that neither crouches nor jumps nor raised arms count.
static void measure_stature(km_body *body, const km_frames *runs, uint32_t run_count) {
    km_buffer lows = {0}, spans = {0};
    for (const km_frames *run = runs; run != runs + run_count; run++) {
        for (uint32_t f = 0; f < run->frame_count; f++) {
            float low = INFINITY, high = -INFINITY;
            for (uint32_t p = 0; p < run->vertex_count; p++) {
                low = KM_MIN(low, km_frame(run, f)[p].y);
                high = KM_MAX(high, km_frame(run, f)[p].y);
            }
            km_buffer_append(&lows, &low, sizeof low);
            km_buffer_append(&spans, &(float){high - low}, sizeof(float));
        }
    }
    size_t count = lows.size / sizeof(float);
    float least = fmaxf(LEAST_HEIGHT_SHARE * body->surface.size, LEAST_HEIGHT);
    body->ground = km_quantile((float *)lows.bytes, count, 0.25f);
    body->height = fmaxf(km_quantile((float *)spans.bytes, count, 0.6f), least);
    body->stands = fabsf(body->ground) < GROUND_RANGE * body->height;
    km_buffer_free(&lows);
    km_buffer_free(&spans);
}

km_body *km_body_create(km_source *source) {
    const km_mesh *mesh = &source->mesh;
    km_body *body = KM_NEW(km_body, 1);
    body->fps = source->fps;
    body->vertex_points = KM_NEW(uint32_t, mesh->vertex_count);
    km_frames *runs = KM_NEW(km_frames, source->clip_count);
    for (uint32_t c = 0; c < source->clip_count; c++) {
        runs[c] = source->clips[c].frames;
    }
    uint32_t point_count = weld(runs, source->clip_count, body->vertex_points);
    for (uint32_t c = 0; c < source->clip_count; c++) {
        keep_points(&source->clips[c].frames, body->vertex_points, point_count);
        runs[c] = source->clips[c].frames;
    }
    uint32_t *triangles = KM_NEW(uint32_t, 3 * (size_t)mesh->triangle_count);
    for (size_t i = 0; i < 3 * (size_t)mesh->triangle_count; i++) {
        triangles[i] = body->vertex_points[mesh->triangles[i]];
    }
    body->surface = km_surface_create(triangles, mesh->triangle_count, runs, source->clip_count);
    body->blender = km_blender_create(&body->surface);
    measure_stature(body, runs, source->clip_count);
    km_sample_by_share(body->surface.areas, point_count, body->sketch_points, KM_SKETCH_POINTS);
    free(triangles);
    free(runs);
    return body;
}

void km_body_free(km_body *body) {
    if (body) {
        km_blender_free(body->blender);
        km_surface_free(&body->surface);
        free(body->vertex_points);
        free(body);
    }
}

km_table km_body_sketch(const km_body *body, const km_frames *frames) {
    km_table sketch = km_table_create(frames->frame_count, KM_SKETCH_SIZE);
    for (uint32_t f = 0; f < frames->frame_count; f++) {
        km_vec3 *row = (km_vec3 *)km_row(sketch, f);
        for (int i = 0; i < KM_SKETCH_POINTS; i++) {
            row[i] = km_scale(km_frame(frames, f)[body->sketch_points[i]], 1 / sqrtf(KM_SKETCH_POINTS));
        }
    }
    return sketch;
}

float km_row_distance_squared(const float *a, const float *b, uint32_t size) {
    enum { LANES = 8 }; // Separate sums, which the compiler may keep in one vector.
    float sums[LANES] = {0}, total = 0;
    uint32_t whole = size - size % LANES;
    for (size_t i = 0; i < whole; i += LANES) {
        for (size_t k = 0; k < LANES; k++) {
            sums[k] += (a[i + k] - b[i + k]) * (a[i + k] - b[i + k]);
        }
    }
    for (uint32_t i = whole; i < size; i++) {
        total += (a[i] - b[i]) * (a[i] - b[i]);
    }
    for (int k = 0; k < LANES; k++) {
        total += sums[k];
    }
    return total;
}
