// The listening socket. It is ours rather than libwebsockets', whose version 4.1 may bind every interface
// when asked for one, does not say why a bind failed, and spins when the descriptors run out.
#ifndef KM_SERVER_LISTENER_H
#define KM_SERVER_LISTENER_H

#include <kinemesh/error.h>

#include <libwebsockets.h>
#include <uv.h>

typedef struct km_listener km_listener;

// Accepted sockets go to `vhost`, which belongs to `context` and runs on `loop`.
km_status km_listener_open(uv_loop_t *loop, struct lws_context *context, struct lws_vhost *vhost,
                           const char *host, uint16_t port, km_listener **listener, km_error *error);

// "http://HOST:PORT/", released with free().
char *km_listener_url(const km_listener *listener);

// Stops listening at once. The memory goes when the loop next runs. Harmless on NULL.
void km_listener_close(km_listener *listener);

#endif
