// Reads what the server says of itself at /metrics.
#ifndef KM_LOAD_GAUGE_H
#define KM_LOAD_GAUGE_H

#include "loadtest/load/channel.h"
#include "loadtest/load/target.h"

// Each is NaN if the server did not say.
typedef struct km_reading {
    double time; // km_clock_seconds(), when it came.
    double cpu_seconds, resident_bytes;
} km_reading;

// Start from {0}, and end with km_channel_close().
typedef struct km_load_gauge {
    km_channel channel;
    km_reading reading;
} km_load_gauge;

// The reading is there once the channel is no longer open. A gauge is used once.
void km_load_gauge_read(km_load_gauge *gauge, uv_loop_t *loop, const km_target *target);

#endif
