// Checking a client's requests, and passing them to its session as orders. Each is answered, now or later.
#ifndef KM_SERVER_REQUESTS_H
#define KM_SERVER_REQUESTS_H

#include "server/connection.h"

void km_request_spawn(km_connection *connection, const Kinemesh__Spawn *spawn);
void km_request_remove(km_connection *connection, const Kinemesh__Remove *remove);
void km_request_view(km_connection *connection, const Kinemesh__SetView *set_view);
void km_request_command(km_connection *connection, const Kinemesh__Command *command);
void km_request_commands(km_connection *connection, const Kinemesh__Commands *commands);
void km_request_basis(km_connection *connection, const Kinemesh__FetchBasis *fetch);
void km_request_blob(km_connection *connection, const Kinemesh__FetchBlob *fetch);
void km_request_leave(km_connection *connection);

// Passes a change of the connection's pace on, once it has a session. This one is not answered.
void km_request_pace(km_connection *connection);

// Takes over an order. One that has failed already is answered at once.
void km_request_pass_on(km_connection *connection, km_order *order);

// Fails for a connection that may only watch.
km_status km_request_check_role(const km_connection *connection, km_error *error);

#endif
