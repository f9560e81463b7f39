#include "server/dialogue.h"

#include "base/fail.h"
#include "proto/arena.h"

#include <inttypes.h>

// At 30 Hz the default keeps every frame coming over a round trip of half a second.
#define DEFAULT_WINDOW 16
#define MAX_WINDOW 64

// Bounds the memory that a client can tie up with commands for later, or by not reading its answers.
#define MAX_OPEN_REQUESTS 256

#define MAX_INSTANCES 1

// Thirty years. Keeps the conversion to a tick's number defined.
#define LATEST_SECONDS 1e9

#define MALFORMED KINEMESH__CLOSE_CODE__CLOSE_CODE_MALFORMED

static void send_welcome(km_connection *connection) {
    const km_catalog *catalog = &connection->hub->catalog;
    Kinemesh__Limits limits = KINEMESH__LIMITS__INIT;
    limits.message_bytes = KM_MAX_MESSAGE_BYTES;
    limits.open_requests = MAX_OPEN_REQUESTS;
    limits.instances = MAX_INSTANCES;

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
    bool stepped = hello->clock == KINEMESH__CLOCK__CLOCK_STEPPED;
    if (connection->welcomed) {
        km_connection_fail(connection, MALFORMED, "a second Hello came");
    } else if (hello->version != KINEMESH__VERSION__VERSION_CURRENT) {
        km_connection_fail(connection, KINEMESH__CLOSE_CODE__CLOSE_CODE_VERSION,
                           "the client speaks protocol version %u, but this server speaks version %d",
                           hello->version, KINEMESH__VERSION__VERSION_CURRENT);
    } else if (!stepped && hello->clock != KINEMESH__CLOCK__CLOCK_REAL_TIME) {
        km_connection_fail(connection, MALFORMED, "Hello asks for clock %d, which is unknown", hello->clock);
    } else if (hub->counts.sessions >= hub->options.max_sessions) {
        km_connection_fail(connection, KINEMESH__CLOSE_CODE__CLOSE_CODE_FULL,
                           "the server is full: its limit on sessions is %u. Try again later",
                           hub->options.max_sessions);
    } else {
        hub->counts.sessions++;
        connection->welcomed = true;
        connection->stepped = stepped;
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
    }
    return !connection->failure;
}

static void send_reply(km_connection *connection, uint32_t id, Kinemesh__Reply *reply) {
    reply->id = id;
    Kinemesh__ServerMessage message = KINEMESH__SERVER_MESSAGE__INIT;
    message.body_case = KINEMESH__SERVER_MESSAGE__BODY_REPLY;
    message.reply = reply;
    km_connection_send(connection, KM_LETTER_ANSWER, &message);
}

static void send_refusal(km_connection *connection, uint32_t id, km_error *error) {
    km_make_utf8(error->message); // It may quote the client.
    Kinemesh__Refusal refusal = KINEMESH__REFUSAL__INIT;
    refusal.reason = error->message;
    Kinemesh__Reply reply = KINEMESH__REPLY__INIT;
    reply.result_case = KINEMESH__REPLY__RESULT_REFUSAL;
    reply.refusal = &refusal;
    send_reply(connection, id, &reply);
}

static km_status read_spawn(const km_connection *connection, const Kinemesh__Spawn *spawn,
                            const km_catalog_entry **entry, km_error *error) {
    if (connection->viewer) {
        return KM_FAIL(error, KM_ERROR_LIMIT, "the session has its character already, and holds only one");
    }
    if (spawn->view && spawn->view->stream) {
        return KM_FAIL(error, KM_ERROR_INVALID, "stream %d is unknown; this server has the vertex stream",
                       spawn->view->stream);
    }
    return km_catalog_find(&connection->hub->catalog, spawn->character, entry, error);
}

static void hear_spawn(km_connection *connection, const Kinemesh__Spawn *spawn) {
    if (!open_request(connection)) {
        return;
    }
    const km_catalog_entry *entry = NULL;
    km_error error;
    if (read_spawn(connection, spawn, &entry, &error) != KM_OK) {
        send_refusal(connection, spawn->id, &error);
        return;
    }
    km_connection_join(connection, entry);
    Kinemesh__Spawned spawned = KINEMESH__SPAWNED__INIT;
    spawned.character = (char *)entry->info->name;
    spawned.fps = entry->info->fps;
    Kinemesh__Reply reply = KINEMESH__REPLY__INIT;
    reply.result_case = KINEMESH__REPLY__RESULT_SPAWNED;
    reply.spawned = &spawned;
    send_reply(connection, spawn->id, &reply);
}

static km_status read_order(const km_connection *connection, const Kinemesh__Command *command,
                            km_order *order, km_error *error) {
    if (!connection->viewer || command->instance >= MAX_INSTANCES) {
        return KM_FAIL(error, KM_ERROR_INVALID, "instance %u has not been spawned", command->instance);
    }
    if (command->when_case == KINEMESH__COMMAND__WHEN_TIME) {
        if (!(command->time >= 0 && command->time <= LATEST_SECONDS)) {
            return KM_FAIL(error, KM_ERROR_INVALID, "the time is %g, but it must be from 0 to %g seconds",
                           command->time, LATEST_SECONDS);
        }
        order->tick = km_frame_at_time(command->time, connection->viewer->entry->info->fps);
    }
    return km_command_from_wire(command, &order->command, error);
}

static void hear_command(km_connection *connection, const Kinemesh__Command *command) {
    if (!open_request(connection)) {
        return;
    }
    km_order *order = KM_NEW(km_order, 1);
    order->letter = (km_letter){.kind = KM_LETTER_ORDER, .viewer = connection->viewer};
    order->id = command->id;
    order->status = read_order(connection, command, order, &order->error);
    if (order->status == KM_OK) {
        km_worker_post(connection->worker, &order->letter);
    } else {
        km_dialogue_settle(connection, order);
    }
}

static void send_outcome(km_connection *connection, km_order *order) {
    const km_character *character = connection->viewer->entry->character;
    Kinemesh__Outcome outcome = KINEMESH__OUTCOME__INIT;
    outcome.motion = order->outcome.motion;
    outcome.n_parameters = km_character_motion(character, outcome.motion).parameter_count;
    outcome.parameters = order->outcome.parameters;
    outcome.clamped = order->outcome.clamped;
    outcome.tick = order->tick;
    Kinemesh__Reply reply = KINEMESH__REPLY__INIT;
    reply.result_case = KINEMESH__REPLY__RESULT_OUTCOME;
    reply.outcome = &outcome;
    send_reply(connection, order->id, &reply);
}

void km_dialogue_settle(km_connection *connection, km_order *order) {
    if (order->status == KM_OK) {
        connection->hub->counts.commands_accepted++;
        send_outcome(connection, order);
    } else {
        connection->hub->counts.commands_refused++;
        send_refusal(connection, order->id, &order->error);
    }
    free(order);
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

static void hear_ping(km_connection *connection, const Kinemesh__Ping *ping) {
    if (open_request(connection)) {
        Kinemesh__Pong pong = KINEMESH__PONG__INIT;
        pong.token = ping->token;
        Kinemesh__ServerMessage message = KINEMESH__SERVER_MESSAGE__INIT;
        message.body_case = KINEMESH__SERVER_MESSAGE__BODY_PONG;
        message.pong = &pong;
        km_connection_send(connection, KM_LETTER_ANSWER, &message);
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
    case KINEMESH__CLIENT_MESSAGE__BODY_SPAWN:
        hear_spawn(connection, message->spawn);
        break;
    case KINEMESH__CLIENT_MESSAGE__BODY_COMMAND:
        hear_command(connection, message->command);
        break;
    case KINEMESH__CLIENT_MESSAGE__BODY_ACK:
        hear_ack(connection, message->ack);
        break;
    case KINEMESH__CLIENT_MESSAGE__BODY_PING:
        hear_ping(connection, message->ping);
        break;
    case KINEMESH__CLIENT_MESSAGE__BODY_ADVANCE:
        hear_advance(connection, message->advance);
        break;
    default:
        km_connection_fail(connection, MALFORMED, "a message has no body that this server knows");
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
