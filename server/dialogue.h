// The server's side of the protocol: what each message from a client does, and how it is answered.
#ifndef KM_SERVER_DIALOGUE_H
#define KM_SERVER_DIALOGUE_H

#include "server/connection.h"

// Acts on one whole message. Safe on any bytes: at worst the connection fails.
void km_dialogue_hear(km_connection *connection, const uint8_t *bytes, size_t size);

// Passes any letter from a worker on to its client.
void km_dialogue_take_back(km_letter *letter);

// A stepped session cannot be resumed, so it is left to finish.
void km_dialogue_ask_to_move(km_connection *connection);

#endif
