#include "geometry/algebra.h"

#include "base/memory.h"
#include "base/parallel.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <sys/mman.h>

enum { BLAS_BUFFER_BYTES = 132 << 20, MOST_BUFFERS_TRIED = 4 };

static const float NEGLIGIBLE_VARIANCE = 1e-6f; // Of the strongest: below this an axis is rounding noise.

void km_blas_prepare(void) {
    openblas_set_num_threads(1); // Its own threads are slower here, and would make results depend on them.
    // It maps a buffer for each thread that calls it, and where it cannot, it tries for ever.
    size_t size = (size_t)BLAS_BUFFER_BYTES * KM_MIN(km_thread_count(), MOST_BUFFERS_TRIED);
    void *room = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (room == MAP_FAILED) {
        km_out_of_memory(1, size);
    }
    munmap(room, size);
}

km_table km_table_create(uint32_t rows, uint32_t columns) {
    return (km_table){rows, columns, KM_NEW(float, (size_t)rows *columns)};
}

void km_table_centre(km_table table) {
    double *sums = KM_NEW(double, table.columns);
    for (uint32_t r = 0; r < table.rows; r++) {
        for (uint32_t c = 0; c < table.columns; c++) {
            sums[c] += km_row(table, r)[c];
        }
    }
    for (uint32_t r = 0; r < table.rows; r++) {
        for (uint32_t c = 0; c < table.columns; c++) {
            km_row(table, r)[c] -= (float)(sums[c] / table.rows);
        }
    }
    free(sums);
}

km_table km_table_product(km_table a, bool transpose_a, km_table b, bool transpose_b) {
    km_blas_prepare();
    km_table c = km_table_create(transpose_a ? a.columns : a.rows, transpose_b ? b.rows : b.columns);
    cblas_sgemm(CblasRowMajor, transpose_a ? CblasTrans : CblasNoTrans,
                transpose_b ? CblasTrans : CblasNoTrans, (int)c.rows, (int)c.columns,
                (int)(transpose_a ? a.rows : a.columns), 1, a.values, (int)a.columns, b.values,
                (int)b.columns, 0, c.values, (int)c.columns);
    return c;
}

// Destroys `gram`.
static km_table strongest_eigenvectors(km_table gram, uint32_t count) {
    int size = (int)gram.rows, wanted = (int)KM_MIN(count, gram.rows), found = 0;
    km_table vectors = km_table_create(count, gram.rows), rising = km_table_create(count, gram.rows);
    float *values = KM_NEW(float, gram.rows);
    int *support = KM_NEW(int, 2 * gram.rows);
    if (LAPACKE_ssyevr(LAPACK_COL_MAJOR, 'V', 'I', 'U', size, gram.values, size, 0, 0, size - wanted + 1,
                       size, 0, &found, values, rising.values, size, support) != 0) {
        found = 0;
    }
    for (int i = 0; i < found && values[found - 1 - i] > NEGLIGIBLE_VARIANCE * fabsf(values[found - 1]);
         i++) {
        memcpy(km_row(vectors, i), km_row(rising, found - 1 - i), gram.rows * sizeof(float));
    }
    free(rising.values);
    free(values);
    free(support);
    return vectors;
}

km_table km_principal_axes(km_table samples, uint32_t count) {
    bool wide = samples.columns > samples.rows; // Then the smaller problem is that of the samples' products.
    km_table gram = km_table_product(samples, !wide, samples, wide);
    km_table vectors = strongest_eigenvectors(gram, count);
    free(gram.values);
    if (!wide) {
        return vectors;
    }
    km_table axes = km_table_product(vectors, false, samples, false);
    for (uint32_t i = 0; i < count; i++) {
        float length = cblas_snrm2((int)axes.columns, km_row(axes, i), 1);
        cblas_sscal((int)axes.columns, length > 1e-20f ? 1 / length : 0, km_row(axes, i), 1);
    }
    free(vectors.values);
    return axes;
}

km_table km_least_squares(km_table a, km_table b, float damping) {
    km_table gram = km_table_product(a, true, a, false), x = km_table_product(a, true, b, false);
    float mean = 0;
    for (uint32_t i = 0; i < gram.rows; i++) {
        mean += km_row(gram, i)[i] / (float)gram.rows;
    }
    for (uint32_t i = 0; i < gram.rows; i++) {
        km_row(gram, i)[i] += damping * mean;
    }
    if (LAPACKE_sposv(LAPACK_ROW_MAJOR, 'U', (int)gram.rows, (int)x.columns, gram.values, (int)gram.rows,
                      x.values, (int)x.columns) != 0) {
        memset(x.values, 0, (size_t)x.rows * x.columns * sizeof(float)); // `a` is all zeros.
    }
    free(gram.values);
    return x;
}
