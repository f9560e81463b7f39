// The ready connection: one link after another. It uses only what any engine may.
#include "base/clock.h"
#include "base/fail.h"
#include "clients/c/socket/link.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

// No wait is longer, since the client must be told the time.
#define LONGEST_WAIT_SECONDS 0.05

#define LEAVING_SECONDS 1.0

enum { FINAL = 1000 };

struct km_client_socket {
    km_client *client;
    km_link *link;
    double next_try; // On km_clock_seconds(). Infinite while there is a link, or if there is to be no other.
    km_address address;
    km_trust trust; // Opened once, since reading the system's authorities takes several pictures' time.
    char *ca_file;
    char url[];
};

km_client_socket *km_client_socket_open(km_client *client, const char *url) {
    km_client_socket *socket = calloc(1, sizeof *socket + strlen(url) + 1);
    if (socket) {
        socket->client = client;
        memcpy(socket->url, url, strlen(url) + 1);
    }
    return socket;
}

km_client_status km_client_socket_trust(km_client_socket *socket, const char *ca_file) {
    char *copy = ca_file ? strdup(ca_file) : NULL;
    if (ca_file && !copy) {
        return KM_CLIENT_NO_MEMORY;
    }
    free(socket->ca_file);
    socket->ca_file = copy;
    return KM_CLIENT_OK;
}

static void leave_room(km_client_socket *socket) {
    km_client_leave(socket->client);
    for (double deadline = km_clock_seconds() + LEAVING_SECONDS;
         socket->link && km_clock_seconds() < deadline;) {
        km_client_socket_next(socket, deadline - km_clock_seconds());
    }
}

void km_client_socket_close(km_client_socket *socket) {
    if (!socket) {
        return;
    }
    if (socket->link && strstr(socket->address.path, "room=")) {
        leave_room(socket);
    }
    km_client_closed(socket->client, FINAL, "the socket was closed");
    km_link_close(socket->link);
    while (km_client_next(socket->client)) { // Or another socket would take this end for its own.
    }
    km_trust_close(&socket->trust);
    free(socket->ca_file);
    free(socket);
}

static km_status prepare(km_client_socket *socket, km_error *error) {
    KM_TRY(km_address_parse(socket->url, &socket->address, error));
    return socket->address.is_secure && !socket->trust.context
               ? km_trust_open(&socket->trust, socket->address.host, socket->ca_file, error)
               : KM_OK;
}

static void try_to_connect(km_client_socket *socket) {
    socket->next_try = INFINITY;
    km_client_start(socket->client);
    km_error error;
    if (prepare(socket, &error) == KM_OK) {
        socket->link = km_link_open(socket->client, &socket->address, &socket->trust);
    } else {
        km_client_closed(socket->client, FINAL, error.message);
    }
}

static void work(km_client_socket *socket, double seconds) {
    double wait = socket->next_try - km_clock_seconds();
    seconds = fmin(seconds, LONGEST_WAIT_SECONDS);
    if (socket->link) {
        km_link_serve(socket->link, seconds);
    } else if (wait > 0) {
        km_sleep(fmin(seconds, wait));
    } else {
        try_to_connect(socket);
    }
    km_client_set_time(socket->client, km_clock_seconds());
}

const km_client_news *km_client_socket_next(km_client_socket *socket, double seconds) {
    double deadline = km_clock_seconds() + seconds;
    const km_client_news *news = km_client_next(socket->client);
    for (bool has_time = true; !news && has_time; has_time = km_clock_seconds() < deadline) {
        work(socket, deadline - km_clock_seconds());
        news = km_client_next(socket->client);
    }
    if (news && news->kind == KM_CLIENT_DISCONNECTED) {
        km_link_close(socket->link);
        socket->link = NULL;
        socket->next_try = news->seconds < 0 ? INFINITY : km_clock_seconds() + news->seconds;
    }
    return news;
}
