// A WebSocket client by hand (RFC 6455). Unlike the client library, it will break any rule it is told to.
#ifndef KM_TESTS_SERVER_WEBSOCKET_H
#define KM_TESTS_SERVER_WEBSOCKET_H

#include "tests/server/http.h"

#include <kinemesh.pb-c.h>

#define TEST_UPGRADE                                                                                         \
    "Connection: Upgrade\r\nUpgrade: websocket\r\nSec-WebSocket-Version: 13\r\n"                             \
    "Sec-WebSocket-Key: dGhlIHNhbXBsZSBub25jZQ==\r\n"

// The first byte of a frame is one of the kinds, and TEST_FINAL unless more fragments follow.
enum {
    TEST_TEXT = 1,
    TEST_BINARY = 2,
    TEST_CLOSE = 8,
    TEST_PING_FRAME = 9,
    TEST_PONG_FRAME = 10,
    TEST_FINAL = 0x80
};

typedef struct test_websocket {
    int socket;
    Kinemesh__ServerMessage *message; // The latest. It holds until the next.
    uint64_t payload_bytes;           // Of all messages so far.
    unsigned pings;                   // WebSocket pings that have come, and been answered.
    int close_code;                   // Of the server's close frame; 0 until then.
} test_websocket;

test_websocket test_websocket_open(const test_server *server);
test_websocket test_websocket_open_at(const test_server *server, const char *target);
void test_websocket_close(test_websocket *websocket); // Without a close frame.

void test_send_frame(const test_websocket *websocket, int first_byte, const void *payload, size_t size);
void test_send_message(const test_websocket *websocket, const Kinemesh__ClientMessage *message);

// A pointer to a message: TEST_MESSAGE(Ack, ack, .count = 3).
#define TEST_MESSAGE(type, name, ...)                                                                        \
    (&(Kinemesh__##type){PROTOBUF_C_MESSAGE_INIT(&kinemesh__##name##__descriptor), __VA_ARGS__})

#define TEST_BODY(CASE, type, name, ...)                                                                     \
    TEST_MESSAGE(ClientMessage, client_message, .body_case = KINEMESH__CLIENT_MESSAGE__BODY_##CASE,          \
                 .name = TEST_MESSAGE(type, name, __VA_ARGS__))

#define TEST_HELLO(...) TEST_BODY(HELLO, Hello, hello, __VA_ARGS__)
#define TEST_SPAWN(...) TEST_BODY(SPAWN, Spawn, spawn, __VA_ARGS__)
#define TEST_COMMAND(...) TEST_BODY(COMMAND, Command, command, __VA_ARGS__)
#define TEST_ACK(ticks) TEST_BODY(ACK, Ack, ack, .count = (ticks))
#define TEST_PING(value) TEST_BODY(PING, Ping, ping, .token = (value))
#define TEST_ADVANCE(tick) TEST_BODY(ADVANCE, Advance, advance, .until = (tick))

// The next message, or NULL when the server has closed the connection.
const Kinemesh__ServerMessage *test_next_message(test_websocket *websocket);

// Requires that the next message is of one kind, and gives its body: test_expect(websocket, TICK, tick).
const Kinemesh__ServerMessage *test_expect_body(test_websocket *websocket, int body_case);
#define test_expect(websocket, CASE, name)                                                                   \
    (test_expect_body((websocket), KINEMESH__SERVER_MESSAGE__BODY_##CASE)->name)

// Opens, says Hello and reads the Welcome.
test_websocket test_greet(const test_server *server, bool stepped, uint32_t window);

// In real time, letting the server lower views.
test_websocket test_greet_adaptively(const test_server *server, uint32_t window);

// Greets, and then spawns the first character and reads up to the Reply.
test_websocket test_join(const test_server *server, bool stepped, uint32_t window);

// Spawns in real time with a small receive buffer and reads nothing, so the server stalls in the Description.
test_websocket test_stall(const test_server *server);

// Requires that a Ping's answer is the next message. So the server has read all before it, and sent nothing.
void test_expect_quiet(test_websocket *websocket);

// Requires, after any other messages, an Error that says `words` and a close frame with its code. Closes.
void test_expect_error(test_websocket *websocket, int code, const char *words);

#endif
