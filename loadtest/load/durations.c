#include "loadtest/load/durations.h"

#include <math.h>

// Bin i holds the values up to LEAST_MS * GROWTH^i.
#define LEAST_MS 0.01
#define GROWTH 1.01

void km_durations_add(km_durations *durations, double ms, uint64_t times) {
    double bin = ms > LEAST_MS ? ceil(log(ms / LEAST_MS) / log(GROWTH)) : 0;
    durations->bins[bin < KM_DURATIONS_BINS ? (int)bin : KM_DURATIONS_BINS - 1] += times;
    durations->count += times;
    durations->most_ms = ms > durations->most_ms ? ms : durations->most_ms;
}

double km_durations_quantile(const km_durations *durations, double share) {
    if (durations->count == 0) {
        return NAN;
    }
    uint64_t below = 0;
    for (int bin = 0; bin < KM_DURATIONS_BINS - 1; bin++) {
        below += durations->bins[bin];
        if (below > 0 && (double)below >= share * (double)durations->count) {
            return fmin(LEAST_MS * pow(GROWTH, bin), durations->most_ms);
        }
    }
    return durations->most_ms;
}
