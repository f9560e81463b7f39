#include "server/requests.h"

#include "base/clock.h"
#include "base/fail.h"
#include "proto/wire_looks.h"
#include "server/replies.h"

#include <math.h>

#define MOST_COMMANDS 256
#define LATEST_SECONDS 1e9 // Thirty years. Keeps the conversion to a tick's number defined.
#define FURTHEST_PLACE 1e5 // Metres, as for a command's points.

// With no session, every instance is unknown.
void km_request_pass_on(km_connection *connection, km_order *order) {
    order->letter.viewer = connection->viewer;
    if (connection->viewer && order->status == KM_OK) {
        km_worker_post(connection->hub->workers[connection->worker], &order->letter);
        return;
    }
    for (km_directive *d = order->directives; d != order->directives + order->directive_count; d++) {
        if (d->status == KM_OK) {
            d->status = KM_FAIL(&d->error, KM_ERROR_INVALID, "instance %u has not been spawned", d->instance);
        }
    }
    if (order->status == KM_OK && (order->kind == KM_ORDER_REMOVE || order->kind == KM_ORDER_VIEW ||
                                   order->kind == KM_ORDER_PLAN || order->kind == KM_ORDER_JOINTS)) {
        order->status =
            KM_FAIL(&order->error, KM_ERROR_INVALID, "instance %u has not been spawned", order->instance);
    }
    km_reply_to_order(connection, order);
}

km_status km_request_check_role(const km_connection *connection, km_error *error) {
    return connection->grant.role == KM_ROLE_PLAYER
               ? KM_OK
               : KM_FAIL(error, KM_ERROR_INVALID, "this connection's role is viewer: it may only watch");
}

// An unaligned character is not offered to a client that cannot take it, but "no such character" would
// mislead.
static km_status explain_absence(const km_connection *connection, const char *name, km_error *error) {
    const km_catalog *catalog = connection->catalog;
    for (size_t i = 0; !connection->terms.takes_meshes && i < catalog->count; i++) {
        const km_character_info *info = catalog->entries[i].info;
        if (info->meshes.count > 0 && (!*name || strcmp(info->name, name) == 0) &&
            km_grant_allows_character(&connection->grant, info->name)) {
            return KM_FAIL(
                error, KM_ERROR_INVALID,
                "%s changes topology from frame to frame, and this client does not take the mesh stream",
                info->name);
        }
    }
    return KM_ERROR_INVALID;
}

static km_status read_spawn(const km_connection *connection, const Kinemesh__Spawn *spawn, km_order *order) {
    const km_hub *hub = connection->hub;
    KM_TRY(km_request_check_role(connection, &order->error));
    if (km_catalog_find(connection->catalog, connection->terms.allowed, spawn->character, &order->entry,
                        &order->error) != KM_OK) {
        return explain_absence(connection, spawn->character, &order->error);
    }
    KM_TRY(km_view_from_wire(spawn->view, &order->view, &order->error));
    KM_TRY(km_view_check(order->view, order->entry, &order->error));
    if (!(fabsf(spawn->x) <= FURTHEST_PLACE && fabsf(spawn->z) <= FURTHEST_PLACE &&
          isfinite(spawn->heading))) {
        return KM_FAIL(&order->error, KM_ERROR_INVALID,
                       "x and z must be numbers from -%g to %g, and heading a number", FURTHEST_PLACE,
                       FURTHEST_PLACE);
    }
    if (strlen(spawn->label) >= KM_NAME_SIZE) {
        return KM_FAIL(&order->error, KM_ERROR_LIMIT, "the label has %zu bytes, but the most is %d",
                       strlen(spawn->label), KM_NAME_SIZE - 1);
    }
    if (km_hub_count_instances(hub, NULL) >= hub->options.max_characters) {
        return KM_FAIL(&order->error, KM_ERROR_LIMIT, "the server is full: its limit on characters is %u",
                       hub->options.max_characters);
    }
    unsigned worker = connection->viewer ? connection->worker : km_capacity_idlest_worker(&hub->capacity);
    return km_hub_check_load(hub, worker, &order->error);
}

static void prepare_newcomer(const km_connection *connection, const Kinemesh__Spawn *spawn, km_order *order) {
    double now = km_calendar_seconds();
    km_instance *newcomer = order->newcomer =
        km_instance_create(order->entry, (km_placement){spawn->x, spawn->z, spawn->heading}, now);
    snprintf(newcomer->label, sizeof newcomer->label, "%s", spawn->label);
    km_make_utf8(newcomer->label); // Or one client could make the others refuse their Rosters.
    order->resumed = spawn->snapshot.len > 0 &&
                     km_snapshot_read(&connection->terms.notary, spawn->snapshot.data, spawn->snapshot.len,
                                      now, newcomer, &order->error) == KM_OK;
    order->identity = newcomer->identity;
    order->most_owned = connection->most_owned;
}

void km_request_spawn(km_connection *connection, const Kinemesh__Spawn *spawn) {
    km_order *order = km_order_create(KM_ORDER_SPAWN, spawn->id, 0);
    order->status = read_spawn(connection, spawn, order);
    if (order->status != KM_OK) {
        km_reply_to_order(connection, order);
        return;
    }
    prepare_newcomer(connection, spawn, order);
    bool is_first = !connection->viewer;
    if (is_first) {
        km_connection_join(connection);
    }
    km_capacity_promise(&connection->hub->capacity, connection->worker, order->entry->info, order->view);
    km_request_pass_on(connection, order);
    if (is_first) {
        km_request_pace(connection);
        km_connection_offer_credit(connection);
    }
}

void km_request_leave(km_connection *connection) {
    connection->is_leaving = true;
    km_request_pass_on(connection, km_order_create(KM_ORDER_LEAVE, 0, 0));
}

void km_request_remove(km_connection *connection, const Kinemesh__Remove *remove) {
    km_order *order = km_order_create(KM_ORDER_REMOVE, remove->id, 0);
    order->instance = remove->instance;
    km_request_pass_on(connection, order);
}

void km_request_view(km_connection *connection, const Kinemesh__SetView *set_view) {
    km_order *order = km_order_create(KM_ORDER_VIEW, set_view->id, 0);
    order->instance = set_view->instance;
    order->status = km_view_from_wire(set_view->view, &order->view, &order->error);
    km_request_pass_on(connection, order);
}

// Only one is on its way at a time, so that a client cannot pile them up.
void km_request_pace(km_connection *connection) {
    if (connection->viewer && !connection->pace_is_away && connection->pace_has_changed) {
        km_order *order = km_order_create(KM_ORDER_PACE, 0, 0);
        order->pace = connection->pace;
        connection->pace.resync = connection->pace_has_changed = false;
        connection->pace_is_away = true;
        km_request_pass_on(connection, order);
    }
}

static void read_directive(km_connection *connection, const Kinemesh__Command *command,
                           km_directive *directive) {
    directive->instance = command->instance;
    directive->status = km_command_from_wire(command, &directive->command, &directive->error);
    if (command->action_case == KINEMESH__COMMAND__ACTION_PATH &&
        command->path->n_points > KM_MAX_PATH_POINTS) {
        km_connection_fail(connection, KM_CLOSE_CODE(PATH_TOO_LONG), "%s", directive->error.message);
    } else if (directive->status == KM_OK) {
        directive->status = km_request_check_role(connection, &directive->error);
    }
}

void km_request_command(km_connection *connection, const Kinemesh__Command *command) {
    km_order *order = km_order_create(KM_ORDER_COMMAND, command->id, 1);
    read_directive(connection, command, order->directives);
    double seconds = command->when_case == KINEMESH__COMMAND__WHEN_TIME ? command->time : 0;
    if (!(seconds >= 0 && seconds <= LATEST_SECONDS)) {
        order->directives->status =
            KM_FAIL(&order->directives->error, KM_ERROR_INVALID,
                    "the time is %g, but it must be from 0 to %g seconds", seconds, LATEST_SECONDS);
    }
    order->seconds = order->directives->status == KM_OK ? seconds : 0;
    km_request_pass_on(connection, order);
}

void km_request_commands(km_connection *connection, const Kinemesh__Commands *commands) {
    bool fits = commands->n_commands <= MOST_COMMANDS;
    km_order *order = km_order_create(KM_ORDER_COMMANDS, commands->id, fits ? commands->n_commands : 0);
    for (uint32_t i = 0; i < order->directive_count; i++) {
        read_directive(connection, commands->commands[i], &order->directives[i]);
        fits &= commands->commands[i]->when_case != KINEMESH__COMMAND__WHEN_TIME;
    }
    if (!fits) {
        order->status = KM_FAIL(&order->error, KM_ERROR_LIMIT,
                                "Commands holds at most %d, and none with a time", MOST_COMMANDS);
    }
    km_request_pass_on(connection, order);
}

void km_request_basis(km_connection *connection, const Kinemesh__FetchBasis *fetch) {
    const km_catalog_entry *entry = km_catalog_find_basis(connection->catalog, fetch->hash);
    if (entry && connection->terms.allowed[entry - connection->catalog->entries]) {
        km_reply_basis(connection, fetch->id, entry->info);
        return;
    }
    km_error error;
    km_error_set(&error, KM_ERROR_INVALID, "this server offers no basis with that hash");
    km_reply_refusal(connection, fetch->id, &error);
}

void km_request_blob(km_connection *connection, const Kinemesh__FetchBlob *fetch) {
    const km_served_blob *blob =
        km_catalog_find_blob(connection->catalog, connection->terms.allowed, fetch->hash);
    if (!blob || fetch->offset >= blob->size) {
        km_error error;
        km_error_set(&error, KM_ERROR_INVALID, "%s",
                     blob ? "the blob ends before that offset" : "this server offers no blob with that hash");
        km_reply_refusal(connection, fetch->id, &error);
        return;
    }
    Kinemesh__Reply reply = KINEMESH__REPLY__INIT;
    reply.result_case = KINEMESH__REPLY__RESULT_BLOB;
    size_t most = fetch->size > 0 ? KM_MIN(fetch->size, KM_WIRE_BLOB_PART) : KM_WIRE_BLOB_PART;
    reply.blob = (ProtobufCBinaryData){KM_MIN(blob->size - fetch->offset, most),
                                       (uint8_t *)blob->bytes + fetch->offset};
    km_reply_send(connection, fetch->id, &reply, (km_buffer){0});
}
