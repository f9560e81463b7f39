#include "clients/c/socket/link.h"

#include "base/fail.h"

#include <libwebsockets.h>
#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#define MOST_MESSAGE_BYTES ((size_t)1 << 29)
#define PIECE_BYTES 65536
#define LONGEST_WAIT_SECONDS 1e6
#define CONNECT_SECONDS 10

enum { LOST = 1006 };

struct km_link {
    lws_sorted_usec_list_t deadline; // First, so that its callback can find the link.
    bool expired, has_news, has_ended;
    km_client *client;
    km_trust *trust;
    struct lws_context *context;
    struct lws *socket; // NULL unless the WebSocket is open.

    const uint8_t *unsent; // The client's next message, until the socket is writeable.
    uint32_t unsent_size;
    uint8_t *partial; // Of a message that comes in pieces.
    size_t partial_size;
    uint8_t outgoing[LWS_PRE + PIECE_BYTES];
};

static void end(km_link *link, uint32_t code, const char *reason) {
    km_client_closed(link->client, code, reason);
    link->has_ended = true;
}

static bool gather(km_link *link, const void *bytes, size_t size) {
    km_client_receiving(link->client);
    bool is_last = lws_is_final_fragment(link->socket);
    if (link->partial || !is_last) {
        size_t total = link->partial_size + size;
        uint8_t *grown = total < MOST_MESSAGE_BYTES ? realloc(link->partial, total + 1) : NULL;
        if (!grown) {
            end(link, LOST, "a message from the server is too large to hold");
            return false;
        }
        memcpy(grown + link->partial_size, size ? bytes : "", size);
        bytes = link->partial = grown;
        size = link->partial_size = total;
    }
    if (is_last) {
        km_client_feed(link->client, bytes, (uint32_t)size);
        free(link->partial);
        link->partial = NULL;
        link->partial_size = 0;
        link->has_news = true;
    }
    return true;
}

static void take_output(km_link *link) {
    if (link->socket && !link->unsent) {
        link->unsent = km_client_output(link->client, &link->unsent_size);
    }
    if (link->socket && link->unsent) {
        lws_callback_on_writable(link->socket);
    }
}

// libwebsockets allows one write for each callback.
static bool write_output(km_link *link) {
    if (link->unsent) {
        memcpy(link->outgoing + LWS_PRE, link->unsent, link->unsent_size);
        link->unsent = NULL;
        if (lws_write(link->socket, link->outgoing + LWS_PRE, link->unsent_size, LWS_WRITE_BINARY) < 0) {
            return false;
        }
    }
    take_output(link);
    return true;
}

// A close frame holds a code of two bytes and then a reason (RFC 6455, 5.5.1).
static void note_close_frame(km_link *link, const uint8_t *bytes, size_t size) {
    if (size >= 2) {
        km_error cause;
        km_error_set(&cause, KM_ERROR_IO, "%.*s", (int)size - 2, (const char *)bytes + 2);
        end(link, (uint32_t)(bytes[0] << 8 | bytes[1]), cause.message);
    }
}

static void note_connection_error(km_link *link, struct lws *socket, const char *text) {
    unsigned status = lws_http_client_http_response(socket);
    km_error cause;
    if (link->trust->fault.message[0]) {
        cause = link->trust->fault;
        link->trust->fault.message[0] = '\0';
    } else if (status != 0) {
        km_error_set(&cause, KM_ERROR_IO, "no WebSocket is there: the server answered with HTTP status %u",
                     status);
    } else {
        km_error_set(&cause, KM_ERROR_IO, "cannot connect (%s). Is \"kinemesh serve\" running there?",
                     text ? text : "no reason given");
    }
    end(link, LOST, cause.message);
}

static int on_event(struct lws *socket, enum lws_callback_reasons reason, void *user, void *in, size_t size) {
    km_link *link = user;
    switch (reason) {
    case LWS_CALLBACK_CLIENT_ESTABLISHED:
        link->socket = socket;
        take_output(link);
        return 0;
    case LWS_CALLBACK_CLIENT_RECEIVE:
        return gather(link, in, size) ? 0 : -1;
    case LWS_CALLBACK_CLIENT_WRITEABLE:
        return write_output(link) ? 0 : -1;
    case LWS_CALLBACK_WS_PEER_INITIATED_CLOSE:
        note_close_frame(link, in, size);
        return 0;
    case LWS_CALLBACK_CLIENT_CONNECTION_ERROR:
        note_connection_error(link, socket, in);
        break;
    case LWS_CALLBACK_CLIENT_CLOSED:
        end(link, LOST, NULL);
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

static bool can_send(const km_link *link) {
    return link->unsent && link->socket && !lws_send_pipe_choked(link->socket);
}

void km_link_serve(km_link *link, double seconds) {
    take_output(link);
    link->expired = link->has_news = false;
    lws_usec_t wait = (lws_usec_t)(fmin(fmax(seconds, 0), LONGEST_WAIT_SECONDS) * LWS_USEC_PER_SEC);
    lws_sul_schedule(link->context, 0, &link->deadline, on_deadline, wait);
    while (!link->has_ended && (!(link->has_news || link->expired) || can_send(link))) {
        if (lws_service(link->context, 0) < 0) {
            end(link, LOST, "waiting for the socket failed");
        }
    }
    lws_sul_cancel(&link->deadline);
}

static const struct lws_protocols protocols[] = {
    {.name = "kinemesh", .callback = on_event, .rx_buffer_size = PIECE_BYTES},
    {0},
};

static void connect_link(km_link *link, const km_address *parts) {
    struct lws_client_connect_info target = {
        .context = link->context,
        .address = parts->host,
        .port = parts->port,
        .path = parts->path,
        .host = parts->authority,
        .ssl_connection = LCCSCF_HTTP_NO_FOLLOW_REDIRECT | (parts->is_secure ? LCCSCF_USE_SSL : 0),
        .alpn = "http/1.1",
        .local_protocol_name = protocols[0].name,
        .userdata = link,
    };
    if (!lws_client_connect_via_info(&target)) {
        end(link, LOST, "cannot connect");
    }
}

km_link *km_link_open(km_client *client, const km_address *parts, km_trust *trust) {
    lws_set_log_level(0, NULL);
    struct lws_context_creation_info setup = {
        .port = CONTEXT_PORT_NO_LISTEN,
        .protocols = protocols,
        .options = parts->is_secure ? LWS_SERVER_OPTION_DO_SSL_GLOBAL_INIT : 0,
        .provided_client_ssl_ctx = trust->context,
        .gid = -1,
        .uid = -1,
        .timeout_secs = CONNECT_SECONDS,
        .fd_limit_per_thread = 8, // Or its tables are sized for every descriptor that the process may have.
        .pt_serv_buf_size = PIECE_BYTES,
        .http_proxy_address = "", // Or it sends even loopback traffic to $http_proxy.
    };
    km_link *link = calloc(1, sizeof *link);
    if (link) {
        link->client = client;
        link->trust = trust;
        link->context = lws_create_context(&setup);
    }
    if (!link || !link->context) {
        km_client_closed(client, LOST, "cannot start libwebsockets");
        free(link);
        return NULL;
    }
    connect_link(link, parts);
    return link;
}

void km_link_close(km_link *link) {
    if (link) {
        lws_context_destroy(link->context);
        free(link->partial);
        free(link);
    }
}
