// The HTTP side of the port: health, metrics, bases and static files.
// An int is what the libwebsockets callback that asks should return.
#ifndef KM_SERVER_ROUTES_H
#define KM_SERVER_ROUTES_H

#include "server/hub.h"

// What is still to go of a response that is sent from memory. Each socket has one.
typedef struct km_download {
    const uint8_t *bytes;
    size_t size;
} km_download;

// Answers a request for `path`, which is decoded and has no query.
int km_route_request(const km_hub *hub, struct lws *socket, const char *path, km_download *download);

// Call when a socket with a download is writeable. False if it is to be closed. `fragment` is the hub's.
bool km_route_continue(struct lws *socket, km_download *download, uint8_t *fragment);

// Allows an upgrade only to a WebSocket on /stream, and answers any other itself.
int km_route_upgrade(struct lws *socket, const char *protocol);

#endif
