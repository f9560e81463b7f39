// Who may come in, to which room, and with what rights: the answer to Hello.
#ifndef KM_SERVER_ADMISSION_H
#define KM_SERVER_ADMISSION_H

#include "server/connection.h"

// Welcomes the client, or fails the connection.
void km_admit(km_connection *connection, const Kinemesh__Hello *hello);

// Fails a connection whose token has run out by `now`, on the calendar's clock.
void km_admission_review(km_connection *connection, double now);

#endif
