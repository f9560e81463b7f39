// Timing a stage by its shortest run, which leaves out what other processes took.
#ifndef KM_LOADTEST_BENCH_STOPWATCH_H
#define KM_LOADTEST_BENCH_STOPWATCH_H

#include <math.h>
#include <time.h>

static inline double km_microseconds_now(clockid_t clock) {
    struct timespec now;
    clock_gettime(clock, &now);
    return (double)now.tv_sec * 1e6 + (double)now.tv_nsec * 1e-3;
}

// Keeps the time since `start` if it is the first or the shortest.
static inline void km_keep_shortest(clockid_t clock, double start, double *shortest) {
    double time = km_microseconds_now(clock) - start;
    *shortest = *shortest > 0 ? fmin(*shortest, time) : time;
}

#endif
