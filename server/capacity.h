// Whether the server can take more work and still keep every session's rate. On the socket thread only.
#ifndef KM_SERVER_CAPACITY_H
#define KM_SERVER_CAPACITY_H

#include "server/view.h"
#include "server/worker.h"

#define KM_CAPACITY_SAMPLE_MS 250

// A share of a thread's time: as measured of late, and as promised to work too new to have been measured.
typedef struct km_load {
    double seconds; // The running total at the last sample.
    double measured, promised;
} km_load;

// `workers` is released with free().
typedef struct km_capacity {
    double limit;
    unsigned worker_count, core_count;
    // They take whatever time is left over, so the process's own says nothing then.
    uint32_t stepped_sessions;
    double sampled_seconds;
    km_load *workers, sockets, process;
} km_capacity;

km_capacity km_capacity_create(unsigned worker_count, double limit);
// `spare_seconds` is the process's CPU time so far on work that gives way.
void km_capacity_sample(km_capacity *capacity, km_worker *const *workers, double spare_seconds);

unsigned km_capacity_idlest_worker(const km_capacity *capacity);

// The highest of that worker's load, the socket thread's and the whole process's.
double km_capacity_load(const km_capacity *capacity, unsigned worker);

// Counts a new character, or a new drive by mocap, in until it can be measured.
void km_capacity_promise(km_capacity *capacity, unsigned worker, const km_character_info *info, km_view view);
void km_capacity_promise_drive(km_capacity *capacity, unsigned worker, const km_character_info *info);

#endif
