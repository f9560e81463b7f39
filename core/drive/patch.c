// Equation 32, with two changes. The space is of changes from the retrieved frame instead of from the mean,
// or its folds and its swing would be lost. And each weight is held back by its variance, or any would be
// free.
//
// With the basis as positions U, springs L and holds W, the answer is x + Z r: x is the answer with no
// change, Z is U - inverse(L + W) W U, and r is inverse(U' W Z + prior) U' W (goals - x). So a frame takes
// one sparse solve.
#include "drive/patch.h"

#include "base/memory.h"

enum { MOST_MODES = 24 };
static const float KEPT_VARIANCE = 0.95f;
// Of the body's size: the misfit that is worth a change of one standard deviation.
static const float PRIOR = 0.01f;

// Rows of these tables hold all x, then all y, then all z, in the part's own axes.
struct km_patch {
    uint32_t count;
    uint32_t *points; // The body's number for each of its own.
    bool *is_owned;
    km_spring *springs; // Between its own points; then one hold for each.
    size_t edge_count;
    float size;
    km_laplacian *laplacian;
    km_buffer examples;
    km_table effects; // Z, a row for each mode.
    km_table probes;  // A row for each mode, whose product with the goals' misses is its weight.
};

km_patch *km_patch_create(const km_patch_design *design) {
    km_patch *patch = KM_NEW(km_patch, 1);
    *patch = (km_patch){0,
                        KM_NEW(uint32_t, design->point_count),
                        KM_NEW(bool, design->point_count),
                        KM_NEW(km_spring, design->spring_count + design->point_count),
                        0,
                        design->size};
    uint32_t *numbers = KM_NEW(uint32_t, design->point_count);
    for (uint32_t p = 0; p < design->point_count; p++) {
        if (design->is_inside[p]) {
            patch->is_owned[patch->count] = design->is_owned[p];
            patch->points[numbers[p] = patch->count++] = p;
        }
    }
    for (const km_spring *s = design->springs; s != design->springs + design->spring_count; s++) {
        if (design->is_inside[s->from] && design->is_inside[s->to] && s->from != s->to) {
            patch->springs[patch->edge_count++] = (km_spring){numbers[s->from], numbers[s->to], s->stiffness};
        }
    }
    free(numbers);
    for (uint32_t i = 0; i < patch->count; i++) {
        patch->springs[patch->edge_count + i] = (km_spring){i, i, design->holds[patch->points[i]]};
    }
    patch->springs = km_reallocate(patch->springs, patch->edge_count + patch->count, sizeof *patch->springs);
    patch->laplacian = km_laplacian_create(patch->count, patch->springs, patch->edge_count + patch->count);
    return patch;
}

void km_patch_free(km_patch *patch) {
    if (patch) {
        km_laplacian_free(patch->laplacian);
        km_buffer_free(&patch->examples);
        free(patch->points);
        free(patch->is_owned);
        free(patch->springs);
        free(patch->effects.values);
        free(patch->probes.values);
        free(patch);
    }
}

static float hold_of(const km_patch *patch, size_t value) {
    return patch->springs[patch->edge_count + value % patch->count].stiffness;
}

void km_patch_add_example(km_patch *patch, const km_vec3 *points, km_matrix axes) {
    size_t count = patch->count;
    float *row = km_buffer_grow(&patch->examples, 3 * count * sizeof *row);
    for (size_t i = 0; i < count; i++) {
        km_vec3 p =
            km_apply_transposed(axes, km_subtract(points[patch->points[i]], points[patch->points[0]]));
        row[i] = p.x;
        row[count + i] = p.y;
        row[2 * count + i] = p.z;
    }
}

// Equation 33.
static km_table laplacian_coordinates(const km_patch *patch, km_table examples) {
    km_table deltas = km_table_create(examples.rows, examples.columns);
    for (size_t lane = 0; lane < 3 * (size_t)examples.rows; lane++) {
        const float *x = examples.values + lane * patch->count;
        float *delta = deltas.values + lane * patch->count;
        for (const km_spring *s = patch->springs; s != patch->springs + patch->edge_count; s++) {
            float force = s->stiffness * (x[s->to] - x[s->from]);
            delta[s->to] += force;
            delta[s->from] -= force;
        }
    }
    return deltas;
}

// Equation 34. Each mode is the mix of the examples' positions whose Laplacian coordinates are one standard
// deviation along a principal axis.
static km_table find_modes(const km_patch *patch, km_table examples) {
    km_table_centre(examples);
    km_table deltas = laplacian_coordinates(patch, examples),
             axes = km_principal_axes(deltas, KM_MIN(examples.rows, MOST_MODES));
    km_table scores = km_table_product(axes, false, deltas, true);
    double total = 0, kept = 0;
    for (size_t i = 0; i < (size_t)deltas.rows * deltas.columns; i++) {
        total += deltas.values[i] * deltas.values[i];
    }
    uint32_t count = 0;
    for (; count < scores.rows && kept < KEPT_VARIANCE * total; count++) {
        float *row = km_row(scores, count), squares = 0;
        for (uint32_t e = 0; e < scores.columns; e++) {
            squares += row[e] * row[e];
        }
        for (uint32_t e = 0; e < scores.columns; e++) {
            row[e] /= sqrtf(squares * (float)scores.columns + 1e-30f);
        }
        kept += squares;
    }
    scores.rows = KM_MAX(count, 1);
    km_table modes = km_table_product(scores, false, examples, false);
    free(deltas.values);
    free(axes.values);
    free(scores.values);
    return modes;
}

void km_patch_learn(km_patch *patch) {
    uint32_t size = 3 * patch->count;
    km_table modes = find_modes(patch, (km_table){(uint32_t)(patch->examples.size / sizeof(float) / size),
                                                  size, (float *)patch->examples.bytes});
    km_buffer_free(&patch->examples);
    patch->effects = km_table_create(modes.rows, size);
    double *values = KM_NEW(double, size);
    for (uint32_t m = 0; m < modes.rows; m++) {
        float *mode = km_row(modes, m);
        for (size_t i = 0; i < size; i++) {
            values[i] = (double)hold_of(patch, i) * mode[i];
        }
        km_laplacian_solve(patch->laplacian, values);
        for (size_t i = 0; i < size; i++) {
            km_row(patch->effects, m)[i] = (float)(mode[i] - values[i]);
            mode[i] *= hold_of(patch, i);
        }
    }
    km_table system = km_table_product(modes, false, patch->effects, true);
    for (uint32_t m = 0; m < modes.rows; m++) {
        km_row(system, m)[m] += PRIOR * patch->size * PRIOR * patch->size;
    }
    patch->probes = km_least_squares(system, modes, 1e-6f);
    free(values);
    free(system.values);
    free(modes.values);
}

// `values` holds the answer with no change.
static void add_modes(const km_patch *patch, const float *goals, double *values) {
    size_t size = 3 * (size_t)patch->count;
    double weights[MOST_MODES] = {0};
    for (uint32_t m = 0; m < patch->probes.rows; m++) {
        const float *probe = km_row(patch->probes, m);
        for (size_t i = 0; i < size; i++) {
            weights[m] += probe[i] * (goals[i] - values[i]);
        }
    }
    for (uint32_t m = 0; m < patch->effects.rows; m++) {
        const float *effect = km_row(patch->effects, m);
        for (size_t i = 0; i < size; i++) {
            values[i] += weights[m] * effect[i];
        }
    }
}

void km_patch_deform(const km_patch *patch, const km_vec3 *source, const km_matrix *turns, km_matrix axes,
                     km_vec3 *points) {
    size_t count = patch->count;
    double *values = KM_NEW(double, 3 * count);
    float *goals = KM_NEW(float, 3 * count);
    for (size_t i = 0; i < count; i++) {
        km_vec3 goal = km_apply_transposed(axes, points[patch->points[i]]);
        for (size_t axis = 0; axis < 3; axis++) {
            goals[axis * count + i] = axis == 0 ? goal.x : axis == 1 ? goal.y : goal.z;
            values[axis * count + i] = (double)hold_of(patch, i) * goals[axis * count + i];
        }
    }
    for (const km_spring *s = patch->springs; s != patch->springs + patch->edge_count; s++) {
        uint32_t from = patch->points[s->from], to = patch->points[s->to];
        km_vec3 edge = km_subtract(source[to], source[from]);
        km_spring_pull(
            values, count, *s,
            km_apply_transposed(axes, km_mix(km_apply(turns[from], edge), km_apply(turns[to], edge), 0.5f)));
    }
    km_laplacian_solve(patch->laplacian, values);
    add_modes(patch, goals, values);
    for (size_t i = 0; i < count; i++) {
        if (patch->is_owned[i]) {
            points[patch->points[i]] = km_apply(
                axes, (km_vec3){(float)values[i], (float)values[count + i], (float)values[2 * count + i]});
        }
    }
    free(values);
    free(goals);
}
