#include "server/replies.h"

#include "server/plan_replies.h"

#include <inttypes.h>

#define IDENTITY_SIZE 17

// A Result, with room for all that it points to.
typedef struct wire_result {
    Kinemesh__Result message;
    Kinemesh__Outcome outcome;
    Kinemesh__Refusal refusal;
} wire_result;

void km_reply_send(km_connection *connection, uint32_t id, Kinemesh__Reply *reply, km_buffer snapshots) {
    reply->id = id;
    Kinemesh__ServerMessage message = KINEMESH__SERVER_MESSAGE__INIT;
    message.body_case = KINEMESH__SERVER_MESSAGE__BODY_REPLY;
    message.reply = reply;
    km_connection_send_with(connection, KM_LETTER_ANSWER, &message, snapshots);
}

static Kinemesh__Refusal refusal_of(km_error *error) {
    km_make_utf8(error->message); // It may quote the client.
    Kinemesh__Refusal refusal = KINEMESH__REFUSAL__INIT;
    refusal.reason = error->message;
    return refusal;
}

void km_reply_refusal(km_connection *connection, uint32_t id, km_error *error) {
    Kinemesh__Refusal refusal = refusal_of(error);
    Kinemesh__Reply reply = KINEMESH__REPLY__INIT;
    reply.result_case = KINEMESH__REPLY__RESULT_REFUSAL;
    reply.refusal = &refusal;
    km_reply_send(connection, id, &reply, (km_buffer){0});
}

void km_reply_basis(km_connection *connection, uint32_t id, const km_character_info *info) {
    Kinemesh__Reply reply = KINEMESH__REPLY__INIT;
    reply.result_case = KINEMESH__REPLY__RESULT_BASIS;
    reply.basis = (ProtobufCBinaryData){info->basis_size, (uint8_t *)info->basis};
    km_reply_send(connection, id, &reply, (km_buffer){0});
}

static Kinemesh__Result *result_of(km_hub *hub, km_directive *directive, uint64_t tick, wire_result *wire) {
    kinemesh__result__init(&wire->message);
    if (directive->status != KM_OK) {
        hub->counts.commands_refused++;
        wire->refusal = refusal_of(&directive->error);
        wire->message.result_case = KINEMESH__RESULT__RESULT_REFUSAL;
        wire->message.refusal = &wire->refusal;
        return &wire->message;
    }
    hub->counts.commands_accepted++;
    kinemesh__outcome__init(&wire->outcome);
    wire->outcome.motion = directive->outcome.motion;
    wire->outcome.n_parameters = directive->parameter_count;
    wire->outcome.parameters = directive->outcome.parameters;
    wire->outcome.clamped = directive->outcome.clamped;
    wire->outcome.tick = tick;
    wire->message.result_case = KINEMESH__RESULT__RESULT_OUTCOME;
    wire->message.outcome = &wire->outcome;
    return &wire->message;
}

static void reply_to_commands(km_connection *connection, km_order *order) {
    wire_result *wires = KM_NEW(wire_result, order->directive_count);
    Kinemesh__Results results = KINEMESH__RESULTS__INIT;
    results.n_results = order->directive_count;
    results.results = KM_NEW(Kinemesh__Result *, order->directive_count);
    for (uint32_t i = 0; i < order->directive_count; i++) {
        results.results[i] = result_of(connection->hub, &order->directives[i], order->tick, &wires[i]);
    }
    Kinemesh__Reply reply = KINEMESH__REPLY__INIT;
    if (order->kind == KM_ORDER_COMMANDS) {
        reply.result_case = KINEMESH__REPLY__RESULT_RESULTS;
        reply.results = &results;
    } else if (order->directives->status == KM_OK) {
        reply.result_case = KINEMESH__REPLY__RESULT_OUTCOME;
        reply.outcome = &wires->outcome;
    } else {
        reply.result_case = KINEMESH__REPLY__RESULT_REFUSAL;
        reply.refusal = &wires->refusal;
    }
    km_reply_send(connection, order->id, &reply, order->snapshots);
    free(results.results);
    free(wires);
}

static char *spell_identity(uint64_t identity, char text[IDENTITY_SIZE]) {
    snprintf(text, IDENTITY_SIZE, "%016" PRIx64, identity);
    return text;
}

static void reply_spawned(km_connection *connection, km_order *order) {
    char identity[IDENTITY_SIZE];
    connection->hub->counts.resumes += order->resumed;
    connection->hub->counts.fresh_starts += order->error.message[0] != '\0';
    km_make_utf8(order->error.message);
    km_connection_describe(connection, order->entry);
    Kinemesh__Spawned spawned = KINEMESH__SPAWNED__INIT;
    spawned.instance = order->instance;
    spawned.character = (char *)order->entry->info->name;
    spawned.fps = order->fps;
    spawned.tick = order->tick;
    spawned.identity = spell_identity(order->identity, identity);
    spawned.resumed = order->resumed;
    spawned.fresh_start = order->error.message;
    Kinemesh__Reply reply = KINEMESH__REPLY__INIT;
    reply.result_case = KINEMESH__REPLY__RESULT_SPAWNED;
    reply.spawned = &spawned;
    km_reply_send(connection, order->id, &reply, order->snapshots);
}

void km_reply_done(km_connection *connection, uint32_t id) {
    Kinemesh__Done done = KINEMESH__DONE__INIT;
    Kinemesh__Reply reply = KINEMESH__REPLY__INIT;
    reply.result_case = KINEMESH__REPLY__RESULT_DONE;
    reply.done = &done;
    km_reply_send(connection, id, &reply, (km_buffer){0});
}

static void reply_driving(km_connection *connection, km_order *order) {
    km_rehearsal *rehearsal = order->rehearsal;
    char *warnings[KM_MOST_WARNINGS];
    Kinemesh__Driving driving = KINEMESH__DRIVING__INIT;
    driving.frames = rehearsal->frame_count;
    driving.seconds = (float)rehearsal->frame_count / rehearsal->errand.entry->info->fps;
    driving.warnings = warnings;
    for (; driving.n_warnings < rehearsal->warning_count; driving.n_warnings++) {
        km_make_utf8(warnings[driving.n_warnings] = rehearsal->warnings[driving.n_warnings].message);
    }
    Kinemesh__Reply reply = KINEMESH__REPLY__INIT;
    reply.result_case = KINEMESH__REPLY__RESULT_DRIVING;
    reply.driving = &driving;
    connection->hub->counts.drives_started++;
    km_reply_send(connection, order->id, &reply, order->snapshots);
}

void km_reply_to_order(km_connection *connection, km_order *order) {
    if (order->close_code) {
        km_connection_fail(connection, order->close_code, "%s", order->error.message);
    } else if (order->status != KM_OK) {
        connection->hub->counts.plans_refused += order->kind == KM_ORDER_PLAN;
        connection->hub->counts.drives_refused += order->kind == KM_ORDER_DRIVE;
        km_reply_refusal(connection, order->id, &order->error);
    } else if (order->kind == KM_ORDER_SPAWN) {
        reply_spawned(connection, order);
    } else if (order->kind == KM_ORDER_COMMAND || order->kind == KM_ORDER_COMMANDS) {
        reply_to_commands(connection, order);
    } else if (order->kind == KM_ORDER_PLAN) {
        km_reply_plan(connection, order->job, order->snapshots);
    } else if (order->kind == KM_ORDER_DRIVE) {
        reply_driving(connection, order);
    } else if (order->kind == KM_ORDER_LEAVE) {
        km_connection_see_off(connection, order->snapshots);
    } else if (order->kind != KM_ORDER_PACE) {
        km_reply_done(connection, order->id);
    }
    km_order_free(order);
}

// An Arrival, with room for all that it points to.
typedef struct wire_arrival {
    Kinemesh__Arrival message;
    char identity[IDENTITY_SIZE];
} wire_arrival;

void km_reply_roster(km_connection *connection, km_roster *roster) {
    wire_arrival *wires = KM_NEW(wire_arrival, roster->count);
    Kinemesh__Roster news = KINEMESH__ROSTER__INIT;
    news.fps = roster->fps;
    news.complete = roster->is_complete;
    news.left = KM_NEW(uint32_t, roster->count);
    news.arrived = KM_NEW(Kinemesh__Arrival *, roster->count);
    for (uint32_t i = 0; i < roster->count; i++) {
        km_roster_change *change = &roster->changes[i];
        if (change->has_left) {
            news.left[news.n_left++] = change->instance;
        }
        if (change->entry) {
            km_connection_describe(connection, change->entry);
            Kinemesh__Arrival *arrival = news.arrived[news.n_arrived++] = &wires[i].message;
            kinemesh__arrival__init(arrival);
            arrival->instance = change->instance;
            arrival->character = (char *)change->entry->info->name;
            arrival->identity = spell_identity(change->identity, wires[i].identity);
            arrival->label = change->label;
        }
    }
    Kinemesh__ServerMessage message = KINEMESH__SERVER_MESSAGE__INIT;
    message.body_case = KINEMESH__SERVER_MESSAGE__BODY_ROSTER;
    message.roster = &news;
    km_connection_send(connection, KM_LETTER_MESSAGE, &message);
    free(news.left);
    free(news.arrived);
    free(wires);
    free(roster);
}
