#include "server/capacity.h"

#include "base/clock.h"
#include "base/memory.h"

#include <math.h>

static const double NEW_SHARE = 0.4; // Of a measurement, against those before.
// Seconds that a frame is guessed to take, so that a rush cannot all get in before the next sample.
static const double FRAME_GUESS = 3e-6, POINT_GUESS = 8e-9, MESH_BYTE_GUESS = 1e-9, DRIVEN_POINT_GUESS = 1e-6;

km_capacity km_capacity_create(unsigned worker_count, double limit) {
    return (km_capacity){limit,
                         worker_count,
                         uv_available_parallelism(),
                         .sampled_seconds = km_seconds_on(CLOCK_MONOTONIC),
                         .workers = KM_NEW(km_load, worker_count),
                         .sockets = {km_seconds_on(CLOCK_THREAD_CPUTIME_ID)},
                         .process = {km_seconds_on(CLOCK_PROCESS_CPUTIME_ID)}};
}

static void update(km_load *load, double seconds, double span) {
    load->measured += NEW_SHARE * ((seconds - load->seconds) / span - load->measured);
    load->promised *= 1 - NEW_SHARE;
    load->seconds = seconds;
}

void km_capacity_sample(km_capacity *capacity, km_worker *const *workers, double spare_seconds) {
    double now = km_seconds_on(CLOCK_MONOTONIC), span = fmax(now - capacity->sampled_seconds, 1e-3);
    capacity->sampled_seconds = now;
    for (unsigned i = 0; i < capacity->worker_count; i++) {
        update(&capacity->workers[i], km_worker_count(workers[i]).busy_seconds, span);
    }
    double counted = capacity->stepped_sessions ? INFINITY : span;
    update(&capacity->sockets, km_seconds_on(CLOCK_THREAD_CPUTIME_ID), counted);
    update(&capacity->process, km_seconds_on(CLOCK_PROCESS_CPUTIME_ID) - spare_seconds,
           counted * capacity->core_count);
}

static double total(km_load load) {
    return load.measured + load.promised;
}

unsigned km_capacity_idlest_worker(const km_capacity *capacity) {
    unsigned best = 0;
    for (unsigned i = 1; i < capacity->worker_count; i++) {
        best = total(capacity->workers[i]) < total(capacity->workers[best]) ? i : best;
    }
    return best;
}

double km_capacity_load(const km_capacity *capacity, unsigned worker) {
    return fmax(total(capacity->workers[worker]), fmax(total(capacity->sockets), total(capacity->process)));
}

static void promise(km_capacity *capacity, unsigned worker, double share) {
    capacity->workers[worker].promised += share;
    capacity->process.promised += share / capacity->core_count;
}

void km_capacity_promise(km_capacity *capacity, unsigned worker, const km_character_info *info,
                         km_view view) {
    double points = view.basis || view.hidden ? 0 : (double)info->point_count / view.interval;
    double bytes = view.hidden ? 0 : (double)info->meshes.most_bytes / view.interval;
    promise(capacity, worker, (FRAME_GUESS + POINT_GUESS * points + MESH_BYTE_GUESS * bytes) * info->fps);
}

void km_capacity_promise_drive(km_capacity *capacity, unsigned worker, const km_character_info *info) {
    promise(capacity, worker, DRIVEN_POINT_GUESS * info->point_count * info->fps);
}
