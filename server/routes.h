// The HTTP side of the port: health, metrics and static files.
// Both functions return what the libwebsockets callback that calls them should.
#ifndef KM_SERVER_ROUTES_H
#define KM_SERVER_ROUTES_H

#include "server/hub.h"

// Answers a request for `path`, which is decoded and has no query.
int km_route_request(const km_hub *hub, struct lws *socket, const char *path);

// Allows an upgrade only to a WebSocket on /stream, and answers any other itself.
int km_route_upgrade(struct lws *socket, const char *protocol);

#endif
