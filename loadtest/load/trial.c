#include "loadtest/load/trial.h"

#include "base/clock.h"
#include "base/fail.h"
#include "loadtest/load/gauge.h"
#include "loadtest/load/session.h"

#include <inttypes.h>
#include <math.h>
#include <sys/resource.h>

// The default ramp lets in this many a second, and takes at least a second.
#define RAMP_SESSIONS 400.0
#define RAMP_CHARACTERS 4000.0
#define SET_UP_SECONDS 20   // After the ramp, for the last sessions to get their characters.
#define WARM_UP_SECONDS 1.5 // Every character has had its first command, and every schedule its offset.
#define DRAIN_SECONDS 0.5   // For the last frames that were due.
#define GAUGE_SECONDS 5     // An overloaded server is slow to answer, and its figures matter most.
#define SPARE_FILES 64

// Sleeping between polls gathers many messages for each, and spares the server from waking us for every one.
// It adds up to about this much to the times that are measured.
#define NAP_SECONDS 0.0005

typedef struct trial {
    km_crowd crowd;
    km_load_session **sessions;
    long opened;
    double polled;
    km_load_gauge *gauges; // One before the ramp, then one at each whole second of measuring, from 0.
    long gauges_used;
    double began, shown;              // When the ramp began, and when progress was last shown,
    uint64_t frames_then, bytes_then; // with the totals at that time.
} trial;

static void poll_once(trial *run) {
    double before = km_clock_seconds();
    if (before > run->crowd.start) {
        run->crowd.tally->own_pause_ms = fmax(run->crowd.tally->own_pause_ms, 1000 * (before - run->polled));
    }
    run->polled = before;
    uv_run(&run->crowd.loop, UV_RUN_NOWAIT);
    km_sleep(NAP_SECONDS - (km_clock_seconds() - before));
}

static void show_progress(trial *run, const char *phase) {
    km_crowd *crowd = &run->crowd;
    const km_tally *tally = crowd->tally;
    double now = km_clock_seconds(), passed = now - run->shown;
    if (!tally->plan.quiet) {
        double p99 = km_durations_quantile(&crowd->recent_latency, 0.99);
        fprintf(stderr,
                "%4.0f s %-9s %5ld sessions %6" PRIu64
                " characters %7.0f frames/s %7.2f Mbit/s  p99 %5.1f ms  %" PRIu64 " late  %" PRIu64
                " errors  %" PRIu64 " refusals\n",
                now - run->began, phase, run->opened - crowd->ended, tally->characters,
                (double)(crowd->frames - run->frames_then) / passed,
                (double)(crowd->bytes - run->bytes_then) * 8e-6 / passed, isnan(p99) ? 0 : p99,
                tally->frames_received - tally->frames_on_time, tally->errors, km_tally_refusals(tally));
    }
    run->shown = now;
    run->frames_then = crowd->frames;
    run->bytes_then = crowd->bytes;
    crowd->recent_latency = (km_durations){0};
}

static void run_until(trial *run, double time) {
    while (km_clock_seconds() < time && run->crowd.ended < run->opened) {
        poll_once(run);
    }
}

static const km_load_gauge *read_gauge(trial *run) {
    km_load_gauge *gauge = &run->gauges[run->gauges_used++];
    km_load_gauge_read(gauge, &run->crowd.loop, run->crowd.target);
    return gauge;
}

static void await_gauge(trial *run, const km_load_gauge *gauge) {
    double deadline = km_clock_seconds() + GAUGE_SECONDS;
    while (gauge->channel.open && km_clock_seconds() < deadline) {
        poll_once(run);
    }
}

static void ramp_up(trial *run) {
    const km_load_plan *plan = &run->crowd.tally->plan;
    double sessions = (double)plan->sessions, seconds = plan->ramp_seconds;
    if (isnan(seconds)) {
        seconds =
            fmax(1, fmax(sessions / RAMP_SESSIONS, sessions * (double)plan->characters / RAMP_CHARACTERS));
    }
    run->began = run->shown = km_clock_seconds();
    for (double passed = 0; run->crowd.settled < plan->sessions && passed < seconds + SET_UP_SECONDS;
         passed = km_clock_seconds() - run->began) {
        for (; run->opened < plan->sessions && (double)run->opened * seconds <= passed * sessions;
             run->opened++) {
            run->sessions[run->opened] = km_load_session_open(&run->crowd, run->opened);
        }
        poll_once(run);
        if (km_clock_seconds() >= run->shown + 1) {
            show_progress(run, "ramping");
        }
    }
    for (long i = 0; i < run->opened; i++) {
        km_load_session_hurry(run->sessions[i]);
    }
}

static void measure(trial *run) {
    km_crowd *crowd = &run->crowd;
    km_tally *tally = crowd->tally;
    crowd->start = km_clock_seconds() + WARM_UP_SECONDS;
    run_until(run, crowd->start);
    show_progress(run, "warming");
    double cpu_before = km_seconds_on(CLOCK_PROCESS_CPUTIME_ID), before = km_clock_seconds();
    read_gauge(run);
    for (long i = 0; i < tally->plan.seconds && crowd->ended < run->opened; i++) {
        run_until(run, crowd->start + (double)i + 1);
        read_gauge(run);
        tally->seconds[i].p50_ms = km_durations_quantile(&crowd->recent_latency, 0.5);
        tally->seconds[i].p99_ms = km_durations_quantile(&crowd->recent_latency, 0.99);
        show_progress(run, "measuring");
        tally->own_cores =
            (km_seconds_on(CLOCK_PROCESS_CPUTIME_ID) - cpu_before) / (km_clock_seconds() - before);
    }
    run_until(run, km_clock_seconds() + DRAIN_SECONDS + 1 / crowd->target->asset->info.fps);
    await_gauge(run, &run->gauges[run->gauges_used - 1]);
}

static double cores_between(km_reading from, km_reading to) {
    return (to.cpu_seconds - from.cpu_seconds) / (to.time - from.time);
}

static void sum_up(const trial *run) {
    km_tally *tally = run->crowd.tally;
    uint64_t ticks = run->crowd.tick_count;
    tally->frames_expected = tally->characters * ticks;
    for (uint64_t tick = 0; tick < ticks; tick++) {
        tally->seconds[tick * tally->plan.seconds / ticks].frames_expected += tally->characters;
    }
    const km_load_gauge *first = &run->gauges[1], *last = &run->gauges[run->gauges_used - 1];
    for (const km_load_gauge *gauge = first; gauge < last; gauge++) {
        tally->seconds[gauge - first].server_cores = cores_between(gauge[0].reading, gauge[1].reading);
    }
    while (first < last && isnan(first->reading.time)) {
        first++;
    }
    while (first < last && isnan(last->reading.time)) {
        last--;
    }
    tally->server_cores = cores_between(first->reading, last->reading);
    tally->server_bytes = last->reading.resident_bytes;
    tally->server_bytes_before = tally->plan.searching ? NAN : run->gauges[0].reading.resident_bytes;
}

static void leave(trial *run) {
    for (long i = 0; i < run->opened; i++) {
        km_load_session_close(run->sessions[i]);
    }
    for (long i = 0; i < run->gauges_used; i++) {
        km_channel_close(&run->gauges[i].channel);
    }
    uv_run(&run->crowd.loop, UV_RUN_DEFAULT);
    uv_loop_close(&run->crowd.loop);
    for (long i = 0; i < run->opened; i++) {
        km_load_session_free(run->sessions[i]);
    }
    free(run->sessions);
    free(run->gauges);
}

static km_status allow_sockets(long count, km_error *error) {
    struct rlimit files;
    if (getrlimit(RLIMIT_NOFILE, &files) != 0 || files.rlim_cur >= (rlim_t)count + SPARE_FILES) {
        return KM_OK;
    }
    files.rlim_cur = (rlim_t)count + SPARE_FILES;
    if (setrlimit(RLIMIT_NOFILE, &files) != 0) {
        return KM_FAIL(error, KM_ERROR_LIMIT,
                       "%ld sessions need more than the %ju open files allowed. Raise \"ulimit -n\".", count,
                       (uintmax_t)files.rlim_max);
    }
    return KM_OK;
}

km_status km_trial_run(const km_target *target, const km_load_plan *plan, km_tally *tally, km_error *error) {
    KM_TRY(allow_sockets(plan->sessions, error));
    trial run = {.crowd = {.target = target,
                           .tally = tally,
                           .start = INFINITY,
                           .tick_count = (uint64_t)llround((double)plan->seconds * target->asset->info.fps)}};
    int status = uv_loop_init(&run.crowd.loop);
    if (status < 0) {
        return KM_FAIL(error, KM_ERROR_IO, "cannot start an event loop: %s", uv_strerror(status));
    }
    run.sessions = KM_NEW(km_load_session *, plan->sessions);
    run.gauges = KM_NEW(km_load_gauge, plan->seconds + 2);
    *tally = (km_tally){.plan = *plan, .own_cores = NAN, .seconds = KM_NEW(km_second, plan->seconds)};
    for (long i = 0; i < plan->seconds; i++) {
        tally->seconds[i] = (km_second){.p50_ms = NAN, .p99_ms = NAN, .server_cores = NAN};
    }
    await_gauge(&run, read_gauge(&run));
    ramp_up(&run);
    measure(&run);
    sum_up(&run);
    leave(&run);
    return KM_OK;
}
