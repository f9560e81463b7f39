#include "author/warp.h"

#include "base/memory.h"
#include "base/parallel.h"

// A clip is compared at this many moments for each phase, and a phase takes from SLOWEST to FASTEST of them.
enum { MOMENTS = 4, SLOWEST = 1, FASTEST = 12 };
// Against differences of pose, which are scaled so that each clip's own movement is 1.
static const float CONTACT_WEIGHT = 0.6f, DEPARTURE_WEIGHT = 4;
// The cost of running at twice or half the pace. A gait must keep its rhythm; a wind-up may take any time.
static const float LOOP_STIFFNESS = 1, ACTION_STIFFNESS = 0.15f;
static const float WARP_SMOOTHING = 0.06f; // Seconds. A sudden change of pace is a jolt.
static const float LEAST_MOVEMENT = 0.01f; // Of the body's height.

typedef struct job {
    km_reel *reels;
    km_table *moments; // For each reel, its features at MOMENTS evenly spaced times a phase.
    float **paths;     // For each reel, its moment at each of the reference's phases.
    float *phases;
    uint32_t phase_count, reference;
} job;

// Steps from the first pose to the last, or round to the first again.
static uint32_t steps_of(bool loops, uint32_t pose_count) {
    return loops ? pose_count : pose_count - 1;
}

// Two reaches may go opposite ways, but they are furthest from their start at the same moment.
static void add_departures(km_table features) {
    uint32_t column = features.columns - 1;
    float furthest = 1e-6f;
    for (uint32_t i = 0; i < features.rows; i++) {
        float *row = km_row(features, i);
        row[column] = sqrtf(km_row_distance_squared(row, features.values, KM_SKETCH_SIZE));
        furthest = fmaxf(furthest, row[column]);
    }
    for (uint32_t i = 0; i < features.rows; i++) {
        km_row(features, i)[column] *= DEPARTURE_WEIGHT / furthest;
    }
}

// Each pose against the clip's mean, in units of its movement, so that a stroll compares with a sprint.
static km_table features_of(const km_body *body, const km_feet *feet, const km_reel *reel) {
    km_table sketch = km_body_sketch(body, &reel->poses);
    km_table features = km_table_create(sketch.rows, KM_SKETCH_SIZE + feet->count + 1);
    km_table_centre(sketch);
    float variance = 0;
    for (size_t i = 0; i < (size_t)sketch.rows * KM_SKETCH_SIZE; i++) {
        variance += sketch.values[i] * sketch.values[i] / (float)sketch.rows;
    }
    float movement = hypotf(sqrtf(variance), LEAST_MOVEMENT * body->height);
    for (uint32_t i = 0; i < sketch.rows; i++) {
        float *row = km_row(features, i);
        for (int k = 0; k < KM_SKETCH_SIZE; k++) {
            row[k] = km_row(sketch, i)[k] / movement;
        }
        for (uint32_t f = 0; f < feet->count; f++) {
            float before = km_reel_contact(reel, feet, km_reel_step(reel, i, -1), f);
            row[KM_SKETCH_SIZE + f] = CONTACT_WEIGHT * (before + km_reel_contact(reel, feet, i, f)) / 2;
        }
    }
    if (!reel->loops) {
        add_departures(features);
    }
    free(sketch.values);
    return features;
}

static km_table moments_of(km_table features, const km_reel *reel, uint32_t phase_count) {
    uint32_t last = MOMENTS * steps_of(reel->loops, phase_count);
    km_table moments = km_table_create(last + 1, features.columns);
    for (uint32_t m = 0; m <= last; m++) {
        float time = (float)m / (float)last * (float)steps_of(reel->loops, features.rows),
              part = time - floorf(time);
        const float *from = km_row(features, km_reel_step(reel, 0, (int)time));
        const float *to = km_row(features, km_reel_step(reel, 0, (int)time + 1));
        for (uint32_t k = 0; k < features.columns; k++) {
            km_row(moments, m)[k] = from[k] + (to[k] - from[k]) * part;
        }
    }
    return moments;
}

// costs[phase][moment], for the reference's phases and another clip's moments.
static km_table costs_between(km_table reference, km_table other, uint32_t moment_step) {
    km_table costs = km_table_create(reference.rows / MOMENTS + 1, (other.rows - 1) / moment_step + 1);
    for (uint32_t p = 0; p < costs.rows; p++) {
        for (uint32_t m = 0; m < costs.columns; m++) {
            km_row(costs, p)[m] = km_row_distance_squared(km_row(reference, p * MOMENTS),
                                                          km_row(other, m * moment_step), other.columns);
        }
    }
    return costs;
}

// The start that suits an even pace best, and its cost.
static float best_even_start(km_table costs, bool loops, uint32_t *best_start) {
    uint32_t steps = costs.rows - 1, period = costs.columns - 1;
    float least = INFINITY;
    for (uint32_t start = 0; start < (loops ? period : 1); start++) {
        float sum = 0;
        for (uint32_t p = 0; p < steps; p++) {
            sum += km_row(costs, p)[(start + p * (period / steps)) % period];
        }
        if (sum < least) {
            least = sum;
            *best_start = start;
        }
    }
    return least;
}

// The clip that is most like all the others.
static uint32_t medoid(const job *j, uint32_t count) {
    float *totals = KM_NEW(float, count);
    uint32_t best = 0, start = 0;
    for (uint32_t a = 0; a < count; a++) {
        for (uint32_t b = a + 1; b < count; b++) {
            km_table costs = costs_between(j->moments[a], j->moments[b], MOMENTS);
            float cost = best_even_start(costs, j->reels->loops, &start);
            totals[a] += cost;
            totals[b] += cost;
            free(costs.values);
        }
        best = totals[a] < totals[best] ? a : best;
    }
    free(totals);
    return best;
}

// The cheapest way through all the moments from `start`. Fills in the moment of each phase, and returns the
// cost.
static float cheapest_path(km_table costs, bool loops, uint32_t start, float *path) {
    km_table totals = km_table_create(costs.rows, costs.columns);
    uint8_t *paces = KM_NEW(uint8_t, (size_t)costs.rows * costs.columns);
    uint32_t last = costs.columns - 1;
    float pace_costs[FASTEST + 1] = {0};
    for (int pace = SLOWEST; pace <= FASTEST; pace++) {
        pace_costs[pace] =
            (loops ? LOOP_STIFFNESS : ACTION_STIFFNESS) * powf(log2f((float)pace / MOMENTS), 2);
    }
    for (uint32_t p = 0; p < costs.rows; p++) {
        for (uint32_t m = 0; m <= last; m++) {
            float least = p == 0 && m == 0 ? 0 : INFINITY;
            for (uint32_t pace = SLOWEST; p > 0 && pace <= KM_MIN(m, FASTEST); pace++) {
                float total = km_row(totals, p - 1)[m - pace] + pace_costs[pace];
                if (total < least) {
                    least = total;
                    paces[(size_t)p * costs.columns + m] = (uint8_t)pace;
                }
            }
            km_row(totals, p)[m] = least + km_row(costs, p)[loops ? (start + m) % last : m];
        }
    }
    for (uint32_t p = costs.rows, m = last; p-- > 0; m -= paces[(size_t)p * costs.columns + m]) {
        path[p] = (float)(start + m);
    }
    float cost = km_row(totals, costs.rows - 1)[last];
    free(totals.values);
    free(paces);
    return cost;
}

// The moment of each phase, and for a loop that of the first again.
static float *find_path(km_table costs, bool loops) {
    enum { STARTS_EACH_WAY = 6, START_SPACING = 64 }; // A tenth of the cycle, in all.
    uint32_t even = 0, period = costs.columns - 1;
    best_even_start(costs, loops, &even);
    float *best = KM_NEW(float, costs.rows), *path = KM_NEW(float, costs.rows), least = INFINITY;
    for (int k = loops ? -STARTS_EACH_WAY : 0; k <= (loops ? STARTS_EACH_WAY : 0); k++) {
        uint32_t start = km_phase_step(even, k * (int)period / START_SPACING, period, true);
        float cost = cheapest_path(costs, loops, start, path);
        if (cost < least) {
            least = cost;
            memcpy(best, path, costs.rows * sizeof *path);
        }
    }
    free(path);
    return best;
}

static void smooth_path(float *path, uint32_t steps, bool loops, float deviation) {
    for (uint32_t p = 0; p <= steps; p++) {
        path[p] -= (float)(p * MOMENTS);
    }
    km_smooth(path, loops ? steps : steps + 1, loops, deviation);
    path[steps] = path[0];
    for (uint32_t p = 0; p <= steps; p++) {
        path[p] += (float)(p * MOMENTS);
    }
}

static void sample(const km_frames *frames, bool loops, float time, km_vec3 *positions) {
    (loops ? km_frames_sample_loop : km_frames_sample)(frames, time, positions);
}

// `times` are in the reel's poses. The root is sampled on the same spline as they are, so that feet stay put.
static km_reel resample(const km_reel *reel, const float *times, uint32_t phase_count) {
    uint32_t count = reel->poses.frame_count;
    km_stride total = km_reel_total(reel);
    km_vec3 mean = km_scale((km_vec3){total.x, total.turn, total.z}, 1 / (float)count), from, to;
    km_frames lead = km_frames_create(count, 1); // How far the root is ahead of an even pace.
    for (uint32_t i = 1; i < count; i++) {
        km_stride s = reel->strides[i - 1];
        lead.positions[i] = km_add(lead.positions[i - 1], km_subtract((km_vec3){s.x, s.turn, s.z}, mean));
    }
    km_reel warped = km_reel_create(reel->loops, phase_count, reel->poses.vertex_count);
    warped.strides[phase_count - 1] = reel->strides[count - 1];
    for (uint32_t p = 0; p < phase_count; p++) {
        sample(&reel->poses, reel->loops, times[p], km_frame(&warped.poses, p));
        warped.origins[p] = reel->origins[km_reel_step(reel, 0, (int)lroundf(times[p]))];
    }
    for (uint32_t p = 0; p < steps_of(reel->loops, phase_count); p++) {
        float poses = fmaxf(times[p + 1] - times[p], 0.01f);
        sample(&lead, reel->loops, times[p], &from);
        sample(&lead, reel->loops, times[p + 1], &to);
        km_vec3 step = km_add_scaled(km_subtract(to, from), mean, poses);
        warped.strides[p] = (km_stride){poses * reel->strides[0].seconds, step.x, step.z, step.y, 0};
    }
    km_frames_free(&lead);
    return warped;
}

static void match_reel(void *context, size_t index) {
    const job *j = context;
    const km_reel *reel = &j->reels[index];
    km_table costs = costs_between(j->moments[j->reference], j->moments[index], 1);
    j->paths[index] = find_path(costs, reel->loops);
    smooth_path(j->paths[index], costs.rows - 1, reel->loops, WARP_SMOOTHING / reel->strides[0].seconds);
    free(costs.values);
}

// Spaces the phases evenly on the clips' mean time, not on the reference's, so that no clip bears all the
// stretching and loses its detail. Returns the reference's phase for each new one.
static float *even_phases(const job *j, uint32_t count, uint32_t steps) {
    float *mean = KM_NEW(float, steps + 1), *phases = KM_NEW(float, steps + 1);
    for (uint32_t r = 0; r < count; r++) {
        for (uint32_t p = 0; p <= steps; p++) {
            mean[p] += (j->paths[r][p] - j->paths[r][0]) / (float)(count * MOMENTS);
        }
    }
    for (uint32_t p = 0, old = 0; p <= steps; p++) {
        while (old + 1 < steps && mean[old + 1] < (float)p) {
            old++;
        }
        phases[p] =
            (float)old + km_clamp(((float)p - mean[old]) / fmaxf(mean[old + 1] - mean[old], 1e-6f), 0, 1);
    }
    free(mean);
    return phases;
}

static void warp_reel(void *context, size_t index) {
    const job *j = context;
    km_reel *reel = &j->reels[index];
    uint32_t steps = steps_of(reel->loops, j->phase_count);
    float poses_per_moment = (float)steps_of(reel->loops, reel->poses.frame_count) / (float)(MOMENTS * steps);
    float *times = KM_NEW(float, steps + 1);
    for (uint32_t p = 0; p <= steps; p++) {
        uint32_t old = KM_MIN((uint32_t)j->phases[p], steps - 1);
        const float *moments = j->paths[index] + old;
        float moment = moments[0] + (moments[1] - moments[0]) * (j->phases[p] - (float)old);
        times[p] =
            (moment + (reel->loops ? (float)(MOMENTS * steps) : 0)) * poses_per_moment; // Never below 0.
    }
    km_reel warped = resample(reel, times, j->phase_count);
    km_reel_free(reel);
    *reel = warped;
    free(times);
}

void km_warp_together(const km_body *body, const km_feet *feet, km_reel *reels, uint32_t count) {
    job j = {reels, KM_NEW(km_table, count), KM_NEW(float *, count), .phase_count = 2};
    for (uint32_t r = 0; r < count; r++) {
        j.phase_count = KM_MAX(j.phase_count, reels[r].poses.frame_count);
    }
    for (uint32_t r = 0; r < count; r++) {
        km_table features = features_of(body, feet, &reels[r]);
        j.moments[r] = moments_of(features, &reels[r], j.phase_count);
        free(features.values);
    }
    j.reference = medoid(&j, count);
    km_parallel_for(count, match_reel, &j);
    j.phases = even_phases(&j, count, steps_of(reels->loops, j.phase_count));
    km_parallel_for(count, warp_reel, &j);
    for (uint32_t r = 0; r < count; r++) {
        free(j.moments[r].values);
        free(j.paths[r]);
    }
    free(j.paths);
    free(j.phases);
    free(j.moments);
}
