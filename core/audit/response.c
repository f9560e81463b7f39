#include "audit/audit.h"

#include "base/clock.h"
#include "base/memory.h"
#include "play/trellis.h"

enum { REQUESTS = 200, TIMINGS = 5, PAIRS = 400 };
static const float LONGEST_WAIT = 30; // Seconds.

// The best of a few, which leaves out what other programs took.
static double time_search(const km_sections *data, const km_state *state, uint32_t motion,
                          const float *parameters) {
    double least = INFINITY;
    for (int i = 0; i < TIMINGS; i++) {
        km_layer target = km_layer_create(data, motion, parameters);
        double start = km_clock_seconds();
        km_trellis_search(data, state->layers, state->layer_count, &target, KM_SHORTEST_FADE,
                          KM_LONGEST_FADE);
        least = fmin(least, km_clock_seconds() - start);
    }
    return least;
}

static float seconds_until(km_watch *watch, uint32_t motion) {
    float frame = 1 / watch->character->info.fps, seconds = 0;
    for (; watch->step.motion != motion && seconds < LONGEST_WAIT; seconds += frame) {
        km_player_step(&watch->player, watch->character, frame, &watch->step);
    }
    return seconds;
}

km_response km_audit_response(km_watch *watch) {
    const km_sections *data = &watch->character->data;
    uint32_t motions = data->summary->named_motion_count;
    km_state *state = (km_state *)&watch->player;
    km_random random = {3};
    km_response response = {0};
    float count = 0;
    km_watch_restart(watch);
    for (int tries = 0; count < REQUESTS && tries < 10 * REQUESTS; tries++) {
        km_watch_wait(watch, km_random_between(&random, 0.2f, 3));
        uint32_t motion = km_random_below(&random, motions);
        float parameters[KM_MAX_PARAMETERS];
        km_random_parameters(&data->motions[motion], &random, parameters);
        if (motion == watch->step.motion || km_layer_time_grounded(data, km_top_layer(state), 1) == 0 ||
            !km_watch_ask(watch, motion, parameters)) {
            continue;
        }
        response.search_seconds += (float)time_search(data, state, motion, parameters);
        float seconds = seconds_until(watch, motion);
        response.mean_seconds += seconds;
        response.worst_seconds = fmaxf(response.worst_seconds, seconds);
        count++;
    }
    return count > 0 ? (km_response){response.mean_seconds / count, response.worst_seconds,
                                     response.search_seconds / count}
                     : (km_response){NAN, NAN, NAN};
}

static km_descriptor show_random_pose(km_watch *watch, km_random *random) {
    const km_sections *data = &watch->character->data;
    uint32_t motion = km_random_below(random, data->summary->named_motion_count);
    float parameters[KM_MAX_PARAMETERS];
    km_random_parameters(&data->motions[motion], random, parameters);
    km_layer layer = km_layer_create(data, motion, parameters);
    layer.phase = km_random_between(random, 0, (float)data->motions[motion].phase_count - 1);
    km_watch_show_layer(watch, &layer);
    km_descriptor descriptor = {0};
    km_layer_add_descriptor(data, &layer, layer.phase, 1, &descriptor);
    return descriptor;
}

km_similarity km_audit_similarity(km_watch *watch) {
    uint32_t count = watch->character->info.vertex_count;
    km_random random = {4};
    km_similarity result = {0};
    km_vec3 *first = KM_NEW(km_vec3, count);
    for (int i = 0; i < PAIRS; i++) {
        km_descriptor a = show_random_pose(watch, &random);
        memcpy(first, watch->positions, count * sizeof *first);
        km_descriptor b = show_random_pose(watch, &random);
        float squared = 0;
        for (uint32_t v = 0; v < count; v++) {
            squared += watch->areas[v] * km_distance_squared(first[v], watch->positions[v]);
        }
        float error = fabsf(km_shape_distance(&a, &b) - sqrtf(squared));
        result.mean_distance += sqrtf(squared) / PAIRS;
        result.mean_error += error / PAIRS;
        result.worst_error = fmaxf(result.worst_error, error);
    }
    free(first);
    return result;
}
