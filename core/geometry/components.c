#include "geometry/components.h"

#include "base/memory.h"
#include "base/parallel.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>

enum { BLOCK = 1024, GRAM_SHARES = 4 }; // A fixed number of partial sums, so threads do not change them.
static const double NEGLIGIBLE_VARIANCE = 1e-12; // Of the strongest.

typedef struct job {
    km_samples samples;
    double *grams[GRAM_SHARES];
    double *mixes; // [axis][row]: how much of each sample makes a unit axis.
    km_table axes;
} job;

static uint32_t read_block(const km_samples *samples, size_t block, double *values) {
    uint32_t first = (uint32_t)block * BLOCK, count = KM_MIN(BLOCK, samples->columns - first);
    for (uint32_t row = 0; row < samples->rows; row++) {
        samples->read(samples->context, row, first, count, values + (size_t)row * count);
    }
    return count;
}

static void sum_gram_share(void *context, size_t share) {
    job *j = context;
    int rows = (int)j->samples.rows;
    double *values = KM_NEW(double, (size_t)rows *BLOCK);
    j->grams[share] = KM_NEW(double, (size_t)rows *rows);
    for (size_t block = share; block * BLOCK < j->samples.columns; block += GRAM_SHARES) {
        int count = (int)read_block(&j->samples, block, values);
        cblas_dsyrk(CblasRowMajor, CblasLower, CblasNoTrans, rows, count, 1, values, count, 1,
                    j->grams[share], rows);
    }
    free(values);
}

static void find_mixes(job *j, float *strengths) {
    int rows = (int)j->samples.rows, wanted = (int)KM_MIN(j->axes.rows, j->samples.rows), found = 0;
    for (size_t share = 1; share < GRAM_SHARES; share++) {
        cblas_daxpy(rows * rows, 1, j->grams[share], 1, j->grams[0], 1);
        free(j->grams[share]);
    }
    double *variances = KM_NEW(double, rows), *rising = KM_NEW(double, (size_t)rows *wanted);
    int *support = KM_NEW(int, 2 * rows);
    if (LAPACKE_dsyevr(LAPACK_COL_MAJOR, 'V', 'I', 'U', rows, j->grams[0], rows, 0, 0, rows - wanted + 1,
                       rows, 0, &found, variances, rising, rows, support) != 0) {
        found = 0;
    }
    memset(strengths, 0, j->axes.rows * sizeof *strengths);
    for (int i = 0; i < found && variances[found - 1 - i] > NEGLIGIBLE_VARIANCE * fabs(variances[found - 1]);
         i++) {
        double length = sqrt(variances[found - 1 - i]);
        cblas_daxpy(rows, 1 / length, rising + (size_t)(found - 1 - i) * rows, 1, j->mixes + (size_t)i * rows,
                    1);
        strengths[i] = (float)(length / sqrt(rows));
    }
    free(j->grams[0]);
    free(variances);
    free(rising);
    free(support);
}

static void mix_block(void *context, size_t block) {
    const job *j = context;
    int rows = (int)j->samples.rows;
    double *values = KM_NEW(double, (size_t)rows *BLOCK),
           *mixed = KM_NEW(double, (size_t)j->axes.rows *BLOCK);
    int count = (int)read_block(&j->samples, block, values);
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, (int)j->axes.rows, count, rows, 1, j->mixes, rows,
                values, count, 0, mixed, count);
    for (size_t i = 0; i < (size_t)j->axes.rows * count; i++) {
        km_row(j->axes, (uint32_t)(i / count))[block * BLOCK + i % count] = (float)mixed[i];
    }
    free(values);
    free(mixed);
}

km_table km_sample_axes(km_samples samples, uint32_t count, float *strengths) {
    km_blas_prepare();
    job j = {samples, .mixes = KM_NEW(double, (size_t)count *samples.rows),
             .axes = km_table_create(count, samples.columns)};
    km_parallel_for(GRAM_SHARES, sum_gram_share, &j);
    find_mixes(&j, strengths);
    km_parallel_for((samples.columns + BLOCK - 1) / BLOCK, mix_block, &j);
    free(j.mixes);
    return j.axes;
}
