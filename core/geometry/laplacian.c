#include "geometry/laplacian.h"

#include "base/memory.h"

#include <cholmod.h>
#include <stdio.h>

struct km_laplacian {
    cholmod_common common;
    cholmod_factor *factor;
};

// The matrix is positive definite by construction, so only lack of memory brings CHOLMOD here.
static void stop_on_failure(int status, const char *file, int line, const char *message) {
    (void)file;
    (void)line;
    if (status < 0) {
        fprintf(stderr, "kinemesh: the sparse solver failed: %s\n", message);
        exit(1);
    }
}

static void start(cholmod_common *common) {
    cholmod_start(common);
    common->error_handler = stop_on_failure;
    common->print = 0;
    common->supernodal = CHOLMOD_SIMPLICIAL; // Solves faster at mesh sizes, and uses no BLAS threads.
}

static void add_entry(cholmod_triplet *matrix, uint32_t a, uint32_t b, double value) {
    ((int *)matrix->i)[matrix->nnz] = (int)KM_MIN(a, b);
    ((int *)matrix->j)[matrix->nnz] = (int)KM_MAX(a, b);
    ((double *)matrix->x)[matrix->nnz++] = value;
}

km_laplacian *km_laplacian_create(uint32_t vertex_count, const km_spring *springs, size_t spring_count) {
    km_laplacian *laplacian = KM_NEW(km_laplacian, 1);
    cholmod_common *common = &laplacian->common;
    start(common);
    cholmod_triplet *entries =
        cholmod_allocate_triplet(vertex_count, vertex_count, 3 * spring_count, 1, CHOLMOD_REAL, common);
    for (const km_spring *s = springs; s != springs + spring_count; s++) {
        add_entry(entries, s->from, s->from, s->stiffness);
        if (s->from != s->to) {
            add_entry(entries, s->to, s->to, s->stiffness);
            add_entry(entries, s->from, s->to, -s->stiffness);
        }
    }
    cholmod_sparse *matrix = cholmod_triplet_to_sparse(entries, 0, common);
    laplacian->factor = cholmod_analyze(matrix, common);
    cholmod_factorize(matrix, laplacian->factor, common);
    cholmod_free_sparse(&matrix, common);
    cholmod_free_triplet(&entries, common);
    return laplacian;
}

void km_laplacian_free(km_laplacian *laplacian) {
    if (laplacian) {
        cholmod_free_factor(&laplacian->factor, &laplacian->common);
        cholmod_finish(&laplacian->common);
        free(laplacian);
    }
}

void km_laplacian_solve(const km_laplacian *laplacian, double *values) {
    size_t count = laplacian->factor->n;
    cholmod_dense loads = {.nrow = count,
                           .ncol = 3,
                           .nzmax = 3 * count,
                           .d = count,
                           .x = values,
                           .xtype = CHOLMOD_REAL,
                           .dtype = CHOLMOD_DOUBLE};
    cholmod_common common; // The factor is only read; the workspace is this call's own.
    start(&common);
    cholmod_dense *solution = cholmod_solve(CHOLMOD_A, laplacian->factor, &loads, &common);
    memcpy(values, solution->x, 3 * count * sizeof *values);
    cholmod_free_dense(&solution, &common);
    cholmod_finish(&common);
}
