// What to tell the server next. Each function packs one message and returns its size, or 0 if it has nothing
// to say.
#include "clients/c/message.h"
#include "clients/c/state.h"

#include <stdlib.h>

static size_t pack(km_client *client, const Kinemesh__ClientMessage *message) {
    return kinemesh__client_message__pack(message, client->output);
}

static bool can_request(const km_client *client) {
    return client->line.open_count < km_request_limit(&client->line);
}

// Returns the id.
static uint32_t open_request(km_client *client, km_open_request request) {
    uint32_t place = 0;
    while (client->open[place].kind != KM_OPEN_NONE) {
        place++;
    }
    client->open[place] = request;
    client->line.open_count++;
    return place + 1;
}

static size_t say_hello(km_client *client) {
    Kinemesh__Hello hello = KINEMESH__HELLO__INIT;
    hello.version = KINEMESH__VERSION__VERSION_CURRENT;
    hello.clock = client->options.stepped ? KINEMESH__CLOCK__CLOCK_STEPPED : KINEMESH__CLOCK__CLOCK_REAL_TIME;
    hello.window = client->options.window;
    hello.fixed_views = client->options.fixed_views != 0;
    hello.checked = !client->options.unchecked;
    client->line.stage = KM_CLIENT_GREETING;
    return pack(client, &KM_CLIENT_MESSAGE(HELLO, .hello = &hello));
}

// Credit comes last, so that the tick which it allows is made the new way.
static size_t tell_pace(km_client *client) {
    km_line *line = &client->line;
    if (line->wants_resync) {
        Kinemesh__Resync resync = KINEMESH__RESYNC__INIT;
        line->wants_resync = false;
        return pack(client, &KM_CLIENT_MESSAGE(RESYNC, .resync = &resync));
    }
    if (line->paused != client->paused) {
        Kinemesh__Pause pause = KINEMESH__PAUSE__INIT;
        pause.paused = line->paused = client->paused;
        return pack(client, &KM_CLIENT_MESSAGE(PAUSE, .pause = &pause));
    }
    if (line->budget != client->budget) {
        Kinemesh__Budget budget = KINEMESH__BUDGET__INIT;
        budget.bytes_per_second = line->budget = client->budget;
        return pack(client, &KM_CLIENT_MESSAGE(BUDGET, .budget = &budget));
    }
    if (line->ticks_acknowledged != line->ticks_handled) {
        Kinemesh__Ack ack = KINEMESH__ACK__INIT;
        ack.count = line->ticks_acknowledged = line->ticks_handled;
        return pack(client, &KM_CLIENT_MESSAGE(ACK, .ack = &ack));
    }
    return 0;
}

// On the basis stream it starts hidden: only the answer tells which build it is, and so which basis it needs.
static size_t ask_to_spawn(km_client *client, km_member *member) {
    Kinemesh__View view = km_view_message(member->view);
    view.hidden |= member->view.basis != 0;
    Kinemesh__Spawn spawn = KINEMESH__SPAWN__INIT;
    spawn.id = open_request(client, (km_open_request){KM_OPEN_SPAWN, member->handle, .view = member->view});
    spawn.character = member->model;
    spawn.view = &view;
    spawn.x = (float)member->placement.x;
    spawn.z = (float)member->placement.z;
    spawn.heading = member->placement.heading;
    member->stage = KM_MEMBER_SPAWNING;
    member->view_is_unsent = member->view.basis || member->view_is_asked;
    return pack(client, &KM_CLIENT_MESSAGE(SPAWN, .spawn = &spawn));
}

static size_t ask_to_remove(km_client *client, km_member *member) {
    Kinemesh__Remove removal = KINEMESH__REMOVE__INIT;
    removal.id = open_request(client, (km_open_request){KM_OPEN_REMOVE});
    removal.instance = member->instance;
    km_cast_drop(&client->cast, member);
    return pack(client, &KM_CLIENT_MESSAGE(REMOVE, .remove = &removal));
}

static size_t ask_for_basis(km_client *client, km_kit *kit) {
    Kinemesh__FetchBasis fetch = KINEMESH__FETCH_BASIS__INIT;
    fetch.id = open_request(client, (km_open_request){KM_OPEN_BASIS, .kit = kit});
    fetch.hash = kit->asset.description->basis->hash;
    kit->fetching = true;
    return pack(client, &KM_CLIENT_MESSAGE(FETCH_BASIS, .fetch_basis = &fetch));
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
    change.id = open_request(client, (km_open_request){KM_OPEN_VIEW, member->handle, .view = member->view,
                                                       .is_asked = member->view_is_asked});
    change.instance = member->instance;
    change.view = &view;
    member->view_is_unsent = member->view_is_asked = false;
    return pack(client, &KM_CLIENT_MESSAGE(SET_VIEW, .set_view = &change));
}

static size_t settle_cast(km_client *client) {
    if (!client->cast_has_changed || !can_request(client)) {
        return 0;
    }
    bool is_settled = true;
    for (uint32_t i = 0; i < client->cast.by_slot.capacity; i++) {
        km_member *member = client->cast.by_slot.items[i];
        if (!member || (member->stage == KM_MEMBER_LIVE && !member->removed && !member->view_is_unsent)) {
            continue;
        }
        size_t size = member->stage == KM_MEMBER_WANTED     ? ask_to_spawn(client, member)
                      : member->stage == KM_MEMBER_SPAWNING ? 0
                      : member->removed                     ? ask_to_remove(client, member)
                                                            : ask_for_view(client, member);
        if (size > 0) {
            return size;
        }
        is_settled = false;
    }
    client->cast_has_changed = !is_settled;
    return 0;
}

static size_t send_command(km_client *client, const km_member *member) {
    km_errand *errand = km_errands_pop(&client->errands);
    km_wire_command wire;
    km_command_to_wire(&errand->command, &wire);
    wire.message.id = open_request(client, (km_open_request){KM_OPEN_COMMAND, member->handle, errand});
    wire.message.instance = member->instance;
    wire.message.when_case =
        errand->seconds != 0 ? KINEMESH__COMMAND__WHEN_TIME : KINEMESH__COMMAND__WHEN__NOT_SET;
    wire.message.time = errand->seconds;
    return pack(client, &KM_CLIENT_MESSAGE(COMMAND, .command = &wire.message));
}

void km_client_drop_orphans(km_client *client) {
    km_errands *errands = &client->errands;
    while (errands->first && errands->first->kind == KM_ERRAND_COMMAND) {
        const km_member *member = km_cast_member(&client->cast, errands->first->handle);
        if (member && !member->removed) {
            return;
        }
        km_errands_push(&client->dropped, km_errands_pop(errands));
    }
}

static size_t run_errand(km_client *client) {
    km_errands *errands = &client->errands;
    km_client_drop_orphans(client);
    if (errands->first && errands->first->kind == KM_ERRAND_COMMAND) {
        const km_member *member = km_cast_member(&client->cast, errands->first->handle);
        return member->stage == KM_MEMBER_LIVE && can_request(client) ? send_command(client, member) : 0;
    }
    size_t size = 0;
    if (errands->first && errands->first->kind == KM_ERRAND_PING && can_request(client)) {
        Kinemesh__Ping ping = KINEMESH__PING__INIT;
        ping.token = errands->first->seconds;
        client->line.open_pings++;
        client->line.open_count++;
        size = pack(client, &KM_CLIENT_MESSAGE(PING, .ping = &ping));
    } else if (errands->first && errands->first->kind == KM_ERRAND_ADVANCE &&
               (!client->cast_has_changed || !can_request(client))) {
        Kinemesh__Advance advance = KINEMESH__ADVANCE__INIT;
        advance.until = errands->first->until;
        size = pack(client, &KM_CLIENT_MESSAGE(ADVANCE, .advance = &advance));
    }
    if (size > 0) {
        free(km_errands_pop(errands));
    }
    return size;
}

const uint8_t *km_client_output(km_client *client, uint32_t *size) {
    size_t packed = client->line.stage == KM_CLIENT_STARTED ? say_hello(client) : 0;
    if (client->line.stage == KM_CLIENT_UP) {
        packed = tell_pace(client);
        packed = packed ? packed : settle_cast(client);
        packed = packed ? packed : run_errand(client);
    }
    *size = (uint32_t)packed;
    return packed ? client->output : NULL;
}
