// A snapshot: one character's state, signed, for its client to keep and to bring to any server of the
// cluster.
//
//   format (1 byte), time (float64), the character's checksum (8), identity (8), saved player, seal (16)
//
// Stepping is deterministic, so a snapshot and its age give the present. One is needed only after a command,
// and now and then to keep the catching up short.
#ifndef KM_SERVER_SNAPSHOT_H
#define KM_SERVER_SNAPSHOT_H

#include "server/instance.h"
#include "server/keys.h"

#define KM_SNAPSHOT_BOUND (48 + KM_SAVED_PLAYER_BOUND)

// Signs for one user in one room, so that a snapshot is of no use to another or elsewhere.
typedef struct km_notary {
    const km_keys *keys;
    double lifetime; // Seconds.
    uint8_t context[KM_SEAL_SIZE];
} km_notary;

km_notary km_notary_create(const km_keys *keys, double lifetime, const char *subject, const char *room);

// Returns the size.
size_t km_snapshot_write(const km_notary *notary, const km_instance *instance,
                         uint8_t bytes[KM_SNAPSHOT_BOUND]);

// Sets the player, time and identity of an instance that has its entry, or else changes nothing. Safe on any
// bytes.
km_status km_snapshot_read(const km_notary *notary, const uint8_t *bytes, size_t size, double now,
                           km_instance *instance, km_error *error);

#endif
