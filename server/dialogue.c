#include "server/dialogue.h"

#include "base/clock.h"
#include "proto/arena.h"
#include "server/admission.h"
#include "server/drives.h"
#include "server/plans.h"
#include "server/replies.h"
#include "server/requests.h"

#include <inttypes.h>
#include <math.h>

// Beyond one basis: the answers that may wait for a client which asks on without reading. A full crowd's
// snapshots fit.
#define MAX_QUEUED_BYTES (2 << 20)

#define BURST_SECONDS 2 // Of the command rate: enough for a full crowd to be resumed at once.

// A stepped session's time is its own, so each of its ticks earns the commands of this long as well.
#define STEPPED_TICK_SECONDS (1.0 / 30)

#define MALFORMED KM_CLOSE_CODE(MALFORMED)

// False, with the connection failed, if the client is over its rate.
static bool spend(km_connection *connection, double commands) {
    double now = km_clock_seconds(), rate = connection->hub->options.max_command_rate;
    double earned = connection->allowance_counted ? (now - connection->allowance_counted) * rate : INFINITY;
    connection->allowance = fmin(connection->allowance + earned, BURST_SECONDS * rate) - commands;
    connection->allowance_counted = now;
    if (connection->allowance < 0) {
        km_connection_fail(connection, KM_CLOSE_CODE(TOO_FAST), "more than %.0f commands a second are coming",
                           rate);
    }
    return !connection->failure;
}

static double cost_of(const km_connection *connection, const Kinemesh__ClientMessage *message) {
    if (message->body_case == KINEMESH__CLIENT_MESSAGE__BODY_COMMANDS) {
        return fmax((double)message->commands->n_commands, 1);
    }
    bool is_news = message->body_case == KINEMESH__CLIENT_MESSAGE__BODY_ACK &&
                   message->ack->count > connection->ticks_acknowledged;
    return is_news ? 0 : 1;
}

// False, with the connection failed, if the client has too many open already.
static bool open_request(km_connection *connection) {
    if (++connection->open_requests > KM_MAX_OPEN_REQUESTS) {
        km_connection_fail(connection, KM_CLOSE_CODE(TOO_MANY_REQUESTS),
                           "more than %d requests are waiting for an answer", KM_MAX_OPEN_REQUESTS);
    } else if (connection->queued_size > MAX_QUEUED_BYTES + connection->catalog->largest_answer) {
        km_connection_fail(connection, KM_CLOSE_CODE(TOO_MANY_REQUESTS),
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
    if (connection->terms.stepped && ack->count > connection->ticks_acknowledged) {
        connection->allowance += (double)(ack->count - connection->ticks_acknowledged) *
                                 STEPPED_TICK_SECONDS * connection->hub->options.max_command_rate;
    }
    connection->ticks_acknowledged = KM_MAX(connection->ticks_acknowledged, ack->count);
    km_connection_offer_credit(connection);
}

static void hear_advance(km_connection *connection, const Kinemesh__Advance *advance) {
    if (!connection->terms.stepped) {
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
        connection->pace.paused = message->pause->paused && !connection->terms.stepped;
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

static void settle(km_connection *connection, km_order *order) {
    connection->next_tick = order->tick;
    connection->pace_is_away &= order->kind != KM_ORDER_PACE;
    km_reply_to_order(connection, order);
    if (connection->socket) {
        km_request_pace(connection);
    }
}

void km_dialogue_take_back(km_letter *letter) {
    if (letter->kind == KM_LETTER_PLAN) {
        km_plans_take_back((km_plan_job *)letter);
        return;
    }
    if (letter->kind == KM_LETTER_REHEARSAL) {
        km_drives_take_back((km_rehearsal *)letter);
        return;
    }
    km_connection *connection = letter->viewer->connection;
    if (letter->kind == KM_LETTER_ORDER) {
        settle(connection, (km_order *)letter);
    } else if (letter->kind == KM_LETTER_ROSTER) {
        km_reply_roster(connection, (km_roster *)letter);
    } else {
        km_connection_take_back(connection, letter);
    }
}

void km_dialogue_ask_to_move(km_connection *connection) {
    if (connection->catalog && !connection->terms.stepped) {
        Kinemesh__Move move = KINEMESH__MOVE__INIT;
        Kinemesh__ServerMessage message = KINEMESH__SERVER_MESSAGE__INIT;
        message.body_case = KINEMESH__SERVER_MESSAGE__BODY_MOVE;
        message.move = &move;
        km_connection_send(connection, KM_LETTER_MESSAGE, &message);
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
    case KINEMESH__CLIENT_MESSAGE__BODY_FETCH_BLOB:
        km_request_blob(connection, message->fetch_blob);
        break;
    case KINEMESH__CLIENT_MESSAGE__BODY_FIND_PLAN:
        km_request_plan(connection, message->find_plan);
        break;
    case KINEMESH__CLIENT_MESSAGE__BODY_FETCH_GRAPH:
        km_request_graph(connection, message->fetch_graph);
        break;
    case KINEMESH__CLIENT_MESSAGE__BODY_FETCH_POSE:
        km_request_pose(connection, message->fetch_pose);
        break;
    case KINEMESH__CLIENT_MESSAGE__BODY_SEND_TAKE:
        km_request_upload(connection, message->send_take);
        break;
    case KINEMESH__CLIENT_MESSAGE__BODY_DRIVE:
        km_request_drive(connection, message->drive);
        break;
    case KINEMESH__CLIENT_MESSAGE__BODY_SEND_JOINTS:
        km_request_joints(connection, message->send_joints);
        break;
    case KINEMESH__CLIENT_MESSAGE__BODY_LEAVE:
        km_request_leave(connection);
        break;
    case KINEMESH__CLIENT_MESSAGE__BODY_PING:
        hear_ping(connection, message->ping);
        break;
    default:
        km_connection_fail(connection, MALFORMED, "a message has no body that this server knows");
    }
}

static void hear_message(km_connection *connection, const Kinemesh__ClientMessage *message) {
    if (!connection->catalog && message->body_case == KINEMESH__CLIENT_MESSAGE__BODY_HELLO) {
        km_admit(connection, message->hello);
        return;
    }
    if (!connection->catalog) {
        km_connection_fail(connection, MALFORMED, "the first message must be a Hello");
        return;
    }
    if (connection->is_leaving || !spend(connection, cost_of(connection, message))) {
        return;
    }
    switch (message->body_case) {
    case KINEMESH__CLIENT_MESSAGE__BODY_HELLO:
        km_connection_fail(connection, MALFORMED, "a second Hello came");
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
