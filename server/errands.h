// Sending a connection's errands to the planners, within the limits. On the socket thread only.
#ifndef KM_SERVER_ERRANDS_H
#define KM_SERVER_ERRANDS_H

#include "server/connection.h"

// Whether the connection may send one more, and for that character. Sets the errand's `entry` or `error`.
km_status km_errand_check(const km_connection *connection, const char *character, km_server_errand *errand);

void km_errand_send(km_server_errand *errand);

// Call when one has come back and has been dealt with. It may free the connection.
void km_errand_has_returned(km_connection *connection);

#endif
