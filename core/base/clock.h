// The system's clocks. Needs only libc.
#ifndef KM_BASE_CLOCK_H
#define KM_BASE_CLOCK_H

#include <time.h>

static inline double km_seconds_on(clockid_t clock) {
    struct timespec now = {0};
    clock_gettime(clock, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

// From some moment in the past. It never jumps.
static inline double km_clock_seconds(void) {
    return km_seconds_on(CLOCK_MONOTONIC);
}

// Since 1970. Machines agree on it, as far as their clocks are kept right.
static inline double km_calendar_seconds(void) {
    return km_seconds_on(CLOCK_REALTIME);
}

// For at most an hour. A signal cuts it short.
static inline void km_sleep(double seconds) {
    if (seconds > 0) {
        long long nanoseconds = (long long)((seconds < 3600 ? seconds : 3600) * 1e9);
        nanosleep(&(struct timespec){nanoseconds / 1000000000, nanoseconds % 1000000000}, NULL);
    }
}

#endif
