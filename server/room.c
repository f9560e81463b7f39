#include "server/room.h"

#include "base/fail.h"
#include "server/stage.h"

#include <search.h>

// None needs escaping in a URL, so a proxy that routes by the name sees what the server does.
km_status km_room_check_name(const char *name, km_error *error) {
    size_t length = strspn(name, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789._-");
    return length > 0 && length < KM_NAME_SIZE && !name[length]
               ? KM_OK
               : KM_FAIL(error, KM_ERROR_INVALID,
                         "a room's name is 1 to %d letters, digits, dots, hyphens and underscores",
                         KM_NAME_SIZE - 1);
}

static int compare_names(const void *a, const void *b) {
    return strcmp(a, b);
}

km_room *km_room_find(const km_hub *hub, const char *name) {
    km_room **found = tfind(name, &hub->rooms, compare_names);
    return found ? *found : NULL;
}

km_room *km_room_enter(km_hub *hub, const char *name) {
    km_room *room = km_room_find(hub, name);
    if (!room) {
        room = KM_NEW(km_room, 1);
        *room = (km_room){"", hub->catalog, km_capacity_idlest_worker(&hub->capacity), KM_NEW(km_stage, 1)};
        snprintf(room->name, sizeof room->name, "%s", name);
        room->stage->is_room = true;
        if (!tsearch(room, &hub->rooms, compare_names)) {
            km_out_of_memory(1, sizeof *room);
        }
        hub->counts.rooms++;
    }
    room->member_count++;
    return room;
}

void km_room_leave(km_hub *hub, km_room *room) {
    if (--room->member_count == 0) {
        tdelete(room, &hub->rooms, compare_names);
        hub->counts.rooms--;
        free(room);
    }
}
