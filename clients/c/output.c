// What to tell the server next. Each function packs one message and returns its size, or 0 if it has nothing
// to say.
#include "clients/c/commands.h"
#include "clients/c/drives.h"
#include "clients/c/outbox.h"
#include "clients/c/plans.h"
#include "clients/c/settling.h"

#include <stdlib.h>

// The server gives a stepped session the commands of this long for each tick that is acknowledged.
#define STEPPED_TICK_SECONDS (1.0 / 30)

static size_t say_hello(km_client *client) {
    Kinemesh__Hello hello = KINEMESH__HELLO__INIT;
    hello.version = KINEMESH__VERSION__VERSION_CURRENT;
    hello.clock = client->options.stepped ? KINEMESH__CLOCK__CLOCK_STEPPED : KINEMESH__CLOCK__CLOCK_REAL_TIME;
    hello.window = client->options.window;
    hello.fixed_views = client->options.fixed_views != 0;
    hello.checked = !client->options.unchecked;
    hello.snapshots = !client->options.stepped;
    hello.meshes = client->options.meshes != 0;
    hello.mesh_store = client->pieces.limit;
    hello.looks = client->options.looks != 0;
    hello.token = client->token;
    Kinemesh__View view = km_view_message(client->options.others_view);
    view.hidden |= client->options.others_view.basis != 0; // Until each one's basis is here.
    hello.view = &view;
    client->token_is_tried = true;
    client->line.stage = KM_CLIENT_GREETING;
    return km_pack(client, &KM_CLIENT_MESSAGE(HELLO, .hello = &hello));
}

static size_t tell_pace(km_client *client) {
    km_line *line = &client->line;
    if (line->wants_resync) {
        Kinemesh__Resync resync = KINEMESH__RESYNC__INIT;
        line->wants_resync = false;
        return km_pack(client, &KM_CLIENT_MESSAGE(RESYNC, .resync = &resync));
    }
    if (line->paused != client->paused) {
        Kinemesh__Pause pause = KINEMESH__PAUSE__INIT;
        pause.paused = line->paused = client->paused;
        return km_pack(client, &KM_CLIENT_MESSAGE(PAUSE, .pause = &pause));
    }
    if (line->budget != client->budget) {
        Kinemesh__Budget budget = KINEMESH__BUDGET__INIT;
        budget.bytes_per_second = line->budget = client->budget;
        return km_pack(client, &KM_CLIENT_MESSAGE(BUDGET, .budget = &budget));
    }
    return 0;
}

static size_t acknowledge(km_client *client) {
    km_line *line = &client->line;
    if (client->options.stepped) {
        km_line_earn(line, (double)(line->ticks_handled - line->ticks_acknowledged) * STEPPED_TICK_SECONDS);
    }
    Kinemesh__Ack ack = KINEMESH__ACK__INIT;
    ack.count = line->ticks_acknowledged = line->ticks_handled;
    return km_pack(client, &KM_CLIENT_MESSAGE(ACK, .ack = &ack));
}

static size_t send_ping(km_client *client, double token) {
    Kinemesh__Ping ping = KINEMESH__PING__INIT;
    ping.token = token;
    client->line.open_pings++;
    client->line.open_count++;
    return km_pack(client, &KM_CLIENT_MESSAGE(PING, .ping = &ping));
}

static size_t mind_line(km_client *client) {
    km_line *line = &client->line;
    if (line->open_count >= km_open_limit(line)) {
        return 0;
    }
    if (line->must_move && !line->is_closing) {
        Kinemesh__Leave leave = KINEMESH__LEAVE__INIT;
        line->has_left = true;
        return km_pack(client, &KM_CLIENT_MESSAGE(LEAVE, .leave = &leave));
    }
    if (line->wants_probe && line->open_pings == 0) {
        line->probe_is_open = true;
        return send_ping(client, 0);
    }
    return 0;
}

static size_t send_command(km_client *client, const km_member *member) {
    km_errand *errand = km_errands_pop(&client->errands);
    km_command_keep_time(client, errand);
    km_wire_command wire;
    km_command_to_wire(&errand->command, &wire);
    wire.message.id = km_request_open(client, (km_open_request){KM_OPEN_COMMAND, member->handle, errand});
    wire.message.instance = member->instance;
    wire.message.when_case =
        errand->seconds != 0 ? KINEMESH__COMMAND__WHEN_TIME : KINEMESH__COMMAND__WHEN__NOT_SET;
    wire.message.time = errand->seconds;
    return km_pack(client, &KM_CLIENT_MESSAGE(COMMAND, .command = &wire.message));
}

static size_t run_errand(km_client *client) {
    km_errands *errands = &client->errands;
    km_commands_drop_hopeless(client);
    if (errands->first && km_errand_is_request(errands->first)) {
        km_member *member = km_cast_member(&client->cast, errands->first->handle);
        // The server would carry out a command at once, and then let the plan that came before it take over.
        if (!km_can_request(client) || (member && (member->stage != KM_MEMBER_LIVE || member->awaits_plan))) {
            return 0;
        }
        if (member && errands->first->mocap) {
            return km_drives_ask(client, member);
        }
        return member && errands->first->kind == KM_ERRAND_COMMAND ? send_command(client, member)
                                                                   : km_plans_ask(client, member);
    }
    size_t size = 0;
    if (errands->first && errands->first->kind == KM_ERRAND_PING && km_can_request(client)) {
        size = send_ping(client, errands->first->seconds);
    } else if (errands->first && errands->first->kind == KM_ERRAND_ADVANCE &&
               client->line.open_performances == 0 &&
               (!client->cast_has_changed || !km_can_request(client))) {
        Kinemesh__Advance advance = KINEMESH__ADVANCE__INIT;
        advance.until = errands->first->until;
        size = km_pack(client, &KM_CLIENT_MESSAGE(ADVANCE, .advance = &advance));
    }
    if (size > 0) {
        free(km_errands_pop(errands));
    }
    return size;
}

static size_t make_request(km_client *client) {
    size_t size = mind_line(client);
    size = size ? size : km_settle_cast(client);
    size = size || client->line.is_closing ? size : run_errand(client);
    return size ? size : km_fetching_ask(client);
}

// The pace comes before credit, so that the tick which it allows is made the new way. Only credit is free.
static size_t converse(km_client *client) {
    km_line *line = &client->line;
    size_t size = line->allowance >= 1 ? tell_pace(client) : 0;
    if (!size && line->ticks_acknowledged != line->ticks_handled) {
        return acknowledge(client);
    }
    size = size || line->allowance < 1 ? size : make_request(client);
    line->allowance -= size > 0;
    return size;
}

const uint8_t *km_client_output(km_client *client, uint32_t *size) {
    const km_line *line = &client->line;
    *size = 0;
    if (line->stage == KM_CLIENT_STARTED && !line->awaits_token && !line->close_code) {
        *size = (uint32_t)say_hello(client);
    } else if (line->stage == KM_CLIENT_UP && !line->has_left && !line->close_code) {
        *size = (uint32_t)converse(client);
    }
    return *size ? client->output : NULL;
}
