// The ready connection: one link after another. It uses only what any engine may.
#include "base/clock.h"
#include "clients/c/socket/link.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

struct km_client_socket {
    km_client *client;
    km_link *link;
    double
        next_try; // On km_clock_seconds(); infinite while there is a link, or when there is to be no other.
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

void km_client_socket_close(km_client_socket *socket) {
    if (socket) {
        km_client_closed(socket->client, 1000, "the socket was closed");
        km_link_close(socket->link);
        free(socket);
    }
}

static void work(km_client_socket *socket, double seconds) {
    double wait = socket->next_try - km_clock_seconds();
    if (socket->link) {
        km_link_serve(socket->link, seconds);
    } else if (wait > 0) {
        km_sleep(fmin(seconds, wait));
    } else {
        socket->next_try = INFINITY;
        km_client_start(socket->client);
        socket->link = km_link_open(socket->client, socket->url);
    }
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
