#include "capture/align/equations.h"

#include "base/memory.h"

enum { SIZE = 6, MOST_ITERATIONS = 60 };
static const double TOLERANCE = 1e-3; // Of the squared residual, against the first.

typedef struct block {
    float at[SIZE][SIZE];
} block;

typedef union column {
    float at[SIZE];
    km_nudge nudge;
} column;

struct km_equations {
    const km_patches *patches;
    block *diagonal, *inverses; // For each patch.
    block *couplings;           // For each border: the first patch's rows, and the second's columns.
    column *residual, *solution, *direction, *scratch;
};

km_equations *km_equations_create(const km_patches *patches) {
    uint32_t n = patches->count;
    km_equations made = {
        patches,           KM_NEW(block, n),  KM_NEW(block, n),  KM_NEW(block, patches->border_count),
        KM_NEW(column, n), KM_NEW(column, n), KM_NEW(column, n), KM_NEW(column, n)};
    return km_duplicate(&made, 1, sizeof made);
}

void km_equations_free(km_equations *equations) {
    free(equations->diagonal);
    free(equations->inverses);
    free(equations->couplings);
    free(equations->residual);
    free(equations->solution);
    free(equations->direction);
    free(equations->scratch);
    free(equations);
}

void km_equations_reset(km_equations *equations, float damping) {
    const km_patches *patches = equations->patches;
    memset(equations->couplings, 0, patches->border_count * sizeof(block));
    memset(equations->residual, 0, patches->count * sizeof(column));
    for (uint32_t p = 0; p < patches->count; p++) {
        equations->diagonal[p] = (block){0};
        for (int i = 0; i < SIZE; i++) {
            equations->diagonal[p].at[i][i] = damping * (i < 3 ? patches->spacing * patches->spacing : 1);
        }
    }
}

// Adds the torque and the force.
static inline void add_wrench(float *sum, km_vec3 arm, km_vec3 force, float weight) {
    column wrench = {.nudge = {km_cross(arm, force), force}};
    for (int i = 0; i < SIZE; i++) {
        sum[i] += weight * wrench.at[i];
    }
}

// Adds the wrench at `felt_arm` that each unit nudge causes by moving the end of `moved_arm`.
static inline void add_spring(block *sum, km_vec3 moved_arm, km_vec3 felt_arm, km_matrix k, float weight) {
    km_vec3 a = moved_arm;
    km_vec3 forces[SIZE] = {km_add_scaled(km_scale(k.z, a.y), k.y, -a.z),
                            km_add_scaled(km_scale(k.x, a.z), k.z, -a.x),
                            km_add_scaled(km_scale(k.y, a.x), k.x, -a.y),
                            k.x,
                            k.y,
                            k.z};
    for (int i = 0; i < SIZE; i++) {
        add_wrench(sum->at[i], felt_arm, forces[i], weight);
    }
}

void km_equations_pull(km_equations *equations, uint32_t patch, km_vec3 arm, km_matrix stiffness,
                       km_vec3 force, float weight) {
    add_spring(&equations->diagonal[patch], arm, arm, stiffness, weight);
    add_wrench(equations->residual[patch].at, arm, force, weight);
}

void km_equations_join(km_equations *equations, uint32_t border, const km_hinge *hinge) {
    static const km_matrix EVEN = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    block *coupling = &equations->couplings[border];
    add_spring(coupling, hinge->arms[0], hinge->arms[1], EVEN, -hinge->gap_stiffness);
    for (int side = 0; side < 2; side++) {
        uint32_t patch = equations->patches->borders[border].patches[side];
        float sign = side ? 1 : -1;
        km_equations_pull(equations, patch, hinge->arms[side], EVEN, km_scale(hinge->gap, sign),
                          hinge->gap_stiffness);
        km_vec3 *torque = &equations->residual[patch].nudge.turn;
        *torque = km_add_scaled(*torque, hinge->angle, sign * hinge->angle_stiffness);
        for (int i = 0; i < 3; i++) {
            equations->diagonal[patch].at[i][i] += hinge->angle_stiffness;
            coupling->at[i][i] -= hinge->angle_stiffness / 2;
        }
    }
}

// Gauss-Jordan, which needs no pivoting as the block is positive definite.
static block inverse_of(block m) {
    for (int k = 0; k < SIZE; k++) {
        float scale = 1 / fmaxf(m.at[k][k], 1e-30f);
        m.at[k][k] = 1;
        for (int j = 0; j < SIZE; j++) {
            m.at[k][j] *= scale;
        }
        for (int i = 0; i < SIZE; i++) {
            float factor = i == k ? 0 : m.at[i][k];
            m.at[i][k] -= factor;
            for (int j = 0; j < SIZE; j++) {
                m.at[i][j] -= factor * m.at[k][j];
            }
        }
    }
    return m;
}

static inline column transposed_times(const block *m, const column *x, column sum) {
    for (int i = 0; i < SIZE; i++) {
        for (int j = 0; j < SIZE; j++) {
            sum.at[j] += m->at[i][j] * x->at[i];
        }
    }
    return sum;
}

static void times_blocks(const block *symmetric, const column *x, uint32_t count, column *product) {
    for (uint32_t p = 0; p < count; p++) {
        product[p] = transposed_times(&symmetric[p], &x[p], (column){0});
    }
}

static void times_matrix(const km_equations *e, const column *x, column *product) {
    times_blocks(e->diagonal, x, e->patches->count, product);
    for (uint32_t b = 0; b < e->patches->border_count; b++) {
        uint32_t first = e->patches->borders[b].patches[0], second = e->patches->borders[b].patches[1];
        product[second] = transposed_times(&e->couplings[b], &x[first], product[second]);
        for (int i = 0; i < SIZE; i++) {
            float sum = 0;
            for (int j = 0; j < SIZE; j++) {
                sum += e->couplings[b].at[i][j] * x[second].at[j];
            }
            product[first].at[i] += sum;
        }
    }
}

static double inner(const column *a, const column *b, uint32_t count) {
    double sum = 0;
    for (uint32_t p = 0; p < count; p++) {
        sum += km_dot(a[p].nudge.turn, b[p].nudge.turn) + km_dot(a[p].nudge.shift, b[p].nudge.shift);
    }
    return sum;
}

// sum = kept * sum + added * x
static void combine(column *sum, double kept, double added, const column *x, uint32_t count) {
    for (uint32_t p = 0; p < count; p++) {
        for (int i = 0; i < SIZE; i++) {
            sum[p].at[i] = (float)kept * sum[p].at[i] + (float)added * x[p].at[i];
        }
    }
}

const km_nudge *km_equations_solve(km_equations *equations) {
    const km_equations *e = equations;
    uint32_t n = e->patches->count;
    for (uint32_t p = 0; p < n; p++) {
        e->inverses[p] = inverse_of(e->diagonal[p]);
        e->solution[p] = (column){0};
    }
    times_blocks(e->inverses, e->residual, n, e->direction);
    double left = inner(e->residual, e->direction, n), enough = TOLERANCE * left;
    for (int i = 0; i < MOST_ITERATIONS && left > enough; i++) {
        times_matrix(e, e->direction, e->scratch);
        double curvature = inner(e->direction, e->scratch, n), before = left;
        if (!(curvature > 0)) {
            break;
        }
        combine(e->solution, 1, left / curvature, e->direction, n);
        combine(e->residual, 1, -left / curvature, e->scratch, n);
        times_blocks(e->inverses, e->residual, n, e->scratch);
        left = inner(e->residual, e->scratch, n);
        combine(e->direction, left / before, 1, e->scratch, n);
    }
    return &e->solution->nudge;
}
