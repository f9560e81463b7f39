// From the server's messages to news. They are decoded only as the news is taken, so what the application
// sees of a character always fits the news that it has just been given.
#include "base/fail.h"
#include "clients/c/commands.h"
#include "clients/c/replies.h"
#include "clients/c/roster.h"
#include "clients/c/settling.h"
#include "clients/c/ticks.h"
#include "proto/check.h"

#include <stdlib.h>
#include <string.h>

// Room for the description of a character with millions of vertices, yet a bound on what a server can make us
// hold.
#define MOST_BACKLOG_BYTES ((size_t)1 << 29)

// After a description or a basis, the backlog gives back memory beyond this.
#define KEPT_BACKLOG_BYTES ((size_t)1 << 20)

// The first byte of a message names its body.
enum { TICK_KEY = 1 << 3 | 2, WELCOME_KEY = 2 << 3 | 2, DESCRIPTION_KEY = 3 << 3 | 2, PONG_KEY = 5 << 3 | 2 };

static km_status make_room(km_backlog *backlog, size_t size, km_error *error) {
    if (backlog->read > 0 && backlog->size + size > backlog->capacity) {
        memmove(backlog->bytes, backlog->bytes + backlog->read, backlog->size -= backlog->read);
        backlog->read = 0;
    }
    size_t needed = backlog->size + size;
    if (needed > MOST_BACKLOG_BYTES) {
        return KM_FAIL(error, KM_ERROR_LIMIT, "more than %zu MB from the server are waiting",
                       MOST_BACKLOG_BYTES >> 20);
    }
    if (needed > backlog->capacity) {
        uint8_t *grown = realloc(backlog->bytes, needed + needed / 2);
        if (!grown) {
            return KM_FAIL(error, KM_ERROR_MEMORY, "out of memory for a message of %zu bytes", size);
        }
        backlog->bytes = grown;
        backlog->capacity = needed + needed / 2;
    }
    return KM_OK;
}

km_client_status km_client_feed(km_client *client, const void *bytes, uint32_t size) {
    if (client->line.stage == KM_CLIENT_DOWN || client->line.close_code) {
        return KM_OK;
    }
    km_client_receiving(client);
    km_backlog *backlog = &client->backlog;
    km_status status = make_room(backlog, sizeof size + (size_t)size, &client->error);
    if (status != KM_OK) {
        km_client_closed(client, KM_CLOSE_LOST, client->error.message); // No message may be left out.
        return status;
    }
    memcpy(backlog->bytes + backlog->size, &size, sizeof size);
    if (size > 0) {
        memcpy(backlog->bytes + backlog->size + sizeof size, bytes, size);
    }
    backlog->size += sizeof size + size;
    return KM_OK;
}

static uint32_t stated(uint32_t limit) {
    return limit ? limit : UINT32_MAX;
}

static km_client_terms terms_in(const Kinemesh__Welcome *welcome) {
    const Kinemesh__Limits *limits = welcome->limits;
    bool is_viewer = welcome->role == KINEMESH__ROLE__ROLE_VIEWER;
    return (km_client_terms){is_viewer,
                             is_viewer ? 0 : limits->instances,
                             stated(limits->path_points),
                             stated(limits->commands_per_second),
                             stated(limits->message_bytes),
                             limits->take_bytes};
}

// Takes over the message.
static km_status hear_welcome(km_client *client, Kinemesh__ServerMessage *message, km_error *error) {
    const Kinemesh__Welcome *welcome = message->welcome;
    if (client->line.stage != KM_CLIENT_GREETING || welcome->version != KINEMESH__VERSION__VERSION_CURRENT ||
        !welcome->limits || welcome->limits->open_requests == 0) {
        kinemesh__server_message__free_unpacked(message, NULL);
        return KM_FAIL(error, KM_ERROR_FORMAT,
                       "the server's Welcome is out of turn, or not of protocol version %d",
                       KINEMESH__VERSION__VERSION_CURRENT);
    }
    client->line.welcome = message;
    client->line.stage = KM_CLIENT_UP;
    client->line.terms = terms_in(welcome);
    client->line.welcomed_at = client->clock;
    km_line_earn(&client->line, INFINITY);
    km_commands_drop_stale(client, false);
    client->news.kind = KM_CLIENT_CONNECTED;
    return KM_OK;
}

// These two outlast the arena.
static km_status hear_lasting(km_client *client, const uint8_t *bytes, size_t size, km_error *error) {
    Kinemesh__ServerMessage *message = kinemesh__server_message__unpack(NULL, size, bytes);
    if (message && message->body_case == KINEMESH__SERVER_MESSAGE__BODY_WELCOME) {
        return hear_welcome(client, message, error);
    }
    if (message && message->body_case == KINEMESH__SERVER_MESSAGE__BODY_DESCRIPTION) {
        client->line.fetching.is_sated = false;
        return km_cast_describe(&client->cast, message, client->space, error);
    }
    if (message) {
        kinemesh__server_message__free_unpacked(message, NULL);
    }
    return KM_FAIL(error, KM_ERROR_FORMAT, "a message of %zu bytes is not a protobuf ServerMessage", size);
}

static km_status keep_snapshots(km_client *client, const Kinemesh__ServerMessage *message, km_error *error) {
    for (size_t i = 0; i < message->n_snapshots; i++) {
        const Kinemesh__Snapshot *snapshot = message->snapshots[i];
        km_member *member = km_cast_instance(&client->cast, snapshot->instance);
        if (member && member->state.is_own) {
            KM_TRY(km_member_keep_snapshot(member, snapshot->data.data, snapshot->data.len, error));
        }
    }
    return KM_OK;
}

static void hear_pong(km_client *client, const Kinemesh__Pong *pong) {
    km_line *line = &client->line;
    if (line->open_pings > 0) {
        line->open_pings--;
        line->open_count--;
        client->news =
            line->probe_is_open ? client->news : (km_client_news){KM_CLIENT_PONG, .seconds = pong->token};
        line->probe_is_open = false;
    }
}

static km_status hear_passing(km_client *client, const Kinemesh__ServerMessage *message, km_error *error) {
    km_line *line = &client->line;
    if (message->body_case != KINEMESH__SERVER_MESSAGE__BODY_REPLY) {
        KM_TRY(keep_snapshots(client, message, error));
    }
    switch (message->body_case) {
    case KINEMESH__SERVER_MESSAGE__BODY_TICK:
        line->ticks_handled++;
        line->frames_read = 0;
        km_line_note_tick(client, message->tick->number);
        km_client_read_tick(client);
        return KM_OK;
    case KINEMESH__SERVER_MESSAGE__BODY_REPLY:
        KM_TRY(km_client_hear_reply(client, message->reply, error));
        // The news of the reply must not be lost, so a failure waits its turn.
        if (keep_snapshots(client, message, error) != KM_OK) {
            km_client_closed(client, KM_CLOSE_LOST, error->message);
        }
        return KM_OK;
    case KINEMESH__SERVER_MESSAGE__BODY_PONG:
        hear_pong(client, message->pong);
        return KM_OK;
    case KINEMESH__SERVER_MESSAGE__BODY_ROSTER:
        line->roster_read = 0;
        return km_client_read_roster(client, error);
    case KINEMESH__SERVER_MESSAGE__BODY_MOVE:
        line->must_move = true;
        return KM_OK;
    case KINEMESH__SERVER_MESSAGE__BODY_ERROR:
        km_line_end(client, (uint32_t)message->error->code, message->error->message);
        return KM_OK;
    default:
        return KM_OK; // Something that a newer server has added.
    }
}

static km_status hear(km_client *client, const uint8_t *bytes, size_t size, km_error *error) {
    bool is_whole = client->options.unchecked || km_check_holds(bytes, size);
    uint8_t key = size > 0 ? bytes[0] : 0;
    if (is_whole && (key == WELCOME_KEY || key == DESCRIPTION_KEY)) {
        return hear_lasting(client, bytes, size, error);
    }
    client->allocator = km_arena_start(&client->arena);
    client->line.message =
        is_whole ? kinemesh__server_message__unpack(&client->allocator, size, bytes) : NULL;
    if (client->line.message) {
        return hear_passing(client, client->line.message, error);
    }
    if (key == TICK_KEY && client->line.stage == KM_CLIENT_UP) {
        km_client_lose_tick(client, "a tick was cut off or corrupted on its way");
        return KM_OK;
    }
    return KM_FAIL(error, KM_ERROR_FORMAT,
                   "a message of %zu bytes is damaged, or is not from a Kinemesh server", size);
}

static void hear_next(km_client *client) {
    km_backlog *backlog = &client->backlog;
    uint32_t size;
    memcpy(&size, backlog->bytes + backlog->read, sizeof size);
    const uint8_t *bytes = backlog->bytes + backlog->read + sizeof size;
    backlog->read += sizeof size + size;
    km_line_drop_message(client);
    km_error error;
    if (hear(client, bytes, size, &error) != KM_OK) {
        km_line_end(client, KM_CLOSE_LOST, error.message);
    }
    bool is_play =
        (size > 0 && (bytes[0] == TICK_KEY || bytes[0] == PONG_KEY)) || client->news.kind == KM_CLIENT_REPLY;
    const Kinemesh__ServerMessage *message = client->line.message;
    bool is_blob = message && message->body_case == KINEMESH__SERVER_MESSAGE__BODY_REPLY &&
                   message->reply->result_case == KINEMESH__REPLY__RESULT_BLOB;
    km_client_traffic *traffic = &client->traffic;
    *(is_play ? &traffic->frame_bytes : is_blob ? &traffic->image_bytes : &traffic->setup_bytes) += size;
    if (backlog->read == backlog->size && backlog->capacity > KEPT_BACKLOG_BYTES) {
        free(backlog->bytes);
        *backlog = (km_backlog){0};
    }
}

static void report_line(km_client *client) {
    km_line *line = &client->line;
    if (line->close_code) {
        km_line_end(client, line->close_code, line->close_reason.message);
    } else if (line->awaits_token && !line->has_asked_for_token) {
        line->has_asked_for_token = true;
        client->news.kind = KM_CLIENT_TOKEN_WANTED;
    } else {
        km_settling_report(client);
    }
}

const km_client_news *km_client_next(km_client *client) {
    client->news = (km_client_news){0};
    km_commands_drop_hopeless(client);
    km_commands_report_dropped(client);
    km_client_read_tick(client);
    km_error error;
    if (!client->news.kind && km_client_read_roster(client, &error) != KM_OK) {
        km_line_end(client, KM_CLOSE_LOST, error.message);
    }
    while (!client->news.kind && client->backlog.read < client->backlog.size) {
        hear_next(client);
    }
    if (!client->news.kind) {
        report_line(client);
    }
    return client->news.kind ? &client->news : NULL;
}
