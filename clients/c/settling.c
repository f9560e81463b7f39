#include "clients/c/settling.h"

#include "base/fail.h"
#include "clients/c/outbox.h"

// Only the answer tells which build it is, and so which basis it needs. One that comes back must not be
// refused for a level or a basis that this build lacks. So those start hidden, and get their view afterwards.
static size_t ask_to_spawn(km_client *client, km_member *member) {
    bool is_unsure = member->view.basis || (member->kit && member->view.level > 0);
    Kinemesh__View view = km_view_message(member->kit && is_unsure ? (km_client_view){0} : member->view);
    view.hidden |= is_unsure;
    Kinemesh__Spawn spawn = KINEMESH__SPAWN__INIT;
    spawn.id =
        km_request_open(client, (km_open_request){KM_OPEN_SPAWN, member->handle, .view = member->view});
    spawn.character = member->model;
    spawn.view = &view;
    spawn.x = (float)member->placement.x;
    spawn.z = (float)member->placement.z;
    spawn.heading = member->placement.heading;
    spawn.label = member->label;
    spawn.snapshot = member->snapshot;
    Kinemesh__ClientMessage message = KM_CLIENT_MESSAGE(SPAWN, .spawn = &spawn);
    if (kinemesh__client_message__get_packed_size(&message) > client->line.terms.message_bytes) {
        spawn.snapshot.len = 0;
    }
    member->stage = KM_MEMBER_SPAWNING;
    member->view_is_unsent = is_unsure || member->view_is_asked;
    return km_pack(client, &message);
}

static size_t ask_to_remove(km_client *client, km_member *member) {
    Kinemesh__Remove removal = KINEMESH__REMOVE__INIT;
    removal.id = km_request_open(client, (km_open_request){KM_OPEN_REMOVE});
    removal.instance = member->instance;
    (member->removed ? km_cast_drop : km_cast_unseat_member)(&client->cast, member);
    return km_pack(client, &KM_CLIENT_MESSAGE(REMOVE, .remove = &removal));
}

static size_t ask_for_basis(km_client *client, km_kit *kit) {
    Kinemesh__FetchBasis fetch = KINEMESH__FETCH_BASIS__INIT;
    fetch.id = km_request_open(client, (km_open_request){KM_OPEN_BASIS, .kit = kit});
    fetch.hash = kit->asset.description->basis->hash;
    kit->fetching = true;
    return km_pack(client, &KM_CLIENT_MESSAGE(FETCH_BASIS, .fetch_basis = &fetch));
}

// The server holds only one basis at a time for a client.
static bool is_fetching(const km_cast *cast) {
    const km_kit *kit = cast->kits;
    while (kit && !kit->fetching) {
        kit = kit->next;
    }
    return kit;
}

// If there is no basis to be had, the server refuses the view and says why.
static size_t ask_for_view(km_client *client, km_member *member) {
    const km_asset *asset = &member->kit->asset;
    if (member->view.basis && asset->description->basis && !asset->basis) {
        return is_fetching(&client->cast) ? 0 : ask_for_basis(client, member->kit);
    }
    Kinemesh__View view = km_view_message(member->view);
    Kinemesh__SetView change = KINEMESH__SET_VIEW__INIT;
    change.id = km_request_open(client, (km_open_request){KM_OPEN_VIEW, member->handle, .view = member->view,
                                                          .is_asked = member->view_is_asked});
    change.instance = member->instance;
    change.view = &view;
    member->view_is_unsent = member->view_is_asked = false;
    return km_pack(client, &KM_CLIENT_MESSAGE(SET_VIEW, .set_view = &change));
}

typedef struct census {
    uint32_t held;     // The client's own that the server has, or is being asked for.
    uint32_t staying;  // Those of them that are live, and not removed.
    km_member *wanted; // One of its own that is not held.
} census;

static census take_census(const km_cast *cast) {
    census found = {0};
    for (uint32_t i = 0; i < cast->by_slot.capacity; i++) {
        km_member *member = cast->by_slot.items[i];
        if (member && member->state.is_own) {
            found.held += member->stage != KM_MEMBER_WANTED;
            found.staying += member->stage == KM_MEMBER_LIVE && !member->removed;
            found.wanted = member->stage == KM_MEMBER_WANTED ? member : found.wanted;
        }
    }
    return found;
}

static bool is_settled(const km_line *line, const km_member *member) {
    if (line->is_closing) {
        return !member->state.is_own || member->stage == KM_MEMBER_WANTED;
    }
    return member->stage == KM_MEMBER_LIVE ? !member->removed && !member->view_is_unsent
                                           : !member->state.is_own;
}

static size_t settle(km_client *client, km_member *member, bool has_room) {
    switch (member->stage) {
    case KM_MEMBER_WANTED:
        return has_room && client->clock >= member->next_try ? ask_to_spawn(client, member) : 0;
    case KM_MEMBER_LIVE:
        if (member->removed && member->awaits_plan) {
            return 0; // Or the plan would go to the next character that gets its number.
        }
        return member->removed || client->line.is_closing ? ask_to_remove(client, member)
                                                          : ask_for_view(client, member);
    default:
        return 0;
    }
}

size_t km_settle_cast(km_client *client) {
    if (!client->cast_has_changed || !km_can_request(client)) {
        return 0;
    }
    bool has_room = take_census(&client->cast).held < client->line.terms.characters, has_work = false;
    for (uint32_t i = 0; i < client->cast.by_slot.capacity; i++) {
        km_member *member = client->cast.by_slot.items[i];
        if (member && !is_settled(&client->line, member)) {
            size_t size = settle(client, member, has_room);
            if (size > 0) {
                return size;
            }
            has_work = true;
        }
    }
    client->cast_has_changed = has_work;
    return 0;
}

static void turn_away(km_client *client, km_member *member) {
    const km_client_terms *terms = &client->line.terms;
    if (terms->is_viewer) {
        km_error_set(&client->news_text, KM_ERROR_LIMIT,
                     "this connection's role is viewer: it may only watch");
    } else {
        km_error_set(&client->news_text, KM_ERROR_LIMIT, "this connection may own at most %u characters",
                     terms->characters);
    }
    client->news = (km_client_news){KM_CLIENT_GONE, member->handle, .text = client->news_text.message};
    km_cast_drop(&client->cast, member);
}

void km_settling_report(km_client *client) {
    const km_line *line = &client->line;
    if (line->stage != KM_CLIENT_UP || !(client->cast_has_changed || line->is_closing)) {
        return;
    }
    census found = take_census(&client->cast);
    if (line->is_closing && found.held == 0 && line->open_count == 0) {
        km_line_end(client, KM_CLOSE_FINAL, "the client has left");
    } else if (!line->is_closing && found.wanted && found.staying >= line->terms.characters) {
        turn_away(client, found.wanted);
    }
}
