// Orders the points coarse to fine, then finds for each the earlier points whose moves best predict its own.
#include "codec/vertex_fit.h"

#include "base/parallel.h"
#include "codec/neighbour_weights.h"
#include "codec/point_tree.h"
#include "codec/varint.h"

#include <assert.h>

// In metres. A little inside 1 mm RMS and 3 mm, since the points are rounded before they get here.
static const float rms_error = 0.00092f;
static const float worst_error = 0.0028f;
// Rounding to it stays under the RMS error even if nothing predicts.
static const float finest_step = 0.0019f;

// A character less tall than this, in metres, is seen from closer, so its errors shrink with it.
static const float small_height = 1.0f;

// An early point's error spreads to all that it predicts, so a tier's step is the finest step times the share
// of the points that have been sent by its end, to this power.
static const float step_exponent = 0.3f;

// How much of a neighbour's squared step counts as noise in its move. This keeps weights small.
static const float noise_share = 0.015f;

// The products are summed in floats. Raising the diagonal by more than their error keeps them positive
// definite.
static const double rounding_margin = 1e-5;

// Poses, shrunk by this, stand in for the small turns of the body that the training runs happen to lack.
static const float pose_share = 0.05f;

enum {
    TIERS = 8,             // Each has as many points as all before it.
    MOST_MOVES = 320,      // Fifty for each weight; more do not improve the fit.
    MOVE_BUDGET = 1 << 24, // Moves times points, which bounds time and memory on large meshes.
    LANES = 16,            // Sums that are kept apart, so that the compiler can use vectors.
    MOST_SAMPLES = KM_TRACK_SIZE + 3 * MOST_MOVES + LANES,
};

typedef struct fitting {
    const km_vertex_training *training;
    const uint32_t *order;
    km_vertex_model model; // Without its predictors.
    km_track *tracks;
    km_point_tree *tree;
    size_t sample_count; // For each point. A multiple of LANES.
    float *samples;      // Coordinates of moves, point by point in the training order.
    km_neighbour (*neighbours)[KM_NEIGHBOURS];
} fitting;

float km_vertex_error_scale(float height) {
    return fminf(height / small_height, 1);
}

static uint32_t length_of(const km_vertex_training *training, float metres) {
    float scale = km_vertex_error_scale(training->height);
    float length = metres * scale / training->point_unit * (1 << KM_LENGTH_BITS);
    return (uint32_t)fminf(fmaxf(length, 0), KM_MAX_LENGTH);
}

static km_vertex_model plan_tiers(const km_vertex_training *training) {
    km_vertex_model model = {
        .point_count = training->point_count,
        .group_count = km_groups_of(training->point_count),
        .rms_error = length_of(training, rms_error),
        .worst_error = length_of(training, worst_error),
    };
    for (int halvings = TIERS - 1; halvings >= 0; halvings--) {
        uint32_t end_group = model.group_count >> halvings;
        if (end_group > 0) {
            float step = finest_step * powf((float)end_group / (float)model.group_count, step_exponent);
            model.tiers[model.tier_count++] = (km_tier){end_group, length_of(training, step)};
        }
    }
    return model;
}

// Frames that have at least `lead` more after them in their run.
static size_t count_frames(const km_vertex_training *training, uint32_t lead) {
    size_t count = 0;
    for (uint32_t run = 0; run < training->run_count; run++) {
        count += KM_MAX(training->runs[run].frame_count, lead) - lead;
    }
    return count;
}

// The `index`-th of `picks` frames, spread evenly over those that count_frames() counts.
static const km_vec3 *pick_frame(const km_vertex_training *training, uint32_t lead, size_t index,
                                 size_t picks) {
    size_t frame = (2 * index + 1) * count_frames(training, lead) / (2 * picks);
    const km_training_run *run = training->runs;
    for (; frame + lead >= run->frame_count; run++) {
        frame -= KM_MAX(run->frame_count, lead) - lead;
    }
    return run->positions + frame * training->point_count;
}

// Keeps within what 16 bits can move, which also turns a NaN into a number.
static void store_in_units(const km_vertex_training *training, km_vec3 metres, float *units) {
    const float coordinates[3] = {metres.x, metres.y, metres.z};
    for (int axis = 0; axis < 3; axis++) {
        float value = coordinates[axis] / training->point_unit;
        units[axis] = value >= -UINT16_MAX ? KM_MIN(value, UINT16_MAX) : -UINT16_MAX;
    }
}

static km_track *sample_tracks(const km_vertex_training *training) {
    km_track *tracks = KM_NEW(km_track, training->point_count);
    for (size_t pose = 0; pose < KM_TRACK_POSES; pose++) {
        const km_vec3 *positions = pick_frame(training, 0, pose, KM_TRACK_POSES);
        for (uint32_t point = 0; point < training->point_count; point++) {
            store_in_units(training, positions[point], &tracks[point].at[3 * pose]);
        }
    }
    return tracks;
}

static void sample_moves(fitting *fit) {
    const km_vertex_training *training = fit->training;
    size_t point_count = training->point_count;
    size_t move_count = KM_MIN(count_frames(training, 1), KM_MIN(MOST_MOVES, MOVE_BUDGET / point_count));
    const km_vec3 *frames[MOST_MOVES];
    for (size_t move = 0; move < move_count; move++) {
        frames[move] = pick_frame(training, 1, move, move_count);
    }
    fit->sample_count = (KM_TRACK_SIZE + 3 * move_count + LANES - 1) / LANES * LANES;
    fit->samples = KM_NEW(float, point_count * fit->sample_count);
    for (size_t point = 0; point < point_count; point++) {
        float *samples = fit->samples + point * fit->sample_count;
        for (int i = 0; i < KM_TRACK_SIZE; i++) {
            samples[i] = fit->tracks[point].at[i] * pose_share;
        }
        for (size_t move = 0; move < move_count; move++) {
            km_vec3 change = km_subtract(frames[move][point_count + point], frames[move][point]);
            store_in_units(training, change, &samples[KM_TRACK_SIZE + 3 * move]);
        }
    }
}

static double mean_product(const float *a, const float *b, size_t count) {
    float sums[LANES] = {0};
    for (size_t i = 0; i < count; i += LANES) {
        for (size_t lane = 0; lane < LANES; lane++) {
            sums[lane] += a[i + lane] * b[i + lane];
        }
    }
    double sum = 0;
    for (size_t lane = 0; lane < LANES; lane++) {
        sum += sums[lane];
    }
    return sum / (double)count;
}

// The variance that quantising adds to a point's moves.
static double noise_of(const km_vertex_model *model, uint32_t rank) {
    const km_tier *tier = model->tiers;
    while (rank / KM_GROUP >= tier->end_group) {
        tier++;
    }
    double step = km_tier_step(*tier, KM_NORMAL_PRECISION);
    return noise_share * step * step;
}

static int compare_neighbours(const void *left, const void *right) {
    const km_neighbour *a = left, *b = right;
    return (a->number > b->number) - (a->number < b->number);
}

// `differences` is scratch memory.
static void fit_point(const fitting *fit, uint32_t rank, float (*differences)[MOST_SAMPLES]) {
    uint32_t point = fit->order[rank], ranks[KM_MAX_CANDIDATES];
    km_candidates candidates;
    candidates.count = km_point_tree_nearest(fit->tree, &fit->tracks[point], rank - rank % KM_GROUP,
                                             KM_MAX_CANDIDATES, ranks);
    const float *own = fit->samples + point * fit->sample_count;
    for (uint32_t a = 0; a < candidates.count; a++) {
        const float *other = fit->samples + fit->order[ranks[a]] * fit->sample_count;
        for (size_t i = 0; i < fit->sample_count; i++) {
            differences[a][i] = other[i] - own[i];
        }
        for (uint32_t b = 0; b <= a; b++) {
            double product = mean_product(differences[a], differences[b], fit->sample_count);
            candidates.products[a][b] = candidates.products[b][a] = product;
        }
        candidates.products[a][a] +=
            candidates.products[a][a] * rounding_margin + noise_of(&fit->model, ranks[a]);
    }
    km_neighbour *neighbours = fit->neighbours[rank];
    km_choose_neighbours(&candidates, neighbours);
    for (int k = 0; k < KM_NEIGHBOURS; k++) {
        neighbours[k].number = ranks[neighbours[k].number];
    }
    qsort(neighbours, KM_NEIGHBOURS, sizeof *neighbours, compare_neighbours);
}

// Task 0 fits group 1: the first group has nothing before it.
static void fit_group(void *context, size_t task) {
    const fitting *fit = context;
    float(*differences)[MOST_SAMPLES] = km_reallocate(NULL, KM_MAX_CANDIDATES, sizeof *differences);
    uint32_t group = (uint32_t)task + 1;
    for (uint32_t rank = group * KM_GROUP; rank < km_points_in(&fit->model, group + 1); rank++) {
        fit_point(fit, rank, differences);
    }
    free(differences);
}

static void append_varint(km_buffer *buffer, uint32_t value) {
    uint8_t bytes[KM_MAX_VARINT_BYTES];
    km_buffer_append(buffer, bytes, (size_t)(km_write_varint(bytes, value) - bytes));
}

static void write_model(const fitting *fit, km_buffer *buffer) {
    const km_vertex_model *model = &fit->model;
    km_buffer_append(buffer, KM_VERTEX_MAGIC, KM_VERTEX_MAGIC_SIZE);
    const uint32_t header[] = {KM_VERTEX_VERSION, model->point_count, model->rms_error, model->worst_error,
                               model->tier_count};
    for (size_t i = 0; i < KM_COUNT_OF(header); i++) {
        append_varint(buffer, header[i]);
    }
    for (uint32_t tier = 0; tier < model->tier_count; tier++) {
        append_varint(buffer, model->tiers[tier].end_group);
        append_varint(buffer, model->tiers[tier].step);
    }
    for (uint32_t rank = KM_GROUP; rank < model->point_count; rank++) {
        const km_neighbour *neighbours = fit->neighbours[rank];
        for (int k = 0; k < KM_NEIGHBOURS; k++) {
            int8_t weight = (int8_t)neighbours[k].weight;
            append_varint(buffer, neighbours[k].number - (k > 0 ? neighbours[k - 1].number : 0));
            km_buffer_append(buffer, &weight, 1);
        }
    }
}

void km_vertex_model_fit(const km_vertex_training *training, uint32_t *order, km_buffer *model) {
    assert(training->point_count > 0 && training->point_count <= KM_MAX_STREAM_POINTS);
    assert(count_frames(training, 0) > 0);
    fitting fit = {.training = training, .order = order, .model = plan_tiers(training)};
    fit.tracks = sample_tracks(training);
    fit.tree = km_point_tree_create(fit.tracks, training->point_count, order);
    sample_moves(&fit);
    fit.neighbours = km_allocate(training->point_count, sizeof *fit.neighbours);
    km_parallel_for(fit.model.group_count - 1, fit_group, &fit);
    write_model(&fit, model);

    free(fit.neighbours);
    free(fit.samples);
    km_point_tree_free(fit.tree);
    free(fit.tracks);
}
