#include "server/connection.h"

#include "base/fail.h"
#include "proto/check.h"
#include "server/stage.h"

#include <stdarg.h>

// How long a failed connection may take to accept its Error.
#define FAREWELL_SECONDS 5

// A close frame has room for 123 bytes of reason (RFC 6455, 5.5).
#define CLOSE_REASON_SIZE 124

km_connection *km_connection_open(km_hub *hub, struct lws *socket, char *room_name) {
    km_connection *connection = KM_NEW(km_connection, 1);
    connection->hub = hub;
    connection->socket = socket;
    connection->room_name = room_name;
    LIST_INSERT_HEAD(&hub->connections, connection, link);
    hub->counts.connections++;
    return connection;
}

km_log_event km_connection_event(const km_connection *connection, km_log_level level, const char *name) {
    return (km_log_event){level,
                          name,
                          connection->peer,
                          connection->grant.subject,
                          connection->room ? connection->room->name : NULL,
                          (int)connection->close_code};
}

static void free_connection(km_connection *connection) {
    km_hub *hub = connection->hub;
    LIST_REMOVE(connection, link);
    hub->counts.connections--;
    hub->capacity.stepped_sessions -= connection->viewer && connection->terms.stepped;
    km_viewer_free(connection->viewer);
    if (connection->catalog && --connection->catalog->users == 0) {
        km_hub_retire_catalogs(hub);
    }
    km_buffer_free(&connection->incoming);
    km_hub_forget_upload(hub, &connection->upload);
    km_grant_free(&connection->grant);
    free((void *)connection->terms.allowed);
    free(connection->descriptions);
    free(connection->room_name);
    free(connection->failure);
    free(connection);
}

void km_connection_let_go(km_connection *connection) {
    if (!connection->socket && connection->errands_away == 0 &&
        (!connection->viewer || connection->has_left)) {
        free_connection(connection);
    }
}

static bool is_allocated(const km_letter *letter) {
    return letter->kind == KM_LETTER_ANSWER || letter->kind == KM_LETTER_MESSAGE;
}

void km_connection_close(km_connection *connection) {
    connection->socket = NULL;
    connection->has_closed = true;
    if (connection->catalog) {
        connection->hub->counts.sessions--;
        km_log_write(&connection->hub->options.log, km_connection_event(connection, KM_LOG_DEBUG, "closed"),
                     "a client has gone");
    }
    if (connection->room) {
        km_room_leave(connection->hub, connection->room);
        connection->room = NULL;
    }
    for (km_letter *letter; (letter = km_letters_pop(&connection->outgoing));) {
        if (is_allocated(letter)) {
            free(letter);
        }
    }
    if (connection->viewer) {
        km_worker_post(connection->hub->workers[connection->worker], &connection->viewer->leave);
    } else {
        km_connection_let_go(connection);
    }
}

bool km_connection_gather(km_connection *connection, const void *bytes, size_t size) {
    if (!lws_frame_is_binary(connection->socket)) {
        km_connection_fail(connection, KM_CLOSE_CODE(MALFORMED),
                           "a text message came, but the protocol is binary");
    } else if (connection->incoming.size + size > KM_MAX_MESSAGE_BYTES) {
        km_connection_fail(connection, KM_CLOSE_CODE(TOO_BIG), "a message has more than %d bytes",
                           KM_MAX_MESSAGE_BYTES);
    }
    if (connection->failure) {
        return false;
    }
    km_buffer_append(&connection->incoming, bytes, size);
    return lws_is_final_fragment(connection->socket);
}

static bool is_open(const km_connection *connection) {
    return connection->socket && !connection->failure;
}

// Credit bounds the Ticks, and one of meshes may be larger than all the answers that a client may leave
// unread.
static size_t answer_size(const km_letter *letter) {
    return letter->kind == KM_LETTER_TICK ? 0 : letter->size;
}

// Waiting to be told that a socket is writeable costs four system calls, and it nearly always is. So a Tick
// or an answer with nothing before it is written at once. If that fails, the callback finds out again and
// closes.
static void queue(km_connection *connection, km_letter *letter) {
    bool is_next =
        !connection->outgoing.first && !connection->choked && !lws_partial_buffered(connection->socket);
    bool is_urgent = letter->kind == KM_LETTER_TICK || letter->kind == KM_LETTER_ANSWER;
    km_letters_push(&connection->outgoing, letter);
    if (!is_next || !is_urgent || !km_connection_write(connection)) {
        lws_callback_on_writable(connection->socket);
    }
}

void km_connection_send_with(km_connection *connection, km_letter_kind kind,
                             const Kinemesh__ServerMessage *message, km_buffer fields) {
    if (!is_open(connection)) {
        return;
    }
    size_t size = kinemesh__server_message__get_packed_size(message);
    km_letter *letter = km_allocate(1, sizeof *letter + size + fields.size + KM_CHECK_SIZE);
    *letter = (km_letter){.kind = kind, .bytes = (uint8_t *)(letter + 1), .size = size + fields.size};
    kinemesh__server_message__pack(message, letter->bytes);
    if (fields.size > 0) {
        memcpy(letter->bytes + size, fields.bytes, fields.size);
    }
    letter->size = connection->terms.checked ? km_check_append(letter->bytes, letter->size) : letter->size;
    connection->queued_size += answer_size(letter);
    queue(connection, letter);
}

void km_connection_send(km_connection *connection, km_letter_kind kind,
                        const Kinemesh__ServerMessage *message) {
    km_connection_send_with(connection, kind, message, (km_buffer){0});
}

void km_connection_join(km_connection *connection) {
    km_hub *hub = connection->hub;
    const km_room *room = connection->room;
    hub->capacity.stepped_sessions += connection->terms.stepped;
    connection->viewer =
        km_viewer_create(connection, room ? room->stage : KM_NEW(km_stage, 1), connection->terms);
    connection->worker = room ? room->worker : km_capacity_idlest_worker(&hub->capacity);
    connection->holds_credit = true;
    km_worker_post(hub->workers[connection->worker], &connection->viewer->join);
}

void km_connection_describe(km_connection *connection, const km_catalog_entry *entry) {
    km_letter *letter = &connection->descriptions[entry - connection->catalog->entries];
    if (is_open(connection) && !letter->bytes) {
        *letter =
            (km_letter){.kind = KM_LETTER_LOAN, .bytes = entry->description, .size = entry->description_size};
        queue(connection, letter);
    }
}

void km_connection_offer_credit(km_connection *connection) {
    if (is_open(connection) && connection->holds_credit &&
        connection->next_tick < connection->ticks_allowed &&
        connection->ticks_sent - connection->ticks_acknowledged < connection->window) {
        connection->holds_credit = false;
        km_worker_post(connection->hub->workers[connection->worker], &connection->viewer->tick);
    }
}

void km_connection_take_back(km_connection *connection, km_letter *letter) {
    if (letter->kind == KM_LETTER_LEAVE) {
        connection->has_left = true;
        km_connection_let_go(connection);
    } else if (is_open(connection)) {
        connection->next_tick++;
        queue(connection, letter);
    }
}

static void finish_letter(km_connection *connection) {
    km_letter *letter = km_letters_pop(&connection->outgoing);
    connection->sent_size = 0;
    connection->open_requests -= letter->kind == KM_LETTER_ANSWER;
    if (letter->kind == KM_LETTER_TICK) {
        connection->ticks_sent++;
        connection->holds_credit = true;
        km_connection_offer_credit(connection);
    } else if (is_allocated(letter)) {
        connection->queued_size -= answer_size(letter);
        free(letter);
    }
}

static bool write_fragment(km_connection *connection) {
    const km_letter *letter = connection->outgoing.first;
    size_t size = KM_MIN(letter->size - connection->sent_size, KM_FRAGMENT_BYTES);
    bool last = connection->sent_size + size == letter->size;
    uint8_t *fragment = connection->hub->fragment + LWS_PRE;
    memcpy(fragment, letter->bytes + connection->sent_size, size);
    int flags = lws_write_ws_flags(LWS_WRITE_BINARY, connection->sent_size == 0, last);
    if (lws_write(connection->socket, fragment, size, (enum lws_write_protocol)flags) < (int)size) {
        return false;
    }
    connection->hub->counts.bytes_sent += size;
    connection->sent_size += size;
    if (last) {
        finish_letter(connection);
    }
    return true;
}

bool km_connection_prepare_close(const km_connection *connection) {
    if (!connection->failure || connection->outgoing.first) {
        return false;
    }
    char reason[CLOSE_REASON_SIZE] = "";
    memcpy(reason, connection->failure->message, sizeof reason - 1);
    km_make_utf8(reason);
    lws_close_reason(connection->socket, (enum lws_close_status)connection->close_code, (uint8_t *)reason,
                     strlen(reason));
    return true;
}

// While libwebsockets holds part of a write, a client that shuts its side would make it spin on the end of
// the input. So nothing is read until that part has gone, which the next writeable callback tells.
static void set_choked(km_connection *connection, bool choked) {
    if (connection->choked != choked) {
        connection->choked = choked;
        lws_rx_flow_control(connection->socket, !choked);
    }
}

bool km_connection_write(km_connection *connection) {
    set_choked(connection, false);
    if (!connection->outgoing.first) {
        // On libuv, libwebsockets 4.1 loses the close frame unless the close comes from the socket's timer.
        if (connection->failure) {
            lws_set_timer_usecs(connection->socket, 1);
        }
        return true;
    }
    // libwebsockets allows one write for each callback.
    if (!write_fragment(connection)) {
        return false;
    }
    set_choked(connection, lws_partial_buffered(connection->socket));
    if (connection->outgoing.first || connection->failure || connection->choked) {
        lws_callback_on_writable(connection->socket);
    }
    return true;
}

// Takes over `failure`.
static void say_farewell(km_connection *connection, Kinemesh__CloseCode code, km_error *failure,
                         km_buffer fields) {
    km_make_utf8(failure->message);
    Kinemesh__Error error = KINEMESH__ERROR__INIT;
    error.code = code;
    error.message = failure->message;
    Kinemesh__ServerMessage message = KINEMESH__SERVER_MESSAGE__INIT;
    message.body_case = KINEMESH__SERVER_MESSAGE__BODY_ERROR;
    message.error = &error;
    km_connection_send_with(connection, KM_LETTER_MESSAGE, &message, fields);

    connection->failure = failure;
    connection->close_code = code;
    lws_set_timeout(connection->socket, PENDING_TIMEOUT_CLOSE_SEND, FAREWELL_SECONDS);
    const ProtobufCEnumDescriptor *codes = &kinemesh__close_code__descriptor;
    connection->hub->counts.closes[protobuf_c_enum_descriptor_get_value(codes, (int)code) - codes->values]++;
}

void km_connection_fail(km_connection *connection, Kinemesh__CloseCode code, const char *format, ...) {
    if (!is_open(connection)) {
        return;
    }
    km_error *failure = KM_NEW(km_error, 1);
    va_list values;
    va_start(values, format);
    vsnprintf(failure->message, sizeof failure->message, format, values);
    va_end(values);
    say_farewell(connection, code, failure, (km_buffer){0});
    if (code != KM_CLOSE_CODE(GOING_AWAY)) {
        km_hub_log_failure(connection->hub, km_connection_event(connection, KM_LOG_WARNING, "refused"),
                           failure->message);
    }
}

void km_connection_see_off(km_connection *connection, km_buffer snapshots) {
    if (is_open(connection)) {
        km_error *reason = KM_NEW(km_error, 1);
        km_error_set(reason, KM_ERROR_IO, "the session is moving to another server");
        say_farewell(connection, KM_CLOSE_CODE(MOVED), reason, snapshots);
    }
}

void km_connection_dismiss(km_connection *connection) {
    km_connection_fail(connection, KM_CLOSE_CODE(GOING_AWAY), "the server is stopping");
}
