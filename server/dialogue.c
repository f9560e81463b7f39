#include "server/dialogue.h"

#include "base/fail.h"
#include "proto/arena.h"
#include "server/replies.h"
#include "server/requests.h"
#include "server/session.h"

#include <inttypes.h>

// At 30 Hz the default keeps every frame coming over a round trip of half a second.
#define DEFAULT_WINDOW 16
#define MAX_WINDOW 64

// Bounds the memory that a client can tie up with commands for later, or by not reading its answers.
#define MAX_OPEN_REQUESTS 256

// Beyond one basis: the answers that may wait for a client which asks on without reading.
#define MAX_QUEUED_BYTES (1 << 20)

#define MALFORMED KINEMESH__CLOSE_CODE__CLOSE_CODE_MALFORMED

static void send_welcome(km_connection *connection) {
    const km_catalog *catalog = &connection->hub->catalog;
    Kinemesh__Limits limits = KINEMESH__LIMITS__INIT;
    limits.message_bytes = KM_MAX_MESSAGE_BYTES;
    limits.open_requests = MAX_OPEN_REQUESTS;
    limits.instances = KM_MAX_INSTANCES;

    Kinemesh__Welcome welcome = KINEMESH__WELCOME__INIT;
    welcome.version = KINEMESH__VERSION__VERSION_CURRENT;
    welcome.server = "kinemesh " KM_VERSION;
    welcome.window = connection->window;
    welcome.limits = &limits;
    welcome.n_characters = catalog->count;
    welcome.characters = KM_NEW(Kinemesh__CharacterSummary *, catalog->count);
    Kinemesh__CharacterSummary *summaries = KM_NEW(Kinemesh__CharacterSummary, catalog->count);
    for (size_t i = 0; i < catalog->count; i++) {
        const km_character_info *info = catalog->entries[i].info;
        kinemesh__character_summary__init(welcome.characters[i] = &summaries[i]);
        summaries[i].name = (char *)info->name;
        summaries[i].fps = info->fps;
        summaries[i].vertex_count = info->vertex_count;
        summaries[i].triangle_count = info->triangle_count;
    }

    Kinemesh__ServerMessage message = KINEMESH__SERVER_MESSAGE__INIT;
    message.body_case = KINEMESH__SERVER_MESSAGE__BODY_WELCOME;
    message.welcome = &welcome;
    km_connection_send(connection, KM_LETTER_MESSAGE, &message);
    free(summaries);
    free(welcome.characters);
}

static void hear_hello(km_connection *connection, const Kinemesh__Hello *hello) {
    km_hub *hub = connection->hub;
    km_error error;
    bool stepped = hello->clock == KINEMESH__CLOCK__CLOCK_STEPPED;
    connection->checked |= hello->checked != 0;
    if (connection->welcomed) {
        km_connection_fail(connection, MALFORMED, "a second Hello came");
    } else if (hello->version != KINEMESH__VERSION__VERSION_CURRENT) {
        km_connection_fail(connection, KINEMESH__CLOSE_CODE__CLOSE_CODE_VERSION,
                           "the client speaks protocol version %u, but this server speaks version %d",
                           hello->version, KINEMESH__VERSION__VERSION_CURRENT);
    } else if (!stepped && hello->clock != KINEMESH__CLOCK__CLOCK_REAL_TIME) {
        km_connection_fail(connection, MALFORMED, "Hello asks for clock %d, which is unknown", hello->clock);
    } else if (km_hub_check_room(hub, &error) != KM_OK) {
        km_connection_fail(connection, KINEMESH__CLOSE_CODE__CLOSE_CODE_FULL, "%s", error.message);
    } else {
        hub->counts.sessions++;
        connection->welcomed = true;
        connection->stepped = stepped;
        connection->fixed_views = hello->fixed_views;
        connection->ticks_allowed = stepped ? 0 : UINT64_MAX;
        connection->window = hello->window ? KM_MIN(hello->window, MAX_WINDOW) : DEFAULT_WINDOW;
        send_welcome(connection);
    }
}

// False, with the connection failed, if the client has too many open already.
static bool open_request(km_connection *connection) {
    if (++connection->open_requests > MAX_OPEN_REQUESTS) {
        km_connection_fail(connection, KINEMESH__CLOSE_CODE__CLOSE_CODE_TOO_MANY_REQUESTS,
                           "more than %d requests are waiting for an answer", MAX_OPEN_REQUESTS);
    } else if (connection->queued_size > MAX_QUEUED_BYTES + connection->hub->catalog.largest_basis) {
        km_connection_fail(connection, KINEMESH__CLOSE_CODE__CLOSE_CODE_TOO_MANY_REQUESTS,
                           "%zu bytes of answers have not been read", connection->queued_size);
    }
    return !connection->failure;
}

static void hear_ack(km_connection *connection, const Kinemesh__Ack *ack) {
    if (ack->count > connection->ticks_sent) {
        km_connection_fail(connection, MALFORMED,
                           "an Ack counts %" PRIu64 " ticks, but only %" PRIu64 " have been sent", ack->count,
                           connection->ticks_sent);
        return;
    }
    connection->ticks_acknowledged = KM_MAX(connection->ticks_acknowledged, ack->count);
    km_connection_offer_credit(connection);
}

static void hear_advance(km_connection *connection, const Kinemesh__Advance *advance) {
    if (!connection->stepped) {
        km_connection_fail(connection, MALFORMED, "an Advance came, but the session runs in real time");
        return;
    }
    connection->ticks_allowed = KM_MAX(connection->ticks_allowed, advance->until);
    km_connection_offer_credit(connection);
}

static void hear_pace(km_connection *connection, const Kinemesh__ClientMessage *message) {
    if (message->body_case == KINEMESH__CLIENT_MESSAGE__BODY_BUDGET) {
        connection->pace.budget = message->budget->bytes_per_second;
    } else if (message->body_case == KINEMESH__CLIENT_MESSAGE__BODY_PAUSE) {
        connection->pace.paused = message->pause->paused && !connection->stepped;
    } else {
        connection->pace.resync = true;
    }
    connection->pace_has_changed = true;
    km_request_pace(connection);
}

static void hear_ping(km_connection *connection, const Kinemesh__Ping *ping) {
    Kinemesh__Pong pong = KINEMESH__PONG__INIT;
    pong.token = ping->token;
    Kinemesh__ServerMessage message = KINEMESH__SERVER_MESSAGE__INIT;
    message.body_case = KINEMESH__SERVER_MESSAGE__BODY_PONG;
    message.pong = &pong;
    km_connection_send(connection, KM_LETTER_ANSWER, &message);
}

void km_dialogue_settle(km_connection *connection, km_order *order) {
    connection->next_tick = order->tick;
    connection->pace_is_away &= order->kind != KM_ORDER_PACE;
    km_reply_to_order(connection, order);
    if (connection->socket) {
        km_request_pace(connection);
    }
}

// The messages that get an answer.
static void hear_request(km_connection *connection, const Kinemesh__ClientMessage *message) {
    switch (message->body_case) {
    case KINEMESH__CLIENT_MESSAGE__BODY_SPAWN:
        km_request_spawn(connection, message->spawn);
        break;
    case KINEMESH__CLIENT_MESSAGE__BODY_REMOVE:
        km_request_remove(connection, message->remove);
        break;
    case KINEMESH__CLIENT_MESSAGE__BODY_SET_VIEW:
        km_request_view(connection, message->set_view);
        break;
    case KINEMESH__CLIENT_MESSAGE__BODY_COMMAND:
        km_request_command(connection, message->command);
        break;
    case KINEMESH__CLIENT_MESSAGE__BODY_COMMANDS:
        km_request_commands(connection, message->commands);
        break;
    case KINEMESH__CLIENT_MESSAGE__BODY_FETCH_BASIS:
        km_request_basis(connection, message->fetch_basis);
        break;
    case KINEMESH__CLIENT_MESSAGE__BODY_PING:
        hear_ping(connection, message->ping);
        break;
    default:
        km_connection_fail(connection, MALFORMED, "a message has no body that this server knows");
    }
}

static void hear_message(km_connection *connection, const Kinemesh__ClientMessage *message) {
    if (!connection->welcomed && message->body_case != KINEMESH__CLIENT_MESSAGE__BODY_HELLO) {
        km_connection_fail(connection, MALFORMED, "the first message must be a Hello");
        return;
    }
    switch (message->body_case) {
    case KINEMESH__CLIENT_MESSAGE__BODY_HELLO:
        hear_hello(connection, message->hello);
        break;
    case KINEMESH__CLIENT_MESSAGE__BODY_ACK:
        hear_ack(connection, message->ack);
        break;
    case KINEMESH__CLIENT_MESSAGE__BODY_ADVANCE:
        hear_advance(connection, message->advance);
        break;
    case KINEMESH__CLIENT_MESSAGE__BODY_BUDGET:
    case KINEMESH__CLIENT_MESSAGE__BODY_PAUSE:
    case KINEMESH__CLIENT_MESSAGE__BODY_RESYNC:
        hear_pace(connection, message);
        break;
    default:
        if (open_request(connection)) {
            hear_request(connection, message);
        }
    }
}

void km_dialogue_hear(km_connection *connection, const uint8_t *bytes, size_t size) {
    km_arena arena;
    ProtobufCAllocator allocator = km_arena_start(&arena);
    Kinemesh__ClientMessage *message = kinemesh__client_message__unpack(&allocator, size, bytes);
    if (!message) {
        km_connection_fail(connection, MALFORMED, "a message of %zu bytes is not a protobuf ClientMessage",
                           size);
        return;
    }
    hear_message(connection, message);
    kinemesh__client_message__free_unpacked(message, &allocator);
}
