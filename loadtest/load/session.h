// One simulated client: it spawns its characters, steers them, and counts what arrives.
#ifndef KM_LOAD_SESSION_H
#define KM_LOAD_SESSION_H

#include "loadtest/load/tally.h"
#include "loadtest/load/target.h"

#include <uv.h>

// What the sessions of a trial share.
typedef struct km_crowd {
    uv_loop_t loop;
    const km_target *target;
    km_tally *tally;
    double start;           // Of measuring, on km_clock_seconds(). Infinite until it is known.
    uint64_t tick_count;    // How many ticks of each session are measured.
    long settled, ended;    // Sessions that have no more to spawn; that have been refused or have failed.
    uint64_t frames, bytes; // All so far, measured or not.
    km_durations recent_latency;
} km_crowd;

typedef struct km_load_session km_load_session;

km_load_session *km_load_session_open(km_crowd *crowd, long index);

// Fails the session if it is still connecting or spawning.
void km_load_session_hurry(km_load_session *session);

// Counts the commands that have had no frame. Run the loop before freeing the session.
void km_load_session_close(km_load_session *session);
void km_load_session_free(km_load_session *session);

#endif
