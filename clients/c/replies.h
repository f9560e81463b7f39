// What the server's answers to requests mean.
#ifndef KM_CLIENTS_REPLIES_H
#define KM_CLIENTS_REPLIES_H

#include "clients/c/state.h"

// May make news, which borrows from `reply`. After a failure the connection cannot go on.
km_status km_client_hear_reply(km_client *client, const Kinemesh__Reply *reply, km_error *error);

#endif
