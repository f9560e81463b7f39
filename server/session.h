// A session: a clock, its characters, who owns each, and the orders that wait for their time. It knows
// nothing of streams or threads, and reads no clock: `now` is on the calendar's.
#ifndef KM_SERVER_SESSION_H
#define KM_SERVER_SESSION_H

#include "server/order.h"

#define KM_MAX_INSTANCES 1024

// Start from {0}, and set `fps` or else make the first order a spawn.
typedef struct km_session {
    float fps; // Of the fastest character that has been spawned.
    uint64_t next_tick;
    uint32_t slot_count;
    km_instance **instances; // By number. NULL where one was removed.
    uint64_t serial;         // Rises whenever one comes, goes or changes hands.
    bool has_orphans;
    bool has_acts;     // Mocap may be driving some.
    km_letter *orders; // By time, and then by arrival.
} km_session;

// Also frees the orders that still wait.
void km_session_end(km_session *session);

// Takes over an order.
void km_session_schedule(km_session *session, km_order *order);

// Carries out one order that is due before the next tick and hands it back, or returns NULL if none is due.
km_order *km_session_obey(km_session *session, double now);

// Frees an owner's waiting orders. Its characters play on as orphans, which can be resumed `until` then.
void km_session_disown(km_session *session, const struct km_viewer *owner, double until);

// Removes the orphans whose time is up.
void km_session_sweep(km_session *session, double now);

static inline km_instance *km_session_instance(const km_session *session, uint32_t number) {
    return number < session->slot_count ? session->instances[number] : NULL;
}

#endif
