#include "server/listener.h"

#include "base/fail.h"
#include "base/memory.h"

#include <errno.h>
#include <netdb.h>
#include <netinet/tcp.h>
#include <unistd.h>

// Descriptors kept back from clients, for static files and for saying no.
#define SPARE_DESCRIPTORS 16

// How long to leave the backlog alone when the system has nothing left to accept with.
#define PAUSE_MS 100

// So that a rush of new clients does not hold up the frames of the others.
#define ACCEPTS_PER_TURN 32

// Keeps the kernel from holding seconds of old frames for a client that acknowledges but does not read.
#define UNSENT_BYTES 16384

struct km_listener {
    int descriptor;
    int descriptor_limit;
    uv_poll_t poll;
    uv_timer_t pause;
    km_hub *hub;
    const km_sockets *sockets;
};

static void set_option(int descriptor, int level, int name, int value) {
    setsockopt(descriptor, level, name, &value, sizeof value);
}

// Returns the descriptor, or -1 with errno set.
static int listen_at(const struct addrinfo *address) {
    int descriptor = socket(address->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (descriptor < 0) {
        return -1;
    }
    set_option(descriptor, SOL_SOCKET, SO_REUSEADDR, 1);
    // Accepted sockets inherit these two.
    set_option(descriptor, IPPROTO_TCP, TCP_NODELAY, 1);
    set_option(descriptor, IPPROTO_TCP, TCP_NOTSENT_LOWAT, UNSENT_BYTES);
    if (bind(descriptor, address->ai_addr, address->ai_addrlen) != 0 || listen(descriptor, SOMAXCONN) != 0) {
        int cause = errno;
        close(descriptor);
        errno = cause;
        return -1;
    }
    return descriptor;
}

static km_status listen_on(const char *host, uint16_t port, int *descriptor, km_error *error) {
    char service[8];
    snprintf(service, sizeof service, "%u", port);
    struct addrinfo wanted = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV}, *addresses = NULL;
    int result = getaddrinfo(host, service, &wanted, &addresses);
    if (result != 0) {
        return KM_FAIL(error, KM_ERROR_IO, "cannot listen on \"%s\": %s", host, gai_strerror(result));
    }
    // The next address is for a family that this machine lacks, not for a port that is taken.
    int cause = 0;
    *descriptor = -1;
    for (struct addrinfo *each = addresses; each && *descriptor < 0 && cause != EADDRINUSE;
         each = each->ai_next) {
        *descriptor = listen_at(each);
        cause = errno;
    }
    freeaddrinfo(addresses);
    if (*descriptor < 0) {
        return KM_FAIL(error, KM_ERROR_IO, "cannot listen on %s port %u: %s%s", host, port, strerror(cause),
                       cause == EADDRINUSE ? ". Choose another with --port" : "");
    }
    return KM_OK;
}

// Closing with the request unread would reset the connection, and the answer could be lost with it. Its body
// is that of /readyz, by which a proxy tells a full server from a dead one.
static void turn_away(km_hub *hub, int descriptor) {
    static const char response[] = "HTTP/1.1 503 Service Unavailable\r\nconnection: close\r\nretry-after: "
                                   "1\r\ncontent-length: 5\r\n\r\nfull\n";
    recv(descriptor, hub->fragment, sizeof hub->fragment, 0);
    send(descriptor, response, sizeof response - 1, MSG_NOSIGNAL);
    shutdown(descriptor, SHUT_WR);
    close(descriptor);
    hub->counts.turned_away++;
    km_hub_log_failure(hub, (km_log_event){KM_LOG_WARNING, "refused"},
                       "the server is out of file descriptors. Raise the limit on open files");
}

static void on_readable(uv_poll_t *poll, int status, int events);

static void resume(uv_timer_t *pause) {
    km_listener *listener = pause->data;
    uv_poll_start(&listener->poll, UV_READABLE, on_readable);
}

static void on_readable(uv_poll_t *poll, int status, int events) {
    (void)status;
    (void)events;
    km_listener *listener = poll->data;
    for (int i = 0; i < ACCEPTS_PER_TURN; i++) {
        int descriptor = accept4(listener->descriptor, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);
        if (descriptor < 0) {
            if (errno == EMFILE || errno == ENFILE || errno == ENOBUFS || errno == ENOMEM) {
                uv_poll_stop(poll);
                uv_timer_start(&listener->pause, resume, PAUSE_MS, 0);
            }
            break;
        }
        // A new descriptor is the lowest that is free, so its number says how many are in use.
        if (descriptor >= listener->descriptor_limit - SPARE_DESCRIPTORS) {
            turn_away(listener->hub, descriptor);
        } else {
            lws_adopt_socket_vhost(listener->sockets->vhost, descriptor); // Closes it on failure.
        }
    }
    // libwebsockets sets its timer only after an event of its own, and a silent client would never time out.
    lws_cancel_service(listener->sockets->context);
}

km_status km_listener_open(km_hub *hub, uv_loop_t *loop, const km_sockets *sockets, km_listener **listener,
                           km_error *error) {
    int descriptor = -1;
    KM_TRY(listen_on(hub->options.host, (uint16_t)hub->options.port, &descriptor, error));
    km_listener *made = KM_NEW(km_listener, 1);
    int result = uv_poll_init(loop, &made->poll, descriptor);
    if (result < 0) {
        close(descriptor);
        free(made);
        return KM_FAIL(error, KM_ERROR_IO, "cannot watch the listening socket: %s", uv_strerror(result));
    }
    made->descriptor = descriptor;
    made->descriptor_limit = getdtablesize();
    made->hub = hub;
    made->sockets = sockets;
    uv_timer_init(loop, &made->pause);
    made->poll.data = made->pause.data = made;
    resume(&made->pause);
    *listener = made;
    return KM_OK;
}

typedef struct place {
    char host[NI_MAXHOST], port[NI_MAXSERV];
} place;

static place bound_place(const km_listener *listener) {
    struct sockaddr_storage address;
    socklen_t size = sizeof address;
    place bound = {""};
    if (getsockname(listener->descriptor, (struct sockaddr *)&address, &size) == 0) {
        getnameinfo((struct sockaddr *)&address, size, bound.host, sizeof bound.host, bound.port,
                    sizeof bound.port, NI_NUMERICHOST | NI_NUMERICSERV);
    }
    return bound;
}

char *km_listener_url(const km_listener *listener, const char *scheme) {
    place bound = bound_place(listener);
    return km_format(strchr(bound.host, ':') ? "%s://[%s]:%s/" : "%s://%s:%s/", scheme, bound.host,
                     bound.port);
}

bool km_listener_is_private(const km_listener *listener) {
    place bound = bound_place(listener);
    return strncmp(bound.host, "127.", 4) == 0 || strcmp(bound.host, "::1") == 0;
}

static void free_listener(uv_handle_t *pause) {
    free(pause->data);
}

static void close_pause(uv_handle_t *poll) {
    km_listener *listener = poll->data;
    uv_close((uv_handle_t *)&listener->pause, free_listener);
}

void km_listener_close(km_listener *listener) {
    if (listener) {
        uv_timer_stop(&listener->pause);
        uv_close((uv_handle_t *)&listener->poll, close_pause);
        close(listener->descriptor);
    }
}
