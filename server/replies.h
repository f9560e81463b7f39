// The answers to a client's requests, and the news of its room.
#ifndef KM_SERVER_REPLIES_H
#define KM_SERVER_REPLIES_H

#include "server/connection.h"
#include "server/roster.h"

// `snapshots` are packed fields that go with it.
void km_reply_send(km_connection *connection, uint32_t id, Kinemesh__Reply *reply, km_buffer snapshots);

void km_reply_done(km_connection *connection, uint32_t id);
void km_reply_refusal(km_connection *connection, uint32_t id, km_error *error);
void km_reply_basis(km_connection *connection, uint32_t id, const km_character_info *info);

// Answers an order that has been carried out or refused, and frees it.
void km_reply_to_order(km_connection *connection, km_order *order);

// Frees it too.
void km_reply_roster(km_connection *connection, km_roster *roster);

#endif
