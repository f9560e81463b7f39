#include "loadtest/load/channel.h"

#define READ_BYTES (1 << 18)
#define MOST_WAITING_BYTES ((size_t)1 << 28) // In either direction.

static void end(km_channel *channel, const char *cause) {
    if (channel->open) {
        km_channel_close(channel);
        channel->on_end(channel, cause);
    }
}

static void on_written(uv_write_t *request, int status) {
    (void)status; // A broken connection is left for reading to find, after the server's last words.
    free(request);
}

static void send_raw(km_channel *channel, const uint8_t *bytes, size_t size) {
    if (!channel->open) {
        return;
    }
    uv_stream_t *stream = (uv_stream_t *)&channel->socket;
    uv_buf_t buffer = uv_buf_init((char *)bytes, (unsigned)size);
    int result = uv_try_write(stream, &buffer, 1);
    size_t sent = result > 0 ? (size_t)result : 0;
    if (sent == size || (result < 0 && result != UV_EAGAIN)) {
        return;
    }
    if (uv_stream_get_write_queue_size(stream) > MOST_WAITING_BYTES) {
        end(channel, "the server has stopped reading");
        return;
    }
    uv_write_t *request = km_allocate(1, sizeof *request + size - sent);
    buffer = uv_buf_init(memcpy(request + 1, bytes + sent, size - sent), (unsigned)(size - sent));
    if (uv_write(request, stream, &buffer, 1, on_written) < 0) {
        free(request);
    }
}

static void flush_cipher(km_channel *channel) {
    uint8_t bytes[SSL3_RT_MAX_PACKET_SIZE];
    for (size_t size; (size = km_cipher_output(channel->cipher, bytes, sizeof bytes));) {
        send_raw(channel, bytes, size);
    }
}

static void greet(km_channel *channel) {
    km_channel_send(channel, (const uint8_t *)channel->greeting, strlen(channel->greeting));
    free(channel->greeting);
    channel->greeting = NULL;
}

// One buffer serves all channels, since each read is dealt with before the next.
static void lend_buffer(uv_handle_t *handle, size_t suggested, uv_buf_t *buffer) {
    (void)handle, (void)suggested;
    static char bytes[READ_BYTES];
    *buffer = uv_buf_init(bytes, sizeof bytes);
}

static void take_bytes(km_channel *channel, const uint8_t *bytes, size_t size) {
    km_buffer *unused = &channel->unused;
    if (unused->size == 0) {
        size_t used = channel->on_bytes(channel, bytes, size);
        if (used < size) {
            km_buffer_append(unused, bytes + used, size - used);
        }
        return;
    }
    km_buffer_append(unused, bytes, size);
    size_t used = channel->on_bytes(channel, unused->bytes, unused->size);
    unused->size -= used;
    if (unused->size == 0) {
        km_buffer_free(unused);
    } else if (used > 0) {
        memmove(unused->bytes, unused->bytes + used, unused->size);
    }
}

static void take_encrypted(km_channel *channel, const uint8_t *bytes, size_t size) {
    km_buffer plain = {0};
    bool goes_on = km_cipher_read(channel->cipher, bytes, size, &plain);
    flush_cipher(channel);
    if (channel->greeting && SSL_is_init_finished(channel->cipher)) {
        greet(channel);
    }
    if (channel->open && plain.size > 0) {
        take_bytes(channel, plain.bytes, plain.size);
    }
    km_buffer_free(&plain);
    if (!goes_on) {
        char *fault = channel->trust->fault.message;
        end(channel, *fault              ? fault
                     : channel->greeting ? "the TLS handshake failed"
                                         : "the server closed it");
        *fault = '\0';
    }
}

static void on_read(uv_stream_t *stream, ssize_t size, const uv_buf_t *buffer) {
    km_channel *channel = stream->data;
    if (size < 0) {
        end(channel, size == UV_EOF ? "the server closed it" : uv_strerror((int)size));
    } else if (channel->unused.size > MOST_WAITING_BYTES) {
        end(channel, "the server's message is too long");
    } else if (size > 0) {
        (channel->cipher ? take_encrypted : take_bytes)(channel, (const uint8_t *)buffer->base, (size_t)size);
    }
}

static void on_connect(uv_connect_t *request, int status) {
    km_channel *channel = request->handle->data;
    if (status == 0) {
        status = uv_read_start(request->handle, lend_buffer, on_read);
    }
    if (status < 0) {
        end(channel, uv_strerror(status));
    } else if (channel->cipher) {
        take_encrypted(channel, NULL, 0);
    } else {
        greet(channel);
    }
}

void km_channel_open(km_channel *channel, uv_loop_t *loop, const struct sockaddr *address, char *greeting) {
    uv_tcp_init(loop, &channel->socket);
    uv_tcp_nodelay(&channel->socket, 1);
    channel->socket.data = channel;
    channel->greeting = greeting;
    channel->open = true;
    channel->cipher = channel->trust ? km_cipher_create(channel->trust) : NULL;
    int status = channel->trust && !channel->cipher
                     ? UV_ENOMEM
                     : uv_tcp_connect(&channel->connecting, &channel->socket, address, on_connect);
    if (status < 0) {
        end(channel, uv_strerror(status));
    }
}

void km_channel_send(km_channel *channel, const uint8_t *bytes, size_t size) {
    if (!channel->cipher) {
        send_raw(channel, bytes, size);
    } else if (channel->open && km_cipher_write(channel->cipher, bytes, size)) {
        flush_cipher(channel);
    }
}

static void on_closed(uv_handle_t *handle) {
    km_channel *channel = handle->data;
    km_buffer_free(&channel->unused);
    SSL_free(channel->cipher);
    channel->cipher = NULL;
    free(channel->greeting);
    channel->greeting = NULL;
}

void km_channel_close(km_channel *channel) {
    if (channel->open) {
        channel->open = false;
        uv_close((uv_handle_t *)&channel->socket, on_closed);
    }
}
