// A session: a clock, its characters, and the orders that wait for their time. It knows nothing of who
// watches it, of threads or of the wall clock.
#ifndef KM_SERVER_SESSION_H
#define KM_SERVER_SESSION_H

#include "server/order.h"

#define KM_MAX_INSTANCES 1024

typedef struct km_instance {
    const km_catalog_entry *entry;
    km_player player;
} km_instance;

// Start from {0}, and make the first order a spawn.
typedef struct km_session {
    float fps; // Of the fastest character that has been spawned.
    uint64_t next_tick;
    uint32_t slot_count;
    km_instance **instances; // By number. NULL where one was removed.
    km_letter *orders;       // By time, and then by arrival.
} km_session;

// Also frees the orders that still wait.
void km_session_end(km_session *session);

// Takes over an order.
void km_session_schedule(km_session *session, km_order *order);

// Carries out one order that is due before the next tick and hands it back, or returns NULL if none is due.
km_order *km_session_obey(km_session *session);

// To make a tick: obey all that is due, step every instance, and count next_tick up.
static inline void km_session_step(const km_session *session, km_instance *instance, km_step *step) {
    km_player_step(&instance->player, instance->entry->character, 1 / session->fps, step);
}

#endif
