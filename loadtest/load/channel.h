// A TCP or TLS connection on a libuv loop, which hands over all unused bytes each time that more arrive.
#ifndef KM_LOAD_CHANNEL_H
#define KM_LOAD_CHANNEL_H

#include "loadtest/load/cipher.h"

#include <stdbool.h>
#include <uv.h>

// Lies first in its owner, and must stay in place until the loop has run after km_channel_close().
typedef struct km_channel {
    // Returns how many bytes it has used. The rest come again.
    size_t (*on_bytes)(struct km_channel *channel, const uint8_t *bytes, size_t size);
    // The channel has failed or the server has closed it. Not called after km_channel_close().
    void (*on_end)(struct km_channel *channel, const char *cause);
    km_trust *trust; // NULL for plain TCP.
    SSL *cipher;
    bool open;
    uv_tcp_t socket;
    uv_connect_t connecting;
    km_buffer unused;
    char *greeting;
} km_channel;

// Connects, then sends `greeting`, which it releases with free(). Set the callbacks and `trust` first.
void km_channel_open(km_channel *channel, uv_loop_t *loop, const struct sockaddr *address, char *greeting);

void km_channel_send(km_channel *channel, const uint8_t *bytes, size_t size);

// Harmless on a channel that is not open.
void km_channel_close(km_channel *channel);

#endif
