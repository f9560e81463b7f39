// Clients that connect, steer and drop at random, alone and in rooms, while the characters are reloaded.
//
// An argument names another build of the server, such as one with a sanitizer. Its memory is then not judged.
#include "base/clock.h"
#include "proto/wire.h"
#include "tests/puppet/whims.h"
#include "tests/server/guest.h"
#include "tests/soak/soak.h"

#include <math.h>
#include <poll.h>
#include <signal.h>
#include <sys/socket.h>
#include <unistd.h>

enum { SEATS = 24, ROOMS = 3, ROUNDS = 20, INSTANCES = 4 };

typedef struct seat {
    bool is_taken, is_deaf;
    test_websocket websocket;
    uint64_t ticks;
    test_snapshot snapshot; // It outlasts the connection.
} seat;

static const char *program = test_program;
static struct {
    test_server server;
    km_character *demo;
    km_random random;
    seat seats[SEATS];
    uint64_t connections;
} crowd;

static uint32_t any(uint32_t limit) {
    return km_random_below(&crowd.random, limit);
}

static void drop(seat *client) {
    if (client->is_taken) {
        struct linger reset = {(int)any(2), 0};
        require(setsockopt(client->websocket.socket, SOL_SOCKET, SO_LINGER, &reset, sizeof reset) == 0);
        test_websocket_close(&client->websocket);
        client->is_taken = false;
    }
}

static Kinemesh__View any_view(void) {
    return *TEST_MESSAGE(View, view, .stream = (Kinemesh__Stream)(any(3) == 0), .level = any(2) * any(4),
                         .precision = any(64), .interval = any(4), .hidden = any(8) == 0,
                         .inspected = any(4) == 0);
}

static void spawn(const seat *client, const test_snapshot *snapshot) {
    Kinemesh__View view = any_view();
    test_send_message(&client->websocket,
                      TEST_SPAWN(.view = &view, .snapshot = {snapshot->size, (uint8_t *)snapshot->bytes}));
}

static void connect_seat(seat *client) {
    static const char *const targets[ROOMS + 1] = {"/stream", "/stream?room=a", "/stream?room=b",
                                                   "/stream?room=c"};
    size_t number = (size_t)(client - crowd.seats);
    *client = (seat){true, any(10) == 0,
                     test_websocket_open_at(&crowd.server, targets[number % 2 * (1 + number % ROOMS)]), 0,
                     client->snapshot};
    test_send_message(&client->websocket,
                      TEST_HELLO(.version = 1, .snapshots = any(8) > 0, .checked = any(2) > 0));
    spawn(client, &client->snapshot);
    crowd.connections++;
}

static void steer(const seat *client) {
    km_command command = test_random_command(crowd.demo, (km_placement){0}, &crowd.random);
    km_wire_command wire = {.message = KINEMESH__COMMAND__INIT};
    km_command_to_wire(&command, &wire);
    wire.message.instance = any(2) * any(INSTANCES);
    if (any(8) == 0) {
        wire.message.when_case = KINEMESH__COMMAND__WHEN_TIME;
        wire.message.time = any(10);
    }
    test_send_message(&client->websocket, TEST_MESSAGE(ClientMessage, client_message,
                                                       .body_case = KINEMESH__CLIENT_MESSAGE__BODY_COMMAND,
                                                       .command = &wire.message));
}

static void knock_and_run(void) {
    static const char request[] = "GET /stream HTTP/1.1\r\nHost: x\r\n" TEST_UPGRADE "\r\n";
    int socket = test_connect(&crowd.server);
    test_send(socket, request, any(2) ? strlen(request) : any(sizeof request));
    close(socket);
}

static void act(seat *client) {
    const test_websocket *websocket = &client->websocket;
    Kinemesh__View view = any_view();
    switch (any(32)) {
    case 0:
    case 1:
        drop(client);
        break;
    case 2:
        spawn(client, &crowd.seats[any(SEATS)].snapshot); // A takeover, a copy or a fresh start.
        break;
    case 3:
        test_send_message(websocket, TEST_BODY(REMOVE, Remove, remove, .instance = any(INSTANCES)));
        break;
    case 4:
    case 5:
        test_send_message(websocket,
                          TEST_BODY(SET_VIEW, SetView, set_view, .instance = any(INSTANCES), .view = &view));
        break;
    case 6:
        test_send_message(websocket, TEST_BODY(PAUSE, Pause, pause, .paused = any(3) == 0));
        break;
    case 7:
        test_send_message(websocket, TEST_BODY(BUDGET, Budget, budget, .bytes_per_second = any(50000)));
        break;
    case 8:
        test_send_message(websocket, any(2) ? TEST_BODY(LEAVE, Leave, leave) : TEST_ACK(UINT32_MAX));
        break;
    case 9:
        knock_and_run();
        break;
    default:
        steer(client);
    }
}

static void listen_to(seat *client) {
    while (client->is_taken && !client->is_deaf &&
           poll(&(struct pollfd){client->websocket.socket, POLLIN}, 1, 0) > 0) {
        const Kinemesh__ServerMessage *message = test_next_message(&client->websocket);
        if (message && message->n_snapshots > 0) {
            client->snapshot.size = message->snapshots[0]->data.len;
            memcpy(client->snapshot.bytes, message->snapshots[0]->data.data, client->snapshot.size);
        }
        if (!message || message->body_case == KINEMESH__SERVER_MESSAGE__BODY_ERROR) {
            drop(client);
        } else if (message->body_case == KINEMESH__SERVER_MESSAGE__BODY_TICK) {
            test_send_message(&client->websocket, TEST_ACK(++client->ticks));
        }
    }
}

// The clock ends a round of the full form, and a count one of the short.
static void churn(void) {
    double end = km_clock_seconds() + 600.0 / ROUNDS;
    for (int turn = 0; soak_is_full() ? km_clock_seconds() < end : turn < 1500; turn++) {
        seat *client = &crowd.seats[any(SEATS)];
        (client->is_taken ? act : connect_seat)(client);
        for (size_t i = 0; i < SEATS; i++) {
            listen_to(&crowd.seats[i]);
        }
        require(turn != 500 || kill(crowd.server.process.id, SIGHUP) == 0);
        km_sleep(0.001);
    }
    for (size_t i = 0; i < SEATS; i++) {
        drop(&crowd.seats[i]);
    }
}

static void note_count(const char *what, const char *metric) {
    double count = test_metric(&crowd.server, metric);
    assert_between(count, 1, INFINITY);
    soak_note(what, count, "");
}

TEST(churn_leaves_nothing_behind) {
    km_error error;
    assert_ok(km_character_open(test_demo, &crowd.demo, &error), error);
    test_server *server = &crowd.server;
    *server = test_server_start(
        TEST_WORDS(program, "serve", test_demo, "--port", "0", "--threads", "3", "--log-level", "error"));
    double resident[ROUNDS] = {0};
    int rounds = SOAK_SIZE(2, ROUNDS);
    for (int round = 0; round < rounds; round++) {
        churn();
        test_await_metric(server, "kinemesh_reloads_total{result=\"done\"}", round + 1, round + 1);
        test_await_metric(server, "kinemesh_connections", 0, 0);
        assert_int_equal(test_metric(server, "kinemesh_instances{character=\"demo\"}"), 0);
        assert_int_equal(test_metric(server, "kinemesh_rooms"), 0);
        resident[round] = soak_resident_kilobytes(server);
    }
    soak_note("connections", (double)crowd.connections, "");
    note_count("resumed characters", "kinemesh_resumes_total{result=\"resumed\"}");
    note_count("commands obeyed", "kinemesh_commands_total{result=\"accepted\"}");
    note_count("frames", "kinemesh_frames_total");
    if (program == test_program) {
        double early = 0, late = 0;
        for (int i = 0; i < ROUNDS / 4; i++) {
            early = fmax(early, resident[i]);
            late = fmax(late, resident[ROUNDS - 1 - i]);
        }
        soak_note("resident memory, at most, in the first quarter", early / 1000, "MB");
        soak_judge("its growth by the last quarter", (late - early) / 1000, 1, "MB");
    }
    test_server_stop(server);
    assert_string_equal(server->process.err, "");
    km_character_close(crowd.demo);
}

int main(int count, char **words) {
    program = count > 1 ? words[1] : program;
    const struct CMUnitTest tests[] = {cmocka_unit_test(churn_leaves_nothing_behind)};
    return soak_verdict(cmocka_run_group_tests(tests, NULL, NULL));
}
