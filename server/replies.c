#include "server/replies.h"

// A Result, with room for all that it points to.
typedef struct wire_result {
    Kinemesh__Result message;
    Kinemesh__Outcome outcome;
    Kinemesh__Refusal refusal;
} wire_result;

static void send_reply(km_connection *connection, uint32_t id, Kinemesh__Reply *reply) {
    reply->id = id;
    Kinemesh__ServerMessage message = KINEMESH__SERVER_MESSAGE__INIT;
    message.body_case = KINEMESH__SERVER_MESSAGE__BODY_REPLY;
    message.reply = reply;
    km_connection_send(connection, KM_LETTER_ANSWER, &message);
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
    send_reply(connection, id, &reply);
}

void km_reply_basis(km_connection *connection, uint32_t id, const km_character_info *info) {
    Kinemesh__Reply reply = KINEMESH__REPLY__INIT;
    reply.result_case = KINEMESH__REPLY__RESULT_BASIS;
    reply.basis = (ProtobufCBinaryData){info->basis_size, (uint8_t *)info->basis};
    send_reply(connection, id, &reply);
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
    send_reply(connection, order->id, &reply);
    free(results.results);
    free(wires);
}

static void reply_spawned(km_connection *connection, const km_order *order) {
    km_connection_describe(connection, order->entry);
    Kinemesh__Spawned spawned = KINEMESH__SPAWNED__INIT;
    spawned.instance = order->instance;
    spawned.character = (char *)order->entry->info->name;
    spawned.fps = order->fps;
    spawned.tick = order->tick;
    Kinemesh__Reply reply = KINEMESH__REPLY__INIT;
    reply.result_case = KINEMESH__REPLY__RESULT_SPAWNED;
    reply.spawned = &spawned;
    send_reply(connection, order->id, &reply);
}

static void reply_done(km_connection *connection, uint32_t id) {
    Kinemesh__Done done = KINEMESH__DONE__INIT;
    Kinemesh__Reply reply = KINEMESH__REPLY__INIT;
    reply.result_case = KINEMESH__REPLY__RESULT_DONE;
    reply.done = &done;
    send_reply(connection, id, &reply);
}

void km_reply_to_order(km_connection *connection, km_order *order) {
    // A character is counted from when its spawn is passed on.
    if (order->kind == (order->status == KM_OK ? KM_ORDER_REMOVE : KM_ORDER_SPAWN)) {
        km_connection_count_instance(connection, order->entry, -1);
    }
    if (order->status != KM_OK) {
        km_reply_refusal(connection, order->id, &order->error);
    } else if (order->kind == KM_ORDER_SPAWN) {
        reply_spawned(connection, order);
    } else if (order->kind == KM_ORDER_COMMAND || order->kind == KM_ORDER_COMMANDS) {
        reply_to_commands(connection, order);
    } else if (order->kind != KM_ORDER_PACE) {
        reply_done(connection, order->id);
    }
    free(order);
}
