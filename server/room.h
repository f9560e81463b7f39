// Rooms, as the socket thread knows them: which worker has each one's stage, and how many connections are in
// it.
#ifndef KM_SERVER_ROOM_H
#define KM_SERVER_ROOM_H

#include "server/hub.h"

typedef struct km_room {
    char name[KM_NAME_SIZE]; // First, so that a room compares as its name.
    km_catalog *catalog;     // That of its first member. Each member counts as a user.
    unsigned worker;
    struct km_stage *stage;
    uint32_t member_count;
} km_room;

km_status km_room_check_name(const char *name, km_error *error);

// NULL if nobody is in it.
km_room *km_room_find(const km_hub *hub, const char *name);

// Opens it if need be. The last to leave frees it; its stage is for the worker to free.
km_room *km_room_enter(km_hub *hub, const char *name);
void km_room_leave(km_hub *hub, km_room *room);

#endif
