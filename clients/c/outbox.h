// The steps that all who make a message share.
#ifndef KM_CLIENTS_OUTBOX_H
#define KM_CLIENTS_OUTBOX_H

#include "clients/c/message.h"
#include "clients/c/state.h"

// Puts it in the client's output, and returns its size.
static inline size_t km_pack(km_client *client, const Kinemesh__ClientMessage *message) {
    return kinemesh__client_message__pack(message, client->output);
}

static inline bool km_can_request(const km_client *client) {
    return client->line.open_count < km_request_limit(&client->line);
}

// Returns the id.
static inline uint32_t km_request_open(km_client *client, km_open_request request) {
    uint32_t place = 0;
    while (client->open[place].kind != KM_OPEN_NONE) {
        place++;
    }
    client->open[place] = request;
    client->line.open_count++;
    return place + 1;
}

#endif
