#include "server/connection.h"

#include "base/fail.h"
#include "base/notify.h"
#include "proto/check.h"

#include <stdarg.h>

// How long a failed connection may take to accept its Error.
#define FAREWELL_SECONDS 5

// Clients must not be able to fill a disk, or to hold the socket thread up behind a slow reader of the log.
#define LOGGED_FAILURES_PER_MINUTE 20
#define NANOSECONDS_PER_MINUTE 60000000000U

// A close frame has room for 123 bytes of reason (RFC 6455, 5.5).
#define CLOSE_REASON_SIZE 124

km_connection *km_connection_open(km_hub *hub, struct lws *socket) {
    km_connection *connection = KM_NEW(km_connection, 1);
    connection->hub = hub;
    connection->socket = socket;
    LIST_INSERT_HEAD(&hub->connections, connection, link);
    hub->counts.connections++;
    return connection;
}

void km_connection_count_instance(km_connection *connection, const km_catalog_entry *entry, int change) {
    km_hub *hub = connection->hub;
    connection->holdings[entry - hub->catalog.entries].instances += change;
    hub->instances[entry - hub->catalog.entries] += change;
    hub->counts.instances += change;
}

static void free_connection(km_connection *connection) {
    km_hub *hub = connection->hub;
    for (size_t i = 0; connection->viewer && i < hub->catalog.count; i++) {
        km_connection_count_instance(connection, &hub->catalog.entries[i],
                                     -(int)connection->holdings[i].instances);
    }
    LIST_REMOVE(connection, link);
    hub->counts.connections--;
    hub->capacity.stepped_sessions -= connection->viewer && connection->stepped;
    km_viewer_free(connection->viewer);
    km_buffer_free(&connection->incoming);
    free(connection->holdings);
    free(connection->failure);
    free(connection);
}

static bool is_allocated(const km_letter *letter) {
    return letter->kind == KM_LETTER_ANSWER || letter->kind == KM_LETTER_MESSAGE;
}

void km_connection_close(km_connection *connection) {
    connection->socket = NULL;
    connection->hub->counts.sessions -= connection->welcomed;
    for (km_letter *letter; (letter = km_letters_pop(&connection->outgoing));) {
        if (is_allocated(letter)) {
            free(letter);
        }
    }
    if (connection->viewer) {
        km_worker_post(connection->hub->workers[connection->worker], &connection->viewer->leave);
    } else {
        free_connection(connection);
    }
}

bool km_connection_gather(km_connection *connection, const void *bytes, size_t size) {
    if (!lws_frame_is_binary(connection->socket)) {
        km_connection_fail(connection, KINEMESH__CLOSE_CODE__CLOSE_CODE_MALFORMED,
                           "a text message came, but the protocol is binary");
    } else if (connection->incoming.size + size > KM_MAX_MESSAGE_BYTES) {
        km_connection_fail(connection, KINEMESH__CLOSE_CODE__CLOSE_CODE_TOO_BIG,
                           "a message has more than %d bytes", KM_MAX_MESSAGE_BYTES);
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

void km_connection_send(km_connection *connection, km_letter_kind kind,
                        const Kinemesh__ServerMessage *message) {
    if (is_open(connection)) {
        km_letter *letter = km_allocate(
            1, sizeof *letter + kinemesh__server_message__get_packed_size(message) + KM_CHECK_SIZE);
        letter->kind = kind;
        letter->bytes = (uint8_t *)(letter + 1);
        letter->size = kinemesh__server_message__pack(message, letter->bytes);
        letter->size = connection->checked ? km_check_append(letter->bytes, letter->size) : letter->size;
        connection->queued_size += letter->size;
        queue(connection, letter);
    }
}

void km_connection_join(km_connection *connection) {
    km_hub *hub = connection->hub;
    hub->capacity.stepped_sessions += connection->stepped;
    connection->holdings = KM_NEW(km_holding, hub->catalog.count);
    connection->viewer =
        km_viewer_create(connection, connection->stepped, connection->fixed_views, connection->checked);
    connection->worker = km_capacity_idlest_worker(&hub->capacity);
    connection->holds_credit = true;
    km_worker_post(hub->workers[connection->worker], &connection->viewer->join);
}

void km_connection_describe(km_connection *connection, const km_catalog_entry *entry) {
    km_letter *letter = &connection->holdings[entry - connection->hub->catalog.entries].description;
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
        free_connection(connection);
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
        connection->queued_size -= letter->size;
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

static void log_failure(km_connection *connection) {
    km_hub *hub = connection->hub;
    hub->counts.connections_failed++;
    uint64_t now = uv_hrtime();
    if (now >= hub->log_minute_end) {
        hub->log_minute_end = now + NANOSECONDS_PER_MINUTE;
        hub->failures_in_minute = 0;
    }
    if (++hub->failures_in_minute > LOGGED_FAILURES_PER_MINUTE) {
        return;
    }
    char address[INET6_ADDRSTRLEN] = "";
    lws_get_peer_simple(connection->socket, address, sizeof address);
    km_notify(hub->options.log, KM_NOTICE_WARNING, "closing a connection from %s with code %d: %s%s", address,
              connection->close_code, connection->failure->message,
              hub->failures_in_minute == LOGGED_FAILURES_PER_MINUTE
                  ? ". For up to a minute, further ones are only counted in /metrics"
                  : "");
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

    Kinemesh__Error error = KINEMESH__ERROR__INIT;
    error.code = code;
    error.message = failure->message;
    Kinemesh__ServerMessage message = KINEMESH__SERVER_MESSAGE__INIT;
    message.body_case = KINEMESH__SERVER_MESSAGE__BODY_ERROR;
    message.error = &error;
    km_connection_send(connection, KM_LETTER_MESSAGE, &message);

    connection->failure = failure;
    connection->close_code = code;
    lws_set_timeout(connection->socket, PENDING_TIMEOUT_CLOSE_SEND, FAREWELL_SECONDS);
    if (code != KINEMESH__CLOSE_CODE__CLOSE_CODE_GOING_AWAY) {
        log_failure(connection);
    }
}

void km_connection_dismiss(km_connection *connection) {
    km_connection_fail(connection, KINEMESH__CLOSE_CODE__CLOSE_CODE_GOING_AWAY, "the server is stopping");
}
