// When one session's ticks are due. The two clocks need not agree: the tick that came soonest sets the
// offset.
#ifndef KM_LOAD_SCHEDULE_H
#define KM_LOAD_SCHEDULE_H

#include <stdbool.h>
#include <stdint.h>

// Start from {fps}.
typedef struct km_schedule {
    double fps;
    bool started, pinned;
    double origin; // When tick 0 was due.
    double first;  // The number of the first tick that is measured, once pinned.
} km_schedule;

typedef struct km_arrival {
    double place; // Among the ticks that are due from the start of measuring on. Negative before it.
    double late_seconds;
    bool on_time; // It came before the next was due.
} km_arrival;

// `start` is when measuring began or will begin, or infinite if that is not known yet.
km_arrival km_schedule_note(km_schedule *schedule, uint64_t number, double now, double start);

#endif
