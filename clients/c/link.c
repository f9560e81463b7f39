#include "clients/c/link.h"

#include "base/fail.h"
#include "clients/c/address.h"

#include <libwebsockets.h>
#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

// Room for the description of a character with millions of vertices, yet a bound on what a server can make
// us hold.
#define MOST_WAITING_BYTES ((size_t)1 << 29)

#define PIECE_BYTES 65536
#define LONGEST_WAIT_SECONDS 1e6

typedef struct message {
    struct message *next;
    size_t size;
    uint8_t bytes[];
} message;

struct km_link {
    lws_sorted_usec_list_t deadline; // First, so that its callback can find the link.
    bool expired;
    double timeout_seconds;
    struct lws_context *context;
    struct lws *socket; // NULL unless the WebSocket is open.
    km_error end;       // Why the link has ended; KM_OK until then.

    uint8_t *outgoing; // After LWS_PRE bytes of room; NULL when there is nothing to send.
    size_t outgoing_size;

    message *partial, *first, *last, *taken;
    size_t waiting_bytes;
};

// The first cause is the one to report.
#define END_LINK(link, ...) ((link)->end.status == KM_OK ? km_error_set(&(link)->end, __VA_ARGS__) : (void)0)

static bool gather(km_link *link, const void *bytes, size_t size) {
    size_t held = link->partial ? link->partial->size : 0;
    link->waiting_bytes += size + (link->partial ? 0 : sizeof(message));
    if (link->waiting_bytes > MOST_WAITING_BYTES) {
        END_LINK(link, KM_ERROR_LIMIT, "the server sent more than %zu MB at once", MOST_WAITING_BYTES >> 20);
        return false;
    }
    message *grown = realloc(link->partial, sizeof *grown + held + size);
    if (!grown) {
        END_LINK(link, KM_ERROR_MEMORY, "out of memory for a message of %zu bytes", held + size);
        return false;
    }
    grown->next = NULL;
    grown->size = held + size;
    if (size > 0) {
        memcpy(grown->bytes + held, bytes, size);
    }
    link->partial = grown;
    if (lws_is_final_fragment(link->socket)) {
        *(link->first ? &link->last->next : &link->first) = grown;
        link->last = grown;
        link->partial = NULL;
    }
    return true;
}

static bool write_outgoing(km_link *link) {
    uint8_t *outgoing = link->outgoing;
    link->outgoing = NULL;
    return !outgoing ||
           lws_write(link->socket, outgoing + LWS_PRE, link->outgoing_size, LWS_WRITE_BINARY) >= 0;
}

// A close frame holds a code of two bytes and then a reason (RFC 6455, 5.5.1).
static void note_close_frame(km_link *link, const uint8_t *bytes, size_t size) {
    if (size >= 2) {
        END_LINK(link, KM_ERROR_IO, "the server closed the connection with code %d: %.*s",
                 bytes[0] << 8 | bytes[1], (int)size - 2, (const char *)bytes + 2);
    }
}

static void note_connection_error(km_link *link, struct lws *socket, const char *cause) {
    unsigned status = lws_http_client_http_response(socket);
    if (status != 0) {
        END_LINK(link, KM_ERROR_IO, "no WebSocket is there: the server answered with HTTP status %u", status);
    } else {
        END_LINK(link, KM_ERROR_IO, "cannot connect (%s). Is \"kinemesh serve\" running there?",
                 cause ? cause : "no reason given");
    }
}

static int on_event(struct lws *socket, enum lws_callback_reasons reason, void *user, void *in, size_t size) {
    km_link *link = user;
    switch (reason) {
    case LWS_CALLBACK_CLIENT_ESTABLISHED:
        link->socket = socket;
        return 0;
    case LWS_CALLBACK_CLIENT_RECEIVE:
        return gather(link, in, size) ? 0 : -1;
    case LWS_CALLBACK_CLIENT_WRITEABLE:
        return write_outgoing(link) ? 0 : -1;
    case LWS_CALLBACK_WS_PEER_INITIATED_CLOSE:
        note_close_frame(link, in, size);
        return 0;
    case LWS_CALLBACK_CLIENT_CONNECTION_ERROR:
        note_connection_error(link, socket, in);
        break;
    case LWS_CALLBACK_CLIENT_CLOSED:
        END_LINK(link, KM_ERROR_IO, "the connection to the server was lost");
        break;
    default:
        return 0;
    }
    link->socket = NULL;
    // This may be a time-out, after which lws_service() would go on to wait.
    lws_cancel_service(link->context);
    return 0;
}

static void on_deadline(lws_sorted_usec_list_t *deadline) {
    km_link *link = (km_link *)deadline;
    link->expired = true;
    lws_cancel_service(link->context);
}

// Runs the socket until `is_done`, the end of the link, or the deadline. Polls at least once if need be.
static void serve_until(km_link *link, bool (*is_done)(const km_link *), double seconds) {
    link->expired = false;
    lws_usec_t wait = (lws_usec_t)(fmin(fmax(seconds, 0), LONGEST_WAIT_SECONDS) * LWS_USEC_PER_SEC);
    lws_sul_schedule(link->context, 0, &link->deadline, on_deadline, wait);
    while (!is_done(link) && link->end.status == KM_OK && !link->expired) {
        if (lws_service(link->context, 0) < 0) {
            END_LINK(link, KM_ERROR_IO, "waiting for the socket failed");
        }
    }
    lws_sul_cancel(&link->deadline);
}

static bool is_connected(const km_link *link) {
    return link->socket;
}

static bool has_sent(const km_link *link) {
    return !link->outgoing;
}

static bool has_message(const km_link *link) {
    return link->first;
}

static km_status report_end(const km_link *link, km_error *error) {
    return KM_FAIL(error, link->end.status, "%s", link->end.message);
}

static const struct lws_protocols protocols[] = {
    {.name = "kinemesh", .callback = on_event, .rx_buffer_size = PIECE_BYTES},
    {0},
};

static km_status connect_link(km_link *link, const km_address *parts, km_error *error) {
    lws_set_log_level(0, NULL);
    struct lws_context_creation_info setup = {
        .port = CONTEXT_PORT_NO_LISTEN,
        .protocols = protocols,
        .gid = -1,
        .uid = -1,
        .fd_limit_per_thread = 8, // Or its tables are sized for every descriptor that the process may have.
        .pt_serv_buf_size = PIECE_BYTES,
        .http_proxy_address = "", // Or it sends even loopback traffic to $http_proxy.
    };
    link->context = lws_create_context(&setup);
    if (!link->context) {
        return KM_FAIL(error, KM_ERROR_IO, "cannot start libwebsockets");
    }
    struct lws_client_connect_info target = {
        .context = link->context,
        .address = parts->host,
        .port = parts->port,
        .path = parts->path,
        .host = parts->authority,
        .ssl_connection = LCCSCF_HTTP_NO_FOLLOW_REDIRECT,
        .local_protocol_name = protocols[0].name,
        .userdata = link,
    };
    if (!lws_client_connect_via_info(&target)) {
        END_LINK(link, KM_ERROR_IO, "cannot connect to %s", parts->authority);
    }
    serve_until(link, is_connected, link->timeout_seconds);
    if (!link->socket) {
        END_LINK(link, KM_ERROR_IO, "no WebSocket opened within %g s", link->timeout_seconds);
        return report_end(link, error);
    }
    return KM_OK;
}

km_status km_link_open(const char *url, double timeout_seconds, km_link **link, km_error *error) {
    km_address parts;
    KM_TRY(km_address_parse(url, &parts, error));
    km_link *made = calloc(1, sizeof *made);
    if (!made) {
        return KM_FAIL(error, KM_ERROR_MEMORY, "out of memory");
    }
    made->timeout_seconds = timeout_seconds;
    km_status status = connect_link(made, &parts, error);
    if (status != KM_OK) {
        km_link_close(made);
        return status;
    }
    *link = made;
    return KM_OK;
}

void km_link_close(km_link *link) {
    if (!link) {
        return;
    }
    if (link->context) {
        lws_context_destroy(link->context);
    }
    while (link->first) {
        message *waiting = link->first;
        link->first = waiting->next;
        free(waiting);
    }
    free(link->partial);
    free(link->taken);
    free(link);
}

km_status km_link_send(km_link *link, const uint8_t *bytes, size_t size, km_error *error) {
    if (link->end.status != KM_OK) {
        return report_end(link, error);
    }
    uint8_t *copy = malloc(LWS_PRE + size);
    if (!copy) {
        return KM_FAIL(error, KM_ERROR_MEMORY, "out of memory");
    }
    memcpy(copy + LWS_PRE, bytes, size);
    link->outgoing = copy;
    link->outgoing_size = size;
    lws_callback_on_writable(link->socket);
    serve_until(link, has_sent, link->timeout_seconds);
    bool sent = has_sent(link);
    link->outgoing = NULL;
    free(copy);
    if (!sent) {
        END_LINK(link, KM_ERROR_IO, "the server has read nothing for %g s", link->timeout_seconds);
        return report_end(link, error);
    }
    return KM_OK;
}

km_status km_link_receive(km_link *link, double seconds, const uint8_t **bytes, size_t *size,
                          km_error *error) {
    free(link->taken);
    serve_until(link, has_message, seconds);
    link->taken = link->first;
    *bytes = NULL;
    *size = 0;
    if (!link->taken) {
        return link->end.status == KM_OK ? KM_OK : report_end(link, error);
    }
    link->first = link->taken->next;
    link->waiting_bytes -= sizeof(message) + link->taken->size;
    *bytes = link->taken->bytes;
    *size = link->taken->size;
    return KM_OK;
}
