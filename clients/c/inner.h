// What Kinemesh's own programs need of a client, beyond what engines get. Not in the shared library.
#ifndef KM_CLIENTS_INNER_H
#define KM_CLIENTS_INNER_H

#include "clients/c/replica.h"

// As km_client_steer(), for a command in Kinemesh's own space.
km_status km_client_order(km_client *client, uint32_t character, const km_command *command, double seconds,
                          uint32_t tag);

// NULL before SPAWNED.
const km_replica *km_client_replica(const km_client *client, uint32_t character);

// Whether its model has a list of looks that is still to come.
bool km_client_awaits_looks(const km_client *client, uint32_t character);

#endif
