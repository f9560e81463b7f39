// The client's side of a WebSocket (RFC 6455). The load tester frames its own messages so that each costs one
// system call and no copy: libwebsockets would make it as dear as the server that it measures.
#ifndef KM_LOAD_WEBSOCKET_H
#define KM_LOAD_WEBSOCKET_H

#include "base/random.h"
#include "clients/c/socket/address.h"
#include "loadtest/load/channel.h"

#include <protobuf-c/protobuf-c.h>

// Lies first in its owner, who sets the callbacks and channel.on_end.
typedef struct km_websocket {
    km_channel channel;
    void (*on_open)(struct km_websocket *websocket);
    void (*on_message)(struct km_websocket *websocket, const uint8_t *bytes, size_t size);
    bool upgraded;
    char accept[32]; // What the server must answer the key with.
    km_random masks;
    km_buffer fragments, outgoing;
} km_websocket;

void km_websocket_open(km_websocket *websocket, uv_loop_t *loop, const struct sockaddr *address,
                       const km_address *url);
void km_websocket_send(km_websocket *websocket, const ProtobufCMessage *message);

// Not from its own callbacks, which close the channel instead. Harmless on one that was never opened.
void km_websocket_close(km_websocket *websocket);

#endif
