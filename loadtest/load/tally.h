// What one trial asks of a server, and what it counts. docs/load-testing.md defines the figures.
#ifndef KM_LOAD_TALLY_H
#define KM_LOAD_TALLY_H

#include "loadtest/load/durations.h"

#include <kinemesh/error.h>

#include <stdbool.h>

typedef struct km_load_plan {
    long sessions, characters; // The second is for each session.
    long seconds;
    double ramp_seconds; // NaN to suit the load.
    long seed, ack_every, decoded, mesh_store_mib;
    double least_on_time; // Percent.
    double most_p99_ms;   // Infinite for no limit.
    long most_refusals;
    bool snapshots, quiet;
    bool searching; // Earlier trials have left the server's heap grown, so its memory says nothing.
} km_load_plan;

// Frames count in the second when they were due. NaN stands for no figure.
typedef struct km_second {
    uint64_t frames_expected, frames_on_time, bytes;
    double p50_ms, p99_ms, server_cores;
} km_second;

typedef struct km_tally {
    km_load_plan plan;
    uint64_t sessions, characters; // That the server took.
    uint64_t frames_expected, frames_received, frames_on_time, frames_decoded;
    uint64_t frame_bytes, setup_bytes;
    uint64_t snapshots, snapshot_bytes; // Part of `frame_bytes`.
    uint64_t commands, commands_unanswered;
    uint64_t errors, sessions_refused, spawns_refused, commands_refused;
    km_error first_error, first_refusal;
    km_durations latency, lateness;
    double server_cores, server_bytes, server_bytes_before, own_cores; // NaN for no figure.
    double own_pause_ms; // The longest between two looks at the sockets.
    km_second *seconds;  // plan.seconds of them. Release with free().
} km_tally;

static inline uint64_t km_tally_refusals(const km_tally *tally) {
    return tally->sessions_refused + tally->spawns_refused + tally->commands_refused;
}

// Adds one to `count`, which is one of the tally's, and keeps the reason if it is the first.
void km_tally_add_refusal(km_tally *tally, uint64_t *count, const char *reason);

// NaN if there is no whole.
double km_ratio(double part, uint64_t whole);

// A character that got only some of its frames counts as that share of one.
double km_tally_characters_a_core(const km_tally *tally);

// Whether every threshold was met. If not, `reason` names the first that was missed.
bool km_tally_holds(const km_tally *tally, km_error *reason);

#endif
