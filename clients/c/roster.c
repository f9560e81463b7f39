#include "clients/c/roster.h"

#include "base/fail.h"

#include <stdlib.h>
#include <string.h>

typedef struct km_described {
    struct km_described *next;
    Kinemesh__ServerMessage *message;
    km_asset asset;
} km_described;

static void forget_newest(km_roster *roster) {
    km_described *described = roster->described;
    roster->described = described->next;
    km_asset_close(&described->asset);
    kinemesh__server_message__free_unpacked(described->message, NULL);
    free(described);
}

void km_roster_close(km_roster *roster) {
    for (uint32_t i = 0; i < roster->capacity; i++) {
        km_roster_remove(roster, i);
    }
    free(roster->replicas);
    while (roster->described) {
        forget_newest(roster);
    }
    *roster = (km_roster){0};
}

km_status km_roster_describe(km_roster *roster, Kinemesh__ServerMessage *message, km_error *error) {
    km_described *described = calloc(1, sizeof *described);
    if (!described) {
        kinemesh__server_message__free_unpacked(message, NULL);
        return KM_FAIL(error, KM_ERROR_MEMORY, "out of memory");
    }
    *described = (km_described){roster->described, message};
    roster->described = described;
    km_status status = km_asset_open(message->description, &described->asset, error);
    if (status != KM_OK) {
        forget_newest(roster);
    }
    return status;
}

static bool make_room(km_roster *roster) {
    size_t capacity = 2 * (size_t)roster->capacity + 1;
    km_replica **grown = reallocarray(roster->replicas, capacity, sizeof *grown);
    if (grown) {
        memset(grown + roster->capacity, 0, (capacity - roster->capacity) * sizeof *grown);
        roster->replicas = grown;
        roster->capacity = (uint32_t)capacity;
    }
    return grown;
}

km_status km_roster_add(km_roster *roster, const Kinemesh__Spawned *spawned, km_error *error) {
    const km_asset *asset = km_roster_asset(roster, spawned->character);
    uint32_t instance = spawned->instance, lowest = 0;
    if (!asset) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "the server spawned \"%s\" without describing it",
                       spawned->character);
    }
    while (km_roster_replica(roster, lowest)) {
        lowest++;
    }
    if (instance != lowest) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "the server spawned instance %u in place of %u", instance,
                       lowest);
    }
    km_replica *replica = instance < roster->capacity || make_room(roster) ? malloc(sizeof *replica) : NULL;
    if (!replica) {
        return KM_FAIL(error, KM_ERROR_MEMORY, "out of memory");
    }
    *replica = (km_replica){.asset = asset, .frame.motion = asset->info.start_motion};
    roster->replicas[instance] = replica;
    return KM_OK;
}

void km_roster_remove(km_roster *roster, uint32_t instance) {
    km_replica *replica = km_roster_replica(roster, instance);
    if (replica) {
        km_replica_close(replica);
        free(replica);
        roster->replicas[instance] = NULL;
    }
}

km_replica *km_roster_replica(const km_roster *roster, uint32_t instance) {
    return instance < roster->capacity ? roster->replicas[instance] : NULL;
}

km_asset *km_roster_asset(const km_roster *roster, const char *name) {
    km_described *described = roster->described;
    while (described && strcmp(described->asset.info.name, name) != 0) {
        described = described->next;
    }
    return described ? &described->asset : NULL;
}
