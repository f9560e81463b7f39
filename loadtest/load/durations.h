// Percentiles of any number of durations, in fixed memory and to within 1%.
#ifndef KM_LOAD_DURATIONS_H
#define KM_LOAD_DURATIONS_H

#include <stdint.h>

#define KM_DURATIONS_BINS 1700 // Enough for three minutes.

// Start from {0}.
typedef struct km_durations {
    uint64_t count;
    double most_ms;
    uint64_t bins[KM_DURATIONS_BINS];
} km_durations;

void km_durations_add(km_durations *durations, double ms, uint64_t times);

// The value that `share` (0 to 1) of the values do not exceed, rounded up. NaN if there are none.
double km_durations_quantile(const km_durations *durations, double share);

#endif
