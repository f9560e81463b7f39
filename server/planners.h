// The threads that search for plans and get drives ready. They give way to all others, so that no tick waits
// for one. These functions are for the socket thread.
#ifndef KM_SERVER_PLANNERS_H
#define KM_SERVER_PLANNERS_H

#include "base/memory.h"
#include "server/catalog.h"
#include "server/mailbox.h"

#include <kinemesh/plan.h>

// What every job begins with.
typedef struct km_server_errand {
    km_letter letter; // First, so that the letter can be cast to its job.
    km_status (*run)(struct km_server_errand *errand);
    struct km_connection *connection;
    const _Atomic bool *is_unwanted; // Then it comes back undone.
    uint32_t id;
    const km_catalog_entry *entry;
    uint32_t instance;
    km_status status;
    km_error error;
} km_server_errand;

// Allocated, with its keys and then their names.
typedef struct km_plan_job {
    km_server_errand errand;
    bool is_played;
    km_plan_request request;
    km_plan plan;
    km_key_frame keys[];
} km_plan_job;

static inline void km_plan_job_free(km_plan_job *job) {
    if (job) {
        km_plan_free(&job->plan);
        free(job);
    }
}

typedef struct km_planners km_planners;

// Jobs come back through `outbox`. Stop the planners even if this fails.
km_status km_planners_start(unsigned count, km_mailbox *outbox, km_planners **planners, km_error *error);
void km_planners_stop(km_planners *planners); // Every job must have come back. Harmless on NULL.

void km_planners_post(km_planners *planners, km_server_errand *errand);

// CPU time of all of them, since the start.
double km_planners_seconds(const km_planners *planners);

#endif
