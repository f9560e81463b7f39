// The characters that a client has been told of, and its instances of them.
#ifndef KM_CLIENTS_ROSTER_H
#define KM_CLIENTS_ROSTER_H

#include "clients/c/replica.h"

// Start from {0}.
typedef struct km_roster {
    struct km_described *described;
    km_replica **replicas; // By instance; NULL where there is none.
    uint32_t capacity;
} km_roster;

void km_roster_close(km_roster *roster);

// Takes over a message that holds a Description, even if it fails.
km_status km_roster_describe(km_roster *roster, Kinemesh__ServerMessage *message, km_error *error);

km_status km_roster_add(km_roster *roster, const Kinemesh__Spawned *spawned, km_error *error);
void km_roster_remove(km_roster *roster, uint32_t instance);

// Each gives NULL if there is none.
km_replica *km_roster_replica(const km_roster *roster, uint32_t instance);
km_asset *km_roster_asset(const km_roster *roster, const char *name);

#endif
