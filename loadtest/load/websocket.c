#include "loadtest/load/websocket.h"

#include <openssl/evp.h>
#include <openssl/sha.h>

enum { CONTINUATION = 0, BINARY = 2, CLOSE = 8, PING = 9, PONG = 10 };
enum { FINAL = 0x80, MASKED = 0x80, LENGTH_16 = 126, LENGTH_64 = 127, MASK_BYTES = 4 };
enum { MOST_HEAD_BYTES = 16384, MOST_MESSAGE_BYTES = 1 << 28 };

static void fail(km_websocket *websocket, const char *cause) {
    km_channel_close(&websocket->channel);
    websocket->channel.on_end(&websocket->channel, cause);
}

// Returns where the payload goes.
static uint8_t *begin_frame(km_websocket *websocket, int opcode, size_t size) {
    size_t extra = size < LENGTH_16 ? 0 : size <= UINT16_MAX ? 2 : 8;
    websocket->outgoing.size = 0;
    uint8_t *frame = km_buffer_grow(&websocket->outgoing, 2 + extra + MASK_BYTES + size);
    frame[0] = (uint8_t)(FINAL | opcode);
    frame[1] = (uint8_t)(MASKED | (extra == 0 ? size : extra == 2 ? LENGTH_16 : LENGTH_64));
    for (size_t i = 0; i < extra; i++) {
        frame[1 + extra - i] = (uint8_t)(size >> 8 * i);
    }
    return frame + 2 + extra + MASK_BYTES;
}

static void send_frame(km_websocket *websocket, uint8_t *payload, size_t size) {
    uint64_t bits = km_random_bits(&websocket->masks);
    const uint8_t *mask = memcpy(payload - MASK_BYTES, &bits, MASK_BYTES);
    for (size_t i = 0; i < size; i++) {
        payload[i] ^= mask[i % MASK_BYTES];
    }
    km_channel_send(&websocket->channel, websocket->outgoing.bytes, websocket->outgoing.size);
}

void km_websocket_send(km_websocket *websocket, const ProtobufCMessage *message) {
    uint8_t *payload = begin_frame(websocket, BINARY, protobuf_c_message_get_packed_size(message));
    send_frame(websocket, payload, protobuf_c_message_pack(message, payload));
}

static void take_frame(km_websocket *websocket, uint8_t first, const uint8_t *payload, size_t size) {
    km_buffer *fragments = &websocket->fragments;
    int opcode = first & ~FINAL;
    if (first == (FINAL | BINARY)) {
        websocket->on_message(websocket, payload, size);
    } else if ((opcode == BINARY || opcode == CONTINUATION) && fragments->size + size <= MOST_MESSAGE_BYTES) {
        km_buffer_append(fragments, payload, size);
        if (first & FINAL && fragments->size > 0) {
            websocket->on_message(websocket, fragments->bytes, fragments->size);
            km_buffer_free(fragments);
        }
    } else if (opcode == PING) {
        send_frame(websocket, memcpy(begin_frame(websocket, PONG, size), payload, size), size);
    } else if (opcode != PONG) {
        fail(websocket, opcode == CLOSE ? "the server closed it" : "the server sent a bad WebSocket frame");
    }
}

// Each of these two returns how many bytes it used: 0 if more must come first.
static size_t read_frame(km_websocket *websocket, const uint8_t *bytes, size_t size) {
    if (size < 2) {
        return 0;
    }
    if (bytes[1] & MASKED) {
        fail(websocket, "the server sent a masked WebSocket frame");
        return 0;
    }
    size_t head = bytes[1] == LENGTH_64 ? 10 : bytes[1] == LENGTH_16 ? 4 : 2;
    if (size < head) {
        return 0;
    }
    uint64_t length = head == 2 ? bytes[1] : 0;
    for (size_t i = 2; i < head; i++) {
        length = length << 8 | bytes[i];
    }
    if (size - head < length) {
        return 0;
    }
    take_frame(websocket, bytes[0], bytes + head, length);
    return head + length;
}

static size_t read_upgrade(km_websocket *websocket, const uint8_t *bytes, size_t size) {
    static const char switching[] = "HTTP/1.1 101";
    const uint8_t *end = memmem(bytes, size, "\r\n\r\n", 4);
    if (!end && size < MOST_HEAD_BYTES) {
        return 0;
    }
    size_t length = end ? (size_t)(end + 4 - bytes) : 0;
    if (!memmem(bytes, length, websocket->accept, strlen(websocket->accept)) ||
        memcmp(bytes, switching, strlen(switching)) != 0) {
        fail(websocket, "the server did not open a WebSocket");
        return 0;
    }
    websocket->upgraded = true;
    websocket->on_open(websocket);
    return length;
}

static size_t on_bytes(km_channel *channel, const uint8_t *bytes, size_t size) {
    km_websocket *websocket = (km_websocket *)channel;
    size_t used = 0;
    for (size_t step = 1; step > 0 && channel->open; used += step) {
        step = (websocket->upgraded ? read_frame : read_upgrade)(websocket, bytes + used, size - used);
    }
    return used;
}

void km_websocket_open(km_websocket *websocket, uv_loop_t *loop, const struct sockaddr *address,
                       const km_address *url) {
    websocket->masks.state = uv_hrtime();
    uint64_t nonce[2] = {km_random_bits(&websocket->masks), km_random_bits(&websocket->masks)};
    uint8_t key[32], digest[SHA_DIGEST_LENGTH];
    EVP_EncodeBlock(key, (const uint8_t *)nonce, sizeof nonce);
    char *salted = km_format("%s258EAFA5-E914-47DA-95CA-C5AB0DC85B11", key);
    SHA1((const uint8_t *)salted, strlen(salted), digest);
    free(salted);
    EVP_EncodeBlock((uint8_t *)websocket->accept, digest, sizeof digest);
    websocket->channel.on_bytes = on_bytes;
    km_channel_open(&websocket->channel, loop, address,
                    km_format("GET %s HTTP/1.1\r\nHost: %s\r\nUpgrade: websocket\r\nConnection: Upgrade\r\n"
                              "Sec-WebSocket-Key: %s\r\nSec-WebSocket-Version: 13\r\n\r\n",
                              url->path, url->authority, key));
}

void km_websocket_close(km_websocket *websocket) {
    if (websocket->upgraded) {
        send_frame(websocket, begin_frame(websocket, CLOSE, 0), 0);
    }
    km_channel_close(&websocket->channel);
    km_buffer_free(&websocket->fragments);
    km_buffer_free(&websocket->outgoing);
}
