#include "tests/align/takes.h"

#include "formats/cache.h"
#include "geometry/nearest.h"
#include "tests/capture/loose_clips.h"

km_mesh take_frame(const take *t, uint32_t frame) {
    km_mesh mesh = test_figure(t->phase + t->phase_step * (float)frame);
    test_add_spindle(&mesh, (km_vec3){0, 1.2f, 0.05f}, (km_vec3){0, 1.2f, 0.4f},
                     0.09f); // Tells front from back.
    test_move(&mesh, t->degrees, t->start);
    return mesh;
}

const char *take_write(const take *t) {
    for (uint32_t f = 0; f < t->frames; f++) {
        km_mesh figure = take_frame(t, f), loose = test_remesh(&figure, 0.015f);
        test_write_frame(t->name, f, &loose);
        km_mesh_free(&figure);
        km_mesh_free(&loose);
    }
    return test_path(t->name);
}

json_t *facts_of(test_process process) {
    test_expect_status(&process, 0);
    json_t *facts = json_load_file(process.out_path, 0, NULL);
    require(facts);
    return facts;
}

km_frames aligned_frames(const char *folder, const char *name) {
    char *path = km_format("%s/%s.pc2", test_path(folder), name);
    km_cache cache;
    km_error error;
    assert_ok(km_cache_open(path, &cache, &error), error);
    km_frames frames = km_frames_create(cache.frame_count, cache.vertex_count);
    for (uint32_t f = 0; f < frames.frame_count; f++) {
        assert_ok(km_cache_read(&cache, f, km_frame(&frames, f), &error), error);
    }
    km_cache_close(&cache);
    free(path);
    return frames;
}

static km_surface_point *pin_to(const km_mesh *figure, const km_frames *frames) {
    km_nearest *surface = km_nearest_create(figure->positions, figure->triangles, figure->triangle_count);
    km_surface_point *pins = KM_NEW(km_surface_point, frames->vertex_count);
    for (uint32_t v = 0; v < frames->vertex_count; v++) {
        require(km_nearest_point(surface, frames->positions[v], INFINITY, &pins[v]));
    }
    km_nearest_free(surface);
    return pins;
}

float worst_drift(const char *folder, const take *takes, size_t count) {
    km_surface_point *pins = NULL;
    float worst = 0;
    for (const take *t = takes; t != takes + count; t++) {
        km_frames frames = aligned_frames(folder, t->name);
        assert_int_equal(frames.frame_count, t->frames);
        for (uint32_t f = 0; f < t->frames; f++) {
            km_mesh figure = take_frame(t, f);
            pins = pins ? pins : pin_to(&figure, &frames);
            float sum = 0;
            for (uint32_t v = 0; v < frames.vertex_count; v++) {
                const uint32_t *corners = figure.triangles + 3 * (size_t)pins[v].triangle;
                sum += km_distance(km_frame(&frames, f)[v],
                                   km_interpolate(figure.positions, corners, pins[v].weights));
            }
            worst = KM_MAX(worst, sum / (float)frames.vertex_count);
            km_mesh_free(&figure);
        }
        km_frames_free(&frames);
    }
    free(pins);
    return worst;
}
