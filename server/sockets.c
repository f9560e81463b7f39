#include "server/sockets.h"

#include "base/clock.h"
#include "base/fail.h"
#include "server/dialogue.h"
#include "server/routes.h"
#include "server/tls.h"

// The default of 4 KB is too little for the cookies that a browser gathers for a busy domain.
#define MOST_HEADER_BYTES 16384

static km_hub *hub_of(struct lws *socket) {
    return lws_context_user(lws_get_context(socket));
}

static void on_established(struct lws *socket) {
    km_hub *hub = hub_of(socket);
    km_connection *connection = km_connection_open(hub, socket, km_route_room(socket));
    lws_get_peer_simple(socket, connection->peer, sizeof connection->peer);
    lws_set_opaque_user_data(socket, connection);
    lws_set_timer_usecs(socket, hub->options.handshake_seconds * LWS_USEC_PER_SEC);
    if (hub->stopping) {
        km_connection_dismiss(connection);
    }
}

static void require_hello(km_connection *connection) {
    if (!connection->catalog) {
        km_connection_fail(connection, KM_CLOSE_CODE(NO_HELLO), "no Hello came within %u s",
                           connection->hub->options.handshake_seconds);
    }
}

static int on_connection_event(km_connection *connection, enum lws_callback_reasons reason, const void *bytes,
                               size_t size) {
    switch (reason) {
    case LWS_CALLBACK_RECEIVE:
        if (km_connection_gather(connection, bytes, size)) {
            km_dialogue_hear(connection, connection->incoming.bytes, connection->incoming.size);
            connection->incoming.size = 0;
        }
        return 0;
    case LWS_CALLBACK_SERVER_WRITEABLE:
        return km_connection_write(connection) ? 0 : -1;
    case LWS_CALLBACK_TIMER:
        require_hello(connection);
        return km_connection_prepare_close(connection) ? -1 : 0;
    case LWS_CALLBACK_CLOSED:
    case LWS_CALLBACK_WSI_DESTROY:
        if (connection->failure) {
            km_linger(&connection->hub->lingering, lws_get_socket_fd(connection->socket), km_clock_seconds());
        }
        lws_set_opaque_user_data(connection->socket, NULL);
        km_connection_close(connection);
        return 0;
    default:
        return 0;
    }
}

static int on_event(struct lws *socket, enum lws_callback_reasons reason, void *user, void *in, size_t size) {
    if (reason == LWS_CALLBACK_OPENSSL_LOAD_EXTRA_SERVER_VERIFY_CERTS) { // Its `socket` is not a real one.
        hub_of(socket)->tls = user;
        SSL_CTX_set_min_proto_version(user, TLS1_2_VERSION);
        return 0;
    }
    km_connection *connection = socket ? lws_get_opaque_user_data(socket) : NULL;
    if (connection) {
        return on_connection_event(connection, reason, in, size);
    }
    switch (reason) {
    case LWS_CALLBACK_HTTP:
        return km_route_request(hub_of(socket), socket, in, user);
    case LWS_CALLBACK_HTTP_WRITEABLE:
        return !user || km_route_continue(hub_of(socket), socket, user) ? 0 : -1;
    case LWS_CALLBACK_HTTP_CONFIRM_UPGRADE:
        return km_route_upgrade(hub_of(socket), socket, in);
    case LWS_CALLBACK_ESTABLISHED:
        on_established(socket);
        return 0;
    case LWS_CALLBACK_RAW_ADOPT: // What CONNECT becomes. It would stay open with no time-out.
        return -1;
    default:
        return lws_callback_http_dummy(socket, reason, user, in, size);
    }
}

static const struct lws_protocols protocols[] = {
    // Without a packet size that holds a whole fragment and its header, each 4 KB waits for its own turn.
    {.name = "kinemesh",
     .callback = on_event,
     .per_session_data_size = sizeof(km_download),
     .rx_buffer_size = 1024,
     .tx_packet_size = LWS_PRE + KM_FRAGMENT_BYTES},
    {0},
};

km_status km_sockets_open(km_hub *hub, uv_loop_t *loop, km_sockets *sockets, km_error *error) {
    if (hub->options.tls_certificate) {
        KM_TRY(km_tls_load(&hub->options, NULL, error));
    }
    lws_set_log_level(0, NULL);
    // A client that vanishes sends no FIN, so only an unanswered WebSocket ping can free its session.
    sockets->idle_policy = (lws_retry_bo_t){.secs_since_valid_ping = hub->options.idle_seconds / 2,
                                            .secs_since_valid_hangup = hub->options.idle_seconds};
    void *loops[] = {loop};
    struct lws_context_creation_info info = {
        .options = LWS_SERVER_OPTION_LIBUV | LWS_SERVER_OPTION_EXPLICIT_VHOSTS |
                   LWS_SERVER_OPTION_UV_NO_SIGSEGV_SIGFPE_SPIN,
        .foreign_loops = loops,
        .pcontext = &sockets->context,
        .port = CONTEXT_PORT_NO_LISTEN_SERVER,
        .protocols = protocols,
        .user = hub,
        .gid = -1,
        .uid = -1,
        .timeout_secs = hub->options.handshake_seconds,
        .timeout_secs_ah_idle = hub->options.handshake_seconds,
        .retry_and_idle_policy = &sockets->idle_policy,
        .max_http_header_data = MOST_HEADER_BYTES,
        .ssl_cert_filepath = hub->options.tls_certificate,
        .ssl_private_key_filepath = hub->options.tls_key,
        .alpn = "http/1.1",
    };
    info.options |= hub->options.tls_certificate ? LWS_SERVER_OPTION_DO_SSL_GLOBAL_INIT : 0;
    sockets->context = lws_create_context(&info);
    sockets->vhost = sockets->context ? lws_create_vhost(sockets->context, &info) : NULL;
    if (!sockets->vhost) {
        return KM_FAIL(
            error, KM_ERROR_IO,
            "cannot start libwebsockets. Is its libuv plug-in (libwebsockets-evlib-uv) installed?");
    }
    return KM_OK;
}

void km_sockets_close(km_sockets *sockets) {
    if (sockets->context) {
        lws_context_destroy(sockets->context);
    }
}
