// One character as it plays in a session.
#ifndef KM_SERVER_INSTANCE_H
#define KM_SERVER_INSTANCE_H

#include "drive/act.h"
#include "server/catalog.h"

#include <kinemesh/player.h>

#include <stdbool.h>

// Times are seconds on the calendar's clock.
typedef struct km_instance {
    const km_catalog_entry *entry;
    const struct km_viewer *owner; // Only ever compared. NULL while it waits for its owner to come back.
    uint64_t serial;               // Tells it from others that have had its number in the session.
    double seconds;                // When the player was as it is.
    double waits_until;            // With no owner.
    double snapshot_made;
    bool snapshot_is_stale; // Stepping alone does not lead from the last one to the present.
    bool is_on_beat;        // It has been stepped by a tick, so `seconds` is the last tick's.
    km_act *act;            // NULL unless mocap drives it. No part of a snapshot.
    km_player player;
    uint64_t identity; // Random, and kept in its snapshots.
    char label[KM_NAME_SIZE];
} km_instance;

// It counts in its entry's `playing` until it is freed.
km_instance *km_instance_create(const km_catalog_entry *entry, km_placement placement, double now);
void km_instance_free(km_instance *instance); // Harmless on NULL.

// Plays on unseen, to less than `period` before `now`.
void km_instance_catch_up(km_instance *instance, double now, float period);

// For the tick at `now`.
void km_instance_step(km_instance *instance, double now, float period, km_step *step);

#endif
