// Stopping: from the signal until the loop is told to end.
#ifndef KM_SERVER_DRAIN_H
#define KM_SERVER_DRAIN_H

#include "server/hub.h"

// Start from {0}, with `hub` set and `timer` initialised.
typedef struct km_drain {
    uv_timer_t timer; // First, so that its callback can find the drain.
    km_hub *hub;
    enum { KM_DRAIN_NOTICE, KM_DRAIN_MOVING, KM_DRAIN_DISMISSING } stage;
    uint64_t move_ms, dismiss_ms; // When those stages begin, on the loop's clock.
} km_drain;

// Fails /readyz, gives proxies time to notice, asks the clients to move, and at the deadline sends away those
// that have not. In a `hurry`, or when called a second time, it sends them away at once.
void km_drain_begin(km_drain *drain, bool hurry);

#endif
