// From a Tick to news of events and frames.
#ifndef KM_CLIENTS_TICKS_H
#define KM_CLIENTS_TICKS_H

#include "clients/c/state.h"

// Goes on with the line's message, if it is a Tick, until there is news or it is used up.
void km_client_read_tick(km_client *client);

// For a Tick that cannot be read at all. Every character then waits for a key frame.
void km_client_lose_tick(km_client *client, const char *cause);

#endif
