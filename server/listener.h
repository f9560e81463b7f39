// The listening socket. It is ours rather than libwebsockets', whose version 4.1 may bind every interface
// when asked for one, does not say why a bind failed, and spins when the descriptors run out.
#ifndef KM_SERVER_LISTENER_H
#define KM_SERVER_LISTENER_H

#include "server/sockets.h"

typedef struct km_listener km_listener;

// At the hub's host and port. Accepted connections go to `sockets`, which run on `loop`.
km_status km_listener_open(km_hub *hub, uv_loop_t *loop, const km_sockets *sockets, km_listener **listener,
                           km_error *error);

// "SCHEME://HOST:PORT/", released with free().
char *km_listener_url(const km_listener *listener, const char *scheme);

// Whether only this machine can reach it.
bool km_listener_is_private(const km_listener *listener);

// Stops listening at once. The memory goes when the loop next runs. Harmless on NULL.
void km_listener_close(km_listener *listener);

#endif
