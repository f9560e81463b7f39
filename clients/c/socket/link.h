// One WebSocket to a server, which carries a client's messages both ways and tells it of its end.
#ifndef KM_CLIENTS_LINK_H
#define KM_CLIENTS_LINK_H

#include "clients/c/socket/trust.h"

#include <kinemesh/client.h>

typedef struct km_link km_link;

// Begins to connect. If that fails at once, the client is told, and the result may be NULL. `trust` is for
// wss, and must outlive the link.
km_link *km_link_open(km_client *client, const km_address *parts, km_trust *trust);

// Harmless on NULL.
void km_link_close(km_link *link);

// Sends what the client has to say. Then waits up to `seconds` for a message or the end.
void km_link_serve(km_link *link, double seconds);

#endif
