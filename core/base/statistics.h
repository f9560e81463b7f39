#ifndef KM_BASE_STATISTICS_H
#define KM_BASE_STATISTICS_H

#include <stddef.h>
#include <stdint.h>

// The value that `share` (0 to 1) of the values lie below. There is at least one. Sorts them.
float km_quantile(float *values, size_t count, float share);

// Picks indices, in rising order, each as often as its share says. The shares sum to 1.
void km_sample_by_share(const float *shares, uint32_t count, uint32_t *picks, uint32_t pick_count);

#endif
