#include "author/fades.h"

#include "author/parts.h"
#include "base/parallel.h"
#include "base/random.h"
#include "character/shortfall.h"

enum { MOST_EXAMPLES = 1000, FEWEST_EXAMPLES = 200, EXAMPLE_BYTES = 256 << 20 };
enum { TRIES = 3 }; // An example fades to the likest of this many poses, as a transition seeks a like one.
enum { LIVE_ODDS = 4 };
static const float DAMPING = 0.01f;

typedef struct lesson {
    const km_body *body;
    const km_library *library;
    const km_descriptor *descriptors;
    const km_quaternion *rotations;
    km_table shortfalls, corrections; // A row for each example.
} lesson;

// Every motion is as likely, however many poses it has.
static uint32_t random_pose(const km_library *library, uint32_t motion, km_random *random) {
    uint32_t first = 0;
    for (uint32_t m = 0; m < motion; m++) {
        first += library->drafts[m].motion.node_count * library->drafts[m].motion.phase_count;
    }
    const km_motion *chosen = &library->drafts[motion].motion;
    return first + km_random_below(random, chosen->node_count * chosen->phase_count);
}

// Live motions get most of the examples: the takes' bridges are between poses that are much more alike.
static void choose_pair(const lesson *l, km_random *random, uint32_t pair[2]) {
    uint32_t count = l->library->motion_count, live = count - l->library->take_count;
    count = live > 1 && km_random_below(random, LIVE_ODDS + 1) > 0 ? live : count;
    uint32_t from = km_random_below(random, count);
    uint32_t to = (from + 1 + km_random_below(random, count - 1)) % count;
    pair[0] = pair[1] = random_pose(l->library, from, random);
    float least = INFINITY;
    for (int i = 0; i < TRIES; i++) {
        uint32_t pose = random_pose(l->library, to, random);
        float distance = km_row_distance_squared(l->descriptors[pair[0]].values, l->descriptors[pose].values,
                                                 KM_SHAPE_DIMENSIONS);
        pair[1] = distance < least ? pose : pair[1];
        least = fminf(least, distance);
    }
}

static void make_example(void *context, size_t index) {
    const lesson *l = context;
    const km_blender *blender = l->body->blender;
    km_random random = {index};
    uint32_t pair[2], points = l->body->surface.vertex_count;
    choose_pair(l, &random, pair);
    float share = km_random_between(&random, 0.25f, 0.75f), weights[2] = {1 - share, share};

    const km_vec3 *a = km_library_pose(l->library, pair[0]), *b = km_library_pose(l->library, pair[1]);
    km_vec3 *correction = (km_vec3 *)km_row(l->corrections, (uint32_t)index);
    for (uint32_t p = 0; p < points; p++) {
        correction[p] = km_mix(a[p], b[p], share);
    }
    km_shape from = km_shape_of(blender, a), to = km_shape_of(blender, b);
    km_shape between = km_shape_blend(blender, (const km_shape *[]){&from, &to}, weights, 2);
    km_shape_solve(blender, &between, correction);
    for (uint32_t p = 0; p < points; p++) {
        correction[p] = km_subtract(correction[p], km_mix(a[p], b[p], share));
    }
    for (size_t part = 0; part < KM_MAX_PARTS; part++) {
        km_quaternion ends[2] = {l->rotations[(size_t)pair[0] * KM_MAX_PARTS + part],
                                 l->rotations[(size_t)pair[1] * KM_MAX_PARTS + part]};
        km_part_shortfall(ends, weights, 2,
                          km_row(l->shortfalls, (uint32_t)index) + part * KM_FEATURES_PER_PART);
    }
    km_shape_free(&from);
    km_shape_free(&to);
    km_shape_free(&between);
}

// Sizes each frame so that the largest weight that any example gives it is 1.
static void scale_frames(km_table frames, km_table weights) {
    for (uint32_t k = 0; k < frames.rows; k++) {
        float largest = 1e-9f;
        for (uint32_t i = 0; i < weights.rows; i++) {
            largest = fmaxf(largest, fabsf(km_row(weights, i)[k]));
        }
        for (uint32_t i = 0; i < weights.rows; i++) {
            km_row(weights, i)[k] /= largest;
        }
        for (uint32_t i = 0; i < frames.columns; i++) {
            km_row(frames, k)[i] *= largest;
        }
    }
}

km_fades km_fades_fit(const km_body *body, const km_library *library, const km_descriptor *descriptors) {
    if (library->motion_count == 1 && km_motion_loops(&library->drafts->motion)) {
        return (km_fades){0};
    }
    uint32_t size = 3 * body->surface.vertex_count;
    uint32_t count = KM_MIN(KM_MAX(EXAMPLE_BYTES / sizeof(float) / size, FEWEST_EXAMPLES), MOST_EXAMPLES);
    km_fades fades = {KM_MAX_PARTS, .rotations = km_part_rotations(body, library)};
    lesson l = {body,
                library,
                descriptors,
                fades.rotations,
                km_table_create(count, KM_MAX_PARTS * KM_FEATURES_PER_PART),
                km_table_create(count, size)};
    km_parallel_for(count, make_example, &l);

    fades.frames = km_principal_axes(l.corrections, KM_MAX_CORRECTIONS);
    km_table weights = km_table_product(l.corrections, false, fades.frames, true);
    scale_frames(fades.frames, weights);
    fades.map = km_least_squares(l.shortfalls, weights, DAMPING);
    free(weights.values);
    free(l.shortfalls.values);
    free(l.corrections.values);
    return fades;
}

void km_fades_free(km_fades *fades) {
    free(fades->rotations);
    free(fades->map.values);
    free(fades->frames.values);
    *fades = (km_fades){0};
}
