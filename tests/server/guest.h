// A real-time client that takes snapshots, and keeps what it has been told of a few characters.
#ifndef KM_TESTS_SERVER_GUEST_H
#define KM_TESTS_SERVER_GUEST_H

#include "tests/server/websocket.h"

#define TEST_KEY "an example key, which only tests use"

typedef struct test_snapshot {
    uint8_t bytes[2048];
    size_t size;
} test_snapshot;

typedef struct test_figure {
    bool is_here, has_finished_path, is_basis;
    char identity[17], label[64];
    unsigned frames, snapshots;
    double x, z; // Metres.
    uint32_t motion;
    test_snapshot snapshot;
} test_figure;

typedef struct test_guest {
    test_websocket websocket;
    uint64_t ticks;
    unsigned departures;
    bool is_complete, is_asked_to_move;
    test_figure figures[8]; // By instance.
} test_guest;

// Says Hello, and reads nothing. `room` and `token` may be NULL.
test_guest test_knock(const test_server *server, const char *room, const char *token);

// Then requires a Welcome, which is the websocket's `message`.
test_guest test_enter(const test_server *server, const char *room, const char *token);

// Requires a message, takes it in and acknowledges it.
const Kinemesh__ServerMessage *test_listen(test_guest *guest);

#define test_listen_until(guest, condition)                                                                  \
    for (int heard = 0; !(condition); test_listen(guest))                                                    \
    require(++heard < 30 * TEST_PATIENCE_SECONDS)

// Sends a request, and listens until its Reply.
const Kinemesh__Reply *test_ask(test_guest *guest, const Kinemesh__ClientMessage *request);
void test_ask_in_vain(test_guest *guest, const Kinemesh__ClientMessage *request, const char *words);

// Both require that the spawn is granted.
const Kinemesh__Spawned *test_spawn(test_guest *guest, const Kinemesh__ClientMessage *request);
const Kinemesh__Spawned *test_resume(test_guest *guest, const test_snapshot *snapshot);

#define TEST_GO_TO(number, to_x, to_z)                                                                       \
    TEST_COMMAND(.instance = (number), .action_case = KINEMESH__COMMAND__ACTION_GO_TO,                       \
                 .go_to = TEST_MESSAGE(GoTo, go_to, .x = (to_x), .z = (to_z)))

// The path of a file that holds TEST_KEY.
const char *test_key_file(void);

// Runs "kinemesh token" with that key. The token is the process's `out`.
test_process test_mint_with(const char *const *words);
#define test_mint(...)                                                                                       \
    test_mint_with(TEST_WORDS(test_program, "token", "--key-file", test_key_file(), __VA_ARGS__))

#endif
