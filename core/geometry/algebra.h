// Dense linear algebra, on OpenBLAS and LAPACKE. Matrices are stored row by row.
#ifndef KM_GEOMETRY_ALGEBRA_H
#define KM_GEOMETRY_ALGEBRA_H

#include <stdbool.h>
#include <stdint.h>

// Owns `values`, which is released with free().
typedef struct km_table {
    uint32_t rows, columns;
    float *values;
} km_table;

// Call before using OpenBLAS directly. Ends the process, as km_allocate() does, if there is no room for it.
void km_blas_prepare(void);

km_table km_table_create(uint32_t rows, uint32_t columns);

static inline float *km_row(km_table table, uint32_t row) {
    return table.values + (uint64_t)row * table.columns;
}

// Takes the mean row from every row.
void km_table_centre(km_table table);

// a times b, each transposed first if asked.
km_table km_table_product(km_table a, bool transpose_a, km_table b, bool transpose_b);

// The `count` orthonormal directions along which the rows of `samples` reach furthest from the origin, as
// rows, the strongest first. Rows beyond what the samples span are zero.
km_table km_principal_axes(km_table samples, uint32_t count);

// The x that minimises |a x - b|^2 + d |x|^2, where d is `damping` times the mean diagonal of a's Gram
// matrix.
km_table km_least_squares(km_table a, km_table b, float damping);

#endif
