#include "loadtest/load/histogram.h"

#include <math.h>

// Bin i holds the values up to LEAST_MS * GROWTH^i.
#define LEAST_MS 0.01
#define GROWTH 1.01

void km_histogram_add(km_histogram *histogram, double ms, uint64_t times) {
    double bin = ms > LEAST_MS ? ceil(log(ms / LEAST_MS) / log(GROWTH)) : 0;
    histogram->bins[bin < KM_HISTOGRAM_BINS ? (int)bin : KM_HISTOGRAM_BINS - 1] += times;
    histogram->count += times;
    histogram->most_ms = ms > histogram->most_ms ? ms : histogram->most_ms;
}

double km_histogram_quantile(const km_histogram *histogram, double share) {
    if (histogram->count == 0) {
        return NAN;
    }
    uint64_t below = 0;
    for (int bin = 0; bin < KM_HISTOGRAM_BINS - 1; bin++) {
        below += histogram->bins[bin];
        if (below > 0 && (double)below >= share * (double)histogram->count) {
            return fmin(LEAST_MS * pow(GROWTH, bin), histogram->most_ms);
        }
    }
    return histogram->most_ms;
}
