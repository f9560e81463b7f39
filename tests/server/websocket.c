#include "tests/server/websocket.h"

#include <unistd.h>

// The second byte of a frame holds a length, or says that one of 2 or 8 bytes follows.
enum { LENGTH_16 = 126, LENGTH_64 = 127, MASKED = 0x80 };

static test_websocket upgrade(int socket, const char *target) {
    test_websocket websocket = {.socket = socket};
    test_response response = test_request(websocket.socket, "GET", target, TEST_UPGRADE);
    assert_int_equal(response.status, 101);
    assert_contains(response.head, "s3pPLMBiTxaQ9kYGzzhZRbK+xOo="); // The RFC's answer to its sample key.
    return websocket;
}

test_websocket test_websocket_open(const test_server *server) {
    return upgrade(test_connect(server), "/stream");
}

test_websocket test_websocket_open_at(const test_server *server, const char *target) {
    return upgrade(test_connect(server), target);
}

static void drop_message(test_websocket *websocket) {
    if (websocket->message) {
        kinemesh__server_message__free_unpacked(websocket->message, NULL);
        websocket->message = NULL;
    }
}

void test_websocket_close(test_websocket *websocket) {
    drop_message(websocket);
    close(websocket->socket);
}

void test_send_frame(const test_websocket *websocket, int first_byte, const void *payload, size_t size) {
    static const uint8_t mask[] = {0x37, 0xfa, 0x21, 0x3d};
    require(size <= UINT16_MAX);
    uint8_t head[] = {first_byte, MASKED | KM_MIN(size, LENGTH_16), size >> 8, size & 0xff};
    km_buffer frame = {0};
    km_buffer_append(&frame, head, size < LENGTH_16 ? 2 : 4);
    km_buffer_append(&frame, mask, sizeof mask);
    uint8_t *masked = km_buffer_grow(&frame, size);
    for (size_t i = 0; i < size; i++) {
        masked[i] = ((const uint8_t *)payload)[i] ^ mask[i % sizeof mask];
    }
    test_send(websocket->socket, frame.bytes, frame.size);
    km_buffer_free(&frame);
}

void test_send_message(const test_websocket *websocket, const Kinemesh__ClientMessage *message) {
    uint8_t *bytes = KM_NEW(uint8_t, kinemesh__client_message__get_packed_size(message));
    size_t size = kinemesh__client_message__pack(message, bytes);
    test_send_frame(websocket, TEST_FINAL | TEST_BINARY, bytes, size);
    free(bytes);
}

// Appends a frame's payload and returns its first byte, or -1 if the connection has ended.
static int receive_frame(int socket, km_buffer *payload) {
    uint8_t head[2], length[8] = {0};
    if (!test_receive(socket, head, sizeof head)) {
        return -1;
    }
    size_t length_size = head[1] == LENGTH_64 ? 8 : head[1] == LENGTH_16 ? 2 : 0;
    require(test_receive(socket, length, length_size));
    size_t size = length_size ? 0 : head[1];
    for (size_t i = 0; i < length_size; i++) {
        size = size << 8 | length[i];
    }
    require(test_receive(socket, km_buffer_grow(payload, size), size));
    return head[0];
}

const Kinemesh__ServerMessage *test_next_message(test_websocket *websocket) {
    drop_message(websocket);
    km_buffer payload = {0};
    for (int first_byte = 0; first_byte >= 0 && !websocket->message && !websocket->close_code;) {
        size_t start = payload.size;
        first_byte = receive_frame(websocket->socket, &payload);
        if (first_byte == (TEST_FINAL | TEST_PING_FRAME)) {
            test_send_frame(websocket, TEST_FINAL | TEST_PONG_FRAME, payload.bytes + start,
                            payload.size - start);
            websocket->pings++;
            payload.size = start;
        } else if (first_byte == (TEST_FINAL | TEST_CLOSE)) {
            require(payload.bytes && payload.size >= start + 2);
            websocket->close_code = payload.bytes[start] << 8 | payload.bytes[start + 1];
            test_send_frame(websocket, first_byte, payload.bytes + start, 2);
        } else if (first_byte >= TEST_FINAL) {
            websocket->payload_bytes += payload.size;
            websocket->message = kinemesh__server_message__unpack(NULL, payload.size, payload.bytes);
            require(websocket->message);
        }
    }
    km_buffer_free(&payload);
    return websocket->message;
}

const Kinemesh__ServerMessage *test_expect_body(test_websocket *websocket, int body_case) {
    const Kinemesh__ServerMessage *message = test_next_message(websocket);
    require(message);
    assert_int_equal(message->body_case, body_case);
    return message;
}

static test_websocket greet(const test_server *server, bool stepped, uint32_t window, bool fixed) {
    test_websocket websocket = test_websocket_open(server);
    test_send_message(&websocket, TEST_HELLO(.version = 1, .clock = (Kinemesh__Clock)stepped,
                                             .window = window, .fixed_views = fixed));
    assert_int_equal(test_expect(&websocket, WELCOME, welcome)->version, 1);
    return websocket;
}

test_websocket test_greet(const test_server *server, bool stepped, uint32_t window) {
    return greet(server, stepped, window, true);
}

test_websocket test_greet_adaptively(const test_server *server, uint32_t window) {
    return greet(server, false, window, false);
}

test_websocket test_join(const test_server *server, bool stepped, uint32_t window) {
    test_websocket websocket = test_greet(server, stepped, window);
    test_send_message(&websocket, TEST_SPAWN(.id = 7));
    require(test_expect(&websocket, DESCRIPTION, description)->n_triangles > 0);
    const Kinemesh__Reply *reply = test_expect(&websocket, REPLY, reply);
    assert_int_equal(reply->id, 7);
    assert_int_equal(reply->result_case, KINEMESH__REPLY__RESULT_SPAWNED);
    return websocket;
}

test_websocket test_stall(const test_server *server) {
    test_websocket websocket = upgrade(test_connect_narrowly(server), "/stream");
    test_send_message(&websocket, TEST_HELLO(.version = 1, .window = 64));
    test_send_message(&websocket, TEST_SPAWN(.id = 1));
    return websocket;
}

void test_expect_quiet(test_websocket *websocket) {
    test_send_message(websocket, TEST_PING(0.25));
    require(test_expect(websocket, PONG, pong)->token == 0.25);
}

void test_expect_error(test_websocket *websocket, int code, const char *words) {
    const Kinemesh__ServerMessage *message;
    do {
        message = test_next_message(websocket);
        require(message);
    } while (message->body_case != KINEMESH__SERVER_MESSAGE__BODY_ERROR);
    assert_contains(message->error->message, words);
    assert_int_equal(message->error->code, code);
    assert_null(test_next_message(websocket));
    assert_int_equal(websocket->close_code, code);
    test_websocket_close(websocket);
}
