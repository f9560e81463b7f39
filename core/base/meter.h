// Tells how far a long job has come, and how long it has to go.
#ifndef KM_BASE_METER_H
#define KM_BASE_METER_H

#include <kinemesh/progress.h>

#include <stdatomic.h>
#include <stdint.h>

typedef struct km_meter {
    const km_progress *progress;
    const char *what;
    uint32_t total;
    double start;
    _Atomic uint32_t done;
    _Atomic double last_told;
} km_meter;

// Announces the step. `what` reads as "Tracking frames", and must outlive the meter.
void km_meter_start(km_meter *meter, const km_progress *progress, const char *what, uint32_t total);

// Counts one more as done, and says so every few seconds. Thread-safe.
void km_meter_tick(km_meter *meter);

#endif
