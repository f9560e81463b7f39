// Principal components of samples too large to hold as floats. They are asked for a block of columns at a
// time, and worked in doubles, since the weakest components matter and are ten million times weaker than the
// first.
#ifndef KM_GEOMETRY_COMPONENTS_H
#define KM_GEOMETRY_COMPONENTS_H

#include "geometry/algebra.h"

typedef struct km_samples {
    uint32_t rows, columns; // Time grows with the square of the rows, so sample about a thousand.
    void (*read)(const void *context, uint32_t row, uint32_t first_column, uint32_t count, double *values);
    const void *context;
} km_samples;

// As km_principal_axes(). `strengths` gets the RMS of the samples along each axis.
km_table km_sample_axes(km_samples samples, uint32_t count, float *strengths);

#endif
