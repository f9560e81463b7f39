// The server's side of the protocol: what each message from a client does, and how it is answered.
#ifndef KM_SERVER_DIALOGUE_H
#define KM_SERVER_DIALOGUE_H

#include "server/connection.h"
#include "server/session.h"

// Acts on one whole message. Safe on any bytes: at worst the connection fails.
void km_dialogue_hear(km_connection *connection, const uint8_t *bytes, size_t size);

// Tells the client what an order came to, and frees it.
void km_dialogue_settle(km_connection *connection, km_order *order);

#endif
