#include "loadtest/tracking/ablation.h"

#include "capture/align/flow.h"
#include "geometry/box.h"
#include "geometry/nearest.h"

enum { ALL_TERMS, NO_PROXIMITY, NO_NORMAL, NO_COLOUR, NO_FLOW, TRIAL_COUNT };
static const char *const NAMES[TRIAL_COUNT] = {"all_terms", "without_proximity", "without_normal",
                                               "without_colour", "without_flow"};

static km_volume volume_of(const km_truth *truth, const km_vec3 *positions, float height) {
    km_loose_frame frame = {km_truth_remesh(truth, positions)};
    frame.palette = km_palette_create(&frame.mesh);
    km_volume volume = km_volume_create(&frame, height);
    km_loose_frame_free(&frame);
    return volume;
}

static km_vec3 *true_flow(const km_mesh *rest, const km_vec3 *before, const km_vec3 *after,
                          const km_volume *volume) {
    km_nearest *surface = km_nearest_create(before, rest->triangles, rest->triangle_count);
    km_vec3 *flow = KM_NEW(km_vec3, volume->count);
    for (uint32_t i = 0; i < volume->count; i++) {
        km_surface_point at = {0};
        km_nearest_point(surface, volume->spots[i].position, INFINITY, &at);
        flow[i] = km_subtract(km_interpolate(after, rest->triangles + 3 * (size_t)at.triangle, at.weights),
                              at.position);
    }
    km_nearest_free(surface);
    return flow;
}

static void add_errors(const km_truth *truth, const km_frames *frames, uint32_t frame, double *sums) {
    const km_vec3 *before = km_frame(frames, frame), *after = km_frame(frames, frame + 1);
    float height = km_figure_size(frames->positions, frames->vertex_count);
    km_volume from = volume_of(truth, before, height), to = volume_of(truth, after, height);
    km_vec3 *expected = true_flow(&truth->source.mesh, before, after, &from);
    for (int trial = 0; trial < TRIAL_COUNT; trial++) {
        km_flow_options options = km_align_defaults().flow;
        options.proximity *= trial != NO_PROXIMITY;
        options.normal *= trial != NO_NORMAL;
        options.colour *= trial != NO_COLOUR;
        km_vec3 *flow = trial == NO_FLOW ? KM_NEW(km_vec3, from.count) : km_flow_between(&from, &to, options);
        for (uint32_t i = 0; i < from.count; i++) {
            sums[trial] += km_distance(flow[i], expected[i]) / (double)from.count;
        }
        free(flow);
    }
    free(expected);
    km_volume_free(&from);
    km_volume_free(&to);
}

json_t *km_flow_errors(const km_truth *truth) {
    double sums[TRIAL_COUNT] = {0};
    json_int_t pairs = 0;
    for (const km_source_clip *clip = truth->source.clips;
         clip != truth->source.clips + truth->source.clip_count; clip++) {
        for (uint32_t frame = 0; frame + 1 < km_truth_frame_count(truth, clip);
             frame += truth->step, pairs++) {
            add_errors(truth, &clip->frames, frame, sums);
        }
    }
    json_t *errors = json_pack("{sI}", "pairs", pairs);
    for (int trial = 0; pairs > 0 && trial < TRIAL_COUNT; trial++) {
        json_object_set_new(errors, NAMES[trial], json_real(sums[trial] / (double)pairs));
    }
    return errors;
}
