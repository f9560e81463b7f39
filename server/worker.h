// A worker: a thread that owns stages, and ticks each in its own time.
// These functions are for the socket thread.
#ifndef KM_SERVER_WORKER_H
#define KM_SERVER_WORKER_H

#include "server/mailbox.h"

#include <kinemesh/error.h>

typedef struct km_worker km_worker;

// Totals since the start.
typedef struct km_worker_counts {
    uint64_t ticks_shown;
    uint64_t ticks_without_credit; // Skipped because the client was not ready.
    uint64_t ticks_late;           // Skipped because the worker was not.
    uint64_t frames_shown;
    double busy_seconds; // On the wall clock, in ticks of real-time sessions.
} km_worker_counts;

// Letters come back through `outbox`, which must outlive the worker.
km_status km_worker_start(km_mailbox *outbox, km_worker **worker, km_error *error);

// Joins the thread and frees the worker. Every viewer must have left.
void km_worker_stop(km_worker *worker);

// Hands over a letter whose kind goes to a worker.
void km_worker_post(km_worker *worker, km_letter *letter);

km_worker_counts km_worker_count(const km_worker *worker);

#endif
