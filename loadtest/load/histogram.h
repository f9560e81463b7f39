// Percentiles of any number of durations, in fixed memory and to within 1%.
#ifndef KM_LOAD_HISTOGRAM_H
#define KM_LOAD_HISTOGRAM_H

#include <stdint.h>

#define KM_HISTOGRAM_BINS 1700 // Enough for three minutes.

// Start from {0}.
typedef struct km_histogram {
    uint64_t count;
    double most_ms;
    uint64_t bins[KM_HISTOGRAM_BINS];
} km_histogram;

void km_histogram_add(km_histogram *histogram, double ms, uint64_t times);

// The value that `share` (0 to 1) of the values do not exceed, rounded up. NaN if there are none.
double km_histogram_quantile(const km_histogram *histogram, double share);

#endif
