// Sets libwebsockets up on our loop, and passes what happens on a socket to the routes or to a connection.
#ifndef KM_SERVER_SOCKETS_H
#define KM_SERVER_SOCKETS_H

#include "server/hub.h"

typedef struct km_sockets {
    struct lws_context *context; // libwebsockets clears this when it has gone, so the struct must not move.
    struct lws_vhost *vhost;
    lws_retry_bo_t idle_policy;
} km_sockets;

// Close the sockets even if this fails.
km_status km_sockets_open(km_hub *hub, uv_loop_t *loop, km_sockets *sockets, km_error *error);

// Call it twice: once to close every socket, and again when the loop has run dry, to free what is left.
void km_sockets_close(km_sockets *sockets);

#endif
