// The HTTP side of the port: health, metrics, bases, blobs and static files.
// An int is what the libwebsockets callback that asks should return.
#ifndef KM_SERVER_ROUTES_H
#define KM_SERVER_ROUTES_H

#include "server/hub.h"

// A basis or a blob that is on its way. Each socket has one.
typedef struct km_download {
    char hash[KM_HASH_SIZE]; // Not a pointer, since a reload may retire it. Empty if there is none.
    size_t sent;
    bool is_basis;
} km_download;

// Answers a request for `path`, which is decoded and has no query.
int km_route_request(const km_hub *hub, struct lws *socket, const char *path, km_download *download);

// Call when a socket is writeable. False if it is to be closed.
bool km_route_continue(km_hub *hub, struct lws *socket, km_download *download);

// Allows an upgrade only to a WebSocket on /stream from an allowed origin, and answers any other itself.
int km_route_upgrade(km_hub *hub, struct lws *socket, const char *protocol);

// The first "room" in the query, decoded, or NULL. Released with free().
char *km_route_room(struct lws *socket);

#endif
