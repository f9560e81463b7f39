// What the server answers to each message, good or bad. One session plays on beside all the tests.
#include "base/random.h"
#include "proto/wire.h"
#include "tests/server/websocket.h"

#include <math.h>
#include <sys/socket.h>

#define MESSAGE_BYTES 16384
#define OPEN_REQUESTS 256

static test_server server;
static test_websocket bystander;
static uint64_t bystander_ticks;

static int start(void **state) {
    (void)state;
    server = test_serve("--threads", "1");
    bystander = test_join(&server, true, 0);
    return 0;
}

static int step_bystander(void **state) {
    (void)state;
    test_send_message(&bystander, TEST_ADVANCE(bystander_ticks + 1));
    assert_int_equal(test_expect(&bystander, TICK, tick)->number, bystander_ticks);
    test_send_message(&bystander, TEST_ACK(++bystander_ticks));
    return 0;
}

static void send_command(const test_websocket *websocket, uint32_t id, double time, km_command command) {
    km_wire_command wire;
    km_command_to_wire(&command, &wire);
    wire.message.id = id;
    wire.message.when_case = KINEMESH__COMMAND__WHEN_TIME;
    wire.message.time = time;
    test_send_message(websocket, TEST_MESSAGE(ClientMessage, client_message,
                                              .body_case = KINEMESH__CLIENT_MESSAGE__BODY_COMMAND,
                                              .command = &wire.message));
}

static km_command move_at(float speed) {
    return (km_command){.motion = "move", .value_count = 2, .values = {{"speed", speed}, {"turn", 0}}};
}

static const Kinemesh__Outcome *expect_outcome(test_websocket *websocket, uint32_t id) {
    const Kinemesh__Reply *reply = test_expect(websocket, REPLY, reply);
    assert_int_equal(reply->id, id);
    assert_int_equal(reply->result_case, KINEMESH__REPLY__RESULT_OUTCOME);
    return reply->outcome;
}

static void expect_refusal(test_websocket *websocket, const char *words) {
    const Kinemesh__Reply *reply = test_expect(websocket, REPLY, reply);
    assert_int_equal(reply->result_case, KINEMESH__REPLY__RESULT_REFUSAL);
    assert_contains(reply->refusal->reason, words);
}

TEST(the_welcome_states_the_limits) {
    test_websocket websocket = test_greet(&server, false, 1000);
    const Kinemesh__Welcome *welcome = websocket.message->welcome;
    assert_int_equal(welcome->window, 64);
    assert_int_equal(welcome->limits->message_bytes, MESSAGE_BYTES);
    assert_int_equal(welcome->limits->open_requests, OPEN_REQUESTS);
    assert_int_equal(welcome->limits->instances, 1024);
    test_websocket_close(&websocket);
}

// The bytes that docs/protocol.md shows.
TEST(the_documented_exchange_works) {
    static const uint8_t hello[] = {0x0a, 0x02, 0x08, 0x01}, spawn[] = {0x12, 0x02, 0x08, 0x01},
                         ack[] = {0x22, 0x02, 0x08, 0x01},
                         jump[] = {0x1a, 0x0a, 0x08, 0x02, 0x22, 0x06, 0x0a, 0x04, 'j', 'u', 'm', 'p'};
    test_websocket websocket = test_websocket_open(&server);
    test_send_frame(&websocket, TEST_FINAL | TEST_BINARY, hello, sizeof hello);
    test_send_frame(&websocket, TEST_FINAL | TEST_BINARY, spawn, sizeof spawn);
    assert_int_equal(test_expect(&websocket, WELCOME, welcome)->window, 16);
    assert_string_equal(test_expect(&websocket, DESCRIPTION, description)->name, "demo");
    assert_int_equal(test_expect(&websocket, REPLY, reply)->id, 1);
    require(test_expect(&websocket, TICK, tick)->frames[0]->state);
    test_send_frame(&websocket, TEST_FINAL | TEST_BINARY, ack, sizeof ack);
    test_send_frame(&websocket, TEST_FINAL | TEST_BINARY, jump, sizeof jump);
    do {
        require(test_next_message(&websocket));
    } while (websocket.message->body_case == KINEMESH__SERVER_MESSAGE__BODY_TICK);
    assert_int_equal(websocket.message->reply->id, 2);
    assert_int_equal(websocket.message->reply->result_case, KINEMESH__REPLY__RESULT_OUTCOME);
    test_websocket_close(&websocket);
}

TEST(commands_act_by_time_and_then_by_arrival) {
    test_websocket websocket = test_join(&server, true, 0);
    double fps = websocket.message->reply->spawned->fps;
    send_command(&websocket, 1, 2.6 / fps, move_at(1.2f));
    send_command(&websocket, 2, 1.4 / fps, move_at(1.2f));
    send_command(&websocket, 3, 0.6 / fps, move_at(1.2f));
    test_expect_quiet(&websocket);
    test_send_message(&websocket, TEST_ADVANCE(4));
    assert_int_equal(test_expect(&websocket, TICK, tick)->number, 0);
    assert_int_equal(expect_outcome(&websocket, 2)->tick, 1);
    assert_int_equal(expect_outcome(&websocket, 3)->tick, 1);
    assert_int_equal(test_expect(&websocket, TICK, tick)->number, 1);
    assert_int_equal(test_expect(&websocket, TICK, tick)->number, 2);
    assert_int_equal(expect_outcome(&websocket, 1)->tick, 3);
    assert_int_equal(test_expect(&websocket, TICK, tick)->number, 3);
    send_command(&websocket, 4, 0, move_at(1.2f));
    assert_int_equal(expect_outcome(&websocket, 4)->tick, 4);
    test_websocket_close(&websocket);
}

TEST(a_clamped_command_says_what_it_came_to) {
    test_websocket websocket = test_join(&server, true, 0);
    send_command(&websocket, 1, 0, move_at(1.5f));
    const Kinemesh__Outcome *outcome = expect_outcome(&websocket, 1);
    assert_false(outcome->clamped);
    assert_int_equal(outcome->n_parameters, 2);
    assert_near(outcome->parameters[0], 1.5, 0.01);
    send_command(&websocket, 2, 0, move_at(100));
    outcome = expect_outcome(&websocket, 2);
    assert_true(outcome->clamped);
    assert_between(outcome->parameters[0], 2, 10);
    test_websocket_close(&websocket);
}

TEST(a_refused_spawn_can_be_tried_again) {
    test_websocket websocket = test_greet(&server, true, 0);
    send_command(&websocket, 1, 0, move_at(1));
    expect_refusal(&websocket, "instance 0 has not been spawned");
    test_send_message(&websocket, TEST_SPAWN(.character = "no\nbody\xff\xc3\xa9"));
    expect_refusal(&websocket, "\"no?body?\xc3\xa9\". This server has: demo");
    test_send_message(&websocket, TEST_SPAWN(.view = TEST_MESSAGE(View, view, .stream = 5)));
    expect_refusal(&websocket, "stream 5 is unknown");
    test_send_message(&websocket, TEST_SPAWN(.character = "demo"));
    assert_string_equal(test_expect(&websocket, DESCRIPTION, description)->name, "demo");
    assert_string_equal(test_expect(&websocket, REPLY, reply)->spawned->character, "demo");
    test_websocket_close(&websocket);
}

TEST(a_bad_command_is_refused_and_the_session_goes_on) {
    test_websocket websocket = test_join(&server, true, 0);
    send_command(&websocket, 1, 0, (km_command){.motion = "fly"});
    expect_refusal(&websocket, "fly");
    send_command(&websocket, 1, 0, move_at(NAN));
    expect_refusal(&websocket, "speed");
    const double bad_times[] = {-1, NAN, INFINITY, 1e300};
    for (size_t i = 0; i < KM_COUNT_OF(bad_times); i++) {
        send_command(&websocket, 1, bad_times[i], move_at(1));
        expect_refusal(&websocket, "the time is");
    }
    test_send_message(&websocket, TEST_COMMAND(.instance = 1, .action_case = KINEMESH__COMMAND__ACTION_SET,
                                               .set = TEST_MESSAGE(SetParameters, set_parameters)));
    expect_refusal(&websocket, "instance 1 has not been spawned");
    test_send_message(&websocket, TEST_COMMAND(.id = 1));
    expect_refusal(&websocket, "no action");
    test_send_message(&websocket, TEST_ADVANCE(1));
    assert_int_equal(test_expect(&websocket, TICK, tick)->number, 0);
    test_websocket_close(&websocket);
}

TEST(oversized_names_and_lists_are_refused) {
    test_websocket websocket = test_join(&server, true, 0);
    char name[KM_NAME_SIZE + 1] = "";
    memset(name, 'a', KM_NAME_SIZE);
    test_send_message(&websocket,
                      TEST_COMMAND(.action_case = KINEMESH__COMMAND__ACTION_MOTION,
                                   .motion = TEST_MESSAGE(PlayMotion, play_motion, .name = name)));
    expect_refusal(&websocket, "a name has 64 bytes, but the most is 63");

    Kinemesh__NamedValue value = KINEMESH__NAMED_VALUE__INIT, *values[] = {&value, &value, &value, &value};
    Kinemesh__Head *head = TEST_MESSAGE(Head, head, .n_values = KM_COUNT_OF(values), .values = values);
    test_send_message(&websocket, TEST_COMMAND(.action_case = KINEMESH__COMMAND__ACTION_HEAD, .head = head));
    expect_refusal(&websocket, "4 values, but the most is 3");

    Kinemesh__FloorPoint point = KINEMESH__FLOOR_POINT__INIT, *points[5000];
    for (size_t i = 0; i < KM_COUNT_OF(points); i++) {
        points[i] = &point;
    }
    Kinemesh__FollowPath *path =
        TEST_MESSAGE(FollowPath, follow_path, .n_points = KM_COUNT_OF(points), .points = points);
    test_send_message(&websocket, TEST_COMMAND(.action_case = KINEMESH__COMMAND__ACTION_PATH, .path = path));
    test_expect_error(&websocket, 4008, "5000 points, but the most is 64");
}

static void expect_fatal(test_websocket websocket, const Kinemesh__ClientMessage *message, int code,
                         const char *words) {
    test_send_message(&websocket, message);
    test_expect_error(&websocket, code, words);
}

TEST(a_message_out_of_place_ends_the_connection) {
    expect_fatal(test_websocket_open(&server), TEST_SPAWN(.id = 1), 4000, "must be a Hello");
    expect_fatal(test_websocket_open(&server), TEST_HELLO(.version = 2), 4001, "speaks version 1");
    expect_fatal(test_websocket_open(&server), TEST_HELLO(.version = 1, .clock = 9), 4000, "clock 9");
    expect_fatal(test_greet(&server, false, 0), TEST_HELLO(.version = 1), 4000, "a second Hello");
    expect_fatal(test_join(&server, true, 0), TEST_ACK(1), 4000, "only 0 have been sent");
    expect_fatal(test_join(&server, false, 0), TEST_ADVANCE(1), 4000, "real time");
}

TEST(bytes_that_are_no_message_end_the_connection) {
    static const struct {
        int kind;
        const char *bytes, *words;
    } cases[] = {
        {TEST_TEXT, "{\"motion\": \"jump\"}", "the protocol is binary"},
        {TEST_BINARY, "\x1a\x7f\x08", "3 bytes is not a protobuf ClientMessage"},
        {TEST_BINARY, "\xff\xff\xff\xff\xff\xff", "6 bytes is not a protobuf ClientMessage"},
        {TEST_BINARY, "\x78\x01", "no body"},
        {TEST_BINARY, "", "no body"},
    };
    for (size_t i = 0; i < KM_COUNT_OF(cases); i++) {
        test_websocket websocket = test_join(&server, false, 0);
        test_send_frame(&websocket, TEST_FINAL | cases[i].kind, cases[i].bytes, strlen(cases[i].bytes));
        test_expect_error(&websocket, 4000, cases[i].words);
    }
}

TEST(a_message_may_come_in_fragments_up_to_the_limit) {
    // An empty Ping, and an unknown field 15 of 16,379 bytes.
    static const uint8_t message[MESSAGE_BYTES] = {0x2a, 0x00, 0x7a, 0xfb, 0x7f};
    test_websocket websocket = test_greet(&server, true, 0);
    test_send_frame(&websocket, TEST_BINARY, message, 3);
    test_send_frame(&websocket, 0, message + 3, 5000);
    test_send_frame(&websocket, TEST_FINAL, message + 5003, MESSAGE_BYTES - 5003);
    require(test_expect(&websocket, PONG, pong)->token == 0);
    test_send_frame(&websocket, TEST_BINARY, message, MESSAGE_BYTES);
    test_send_frame(&websocket, TEST_FINAL, message, 1);
    test_expect_error(&websocket, 1009, "more than 16384 bytes");
}

// Each send after a reset would fail, and on a lossy line the Error could be lost with it.
TEST(a_client_that_is_still_sending_is_not_reset) {
    test_websocket websocket = test_greet(&server, false, 0);
    test_send_message(&websocket, TEST_HELLO(.version = 1));
    assert_int_equal(test_expect(&websocket, ERROR, error)->code, 4000);
    assert_null(test_next_message(&websocket));
    assert_false(test_receive(websocket.socket, &(char){0}, 1));
    for (int i = 0; i < 3; i++) {
        assert_int_equal(send(websocket.socket, "x", 1, MSG_NOSIGNAL), 1);
    }
    test_websocket_close(&websocket);
}

TEST(a_clients_close_frame_is_answered) {
    test_websocket websocket = test_join(&server, true, 0);
    test_send_frame(&websocket, TEST_FINAL | TEST_CLOSE, "\x03\xe8", 2);
    assert_null(test_next_message(&websocket));
    assert_int_equal(websocket.close_code, 1000);
    test_websocket_close(&websocket);
}

TEST(open_requests_are_limited) {
    test_websocket websocket = test_join(&server, true, 0);
    for (uint32_t i = 1; i < OPEN_REQUESTS; i++) {
        send_command(&websocket, i, 1000, move_at(1));
    }
    test_expect_quiet(&websocket);
    send_command(&websocket, OPEN_REQUESTS, 1000, move_at(1));
    expect_fatal(websocket, TEST_PING(0), 4003, "more than 256 requests");
}

TEST(a_damaged_command_always_gets_an_answer) {
    km_command path = {.kind = KM_COMMAND_PATH,
                       .point_count = 3,
                       .points = {{0, 1}, {2, 3}, {-1, 5}},
                       .value_count = 1,
                       .values = {{"speed", 1.5f}}};
    km_random random = {3};
    test_websocket websocket = test_join(&server, true, 0);
    uint64_t ticks = 0, answers = 0, errors = 0;
    for (int round = 0; round < 300; round++) {
        km_command command = round % 2 ? path : move_at(2);
        km_wire_command wire;
        km_command_to_wire(&command, &wire);
        uint8_t bytes[128] = {0x1a}; // Field 3, the Command.
        bytes[1] = (uint8_t)kinemesh__command__pack(&wire.message, bytes + 2);
        bytes[4 + km_random_below(&random, bytes[1] - 2)] = (uint8_t)km_random_bits(&random);
        test_send_frame(&websocket, TEST_FINAL | TEST_BINARY, bytes, 2 + bytes[1]);
        require(test_next_message(&websocket));
        if (websocket.message->body_case == KINEMESH__SERVER_MESSAGE__BODY_REPLY) {
            answers++;
            test_send_message(&websocket, TEST_ADVANCE(++ticks));
            require(isfinite(test_expect(&websocket, TICK, tick)->frames[0]->heading));
            test_send_message(&websocket, TEST_ACK(ticks));
        } else {
            errors++;
            assert_int_equal(websocket.message->error->code, 4000);
            test_websocket_close(&websocket);
            websocket = test_join(&server, true, 0);
            ticks = 0;
        }
    }
    require(answers > 20 && errors > 20);
    test_websocket_close(&websocket);
}

TEST(nothing_is_left_of_the_other_connections) {
    test_await_metric(&server, "kinemesh_connections", 1, 1);
    test_websocket_close(&bystander);
    test_server_stop(&server);
}

#define beside_a_session(test) cmocka_unit_test_teardown(test, step_bystander)

int main(void) {
    const struct CMUnitTest tests[] = {
        beside_a_session(the_welcome_states_the_limits),
        beside_a_session(the_documented_exchange_works),
        beside_a_session(commands_act_by_time_and_then_by_arrival),
        beside_a_session(a_clamped_command_says_what_it_came_to),
        beside_a_session(a_refused_spawn_can_be_tried_again),
        beside_a_session(a_bad_command_is_refused_and_the_session_goes_on),
        beside_a_session(oversized_names_and_lists_are_refused),
        beside_a_session(a_message_out_of_place_ends_the_connection),
        beside_a_session(bytes_that_are_no_message_end_the_connection),
        beside_a_session(a_message_may_come_in_fragments_up_to_the_limit),
        beside_a_session(a_client_that_is_still_sending_is_not_reset),
        beside_a_session(a_clients_close_frame_is_answered),
        beside_a_session(open_requests_are_limited),
        beside_a_session(a_damaged_command_always_gets_an_answer),
        cmocka_unit_test(nothing_is_left_of_the_other_connections),
    };
    return cmocka_run_group_tests(tests, start, NULL);
}
