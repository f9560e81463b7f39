// Timing a stage by its shortest run, which leaves out what other processes took.
#ifndef KM_LOADTEST_BENCH_STOPWATCH_H
#define KM_LOADTEST_BENCH_STOPWATCH_H

#include "base/clock.h"
#include <math.h>

static inline double km_microseconds_now(clockid_t clock) {
    return 1e6 * km_seconds_on(clock);
}

// Keeps the time since `start` if it is the first or the shortest.
static inline void km_keep_shortest(clockid_t clock, double start, double *shortest) {
    double time = km_microseconds_now(clock) - start;
    *shortest = *shortest > 0 ? fmin(*shortest, time) : time;
}

#endif
