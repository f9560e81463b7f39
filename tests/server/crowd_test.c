// Many characters in a session, their views, and the basis.
#include "codec/coefficients.h"
#include "codec/vertex_decoder.h"
#include "tests/puppet/puppet.h"
#include "tests/server/twin.h"
#include "tests/server/websocket.h"

#include <math.h>
#include <openssl/sha.h>
#include <unistd.h>

#define VIEW(...) TEST_MESSAGE(View, view, __VA_ARGS__)
#define BASIS KINEMESH__STREAM__STREAM_BASIS
#define SET_VIEW(number, ...)                                                                                \
    TEST_BODY(SET_VIEW, SetView, set_view, .instance = (number), .view = VIEW(__VA_ARGS__))
#define REMOVE(number) TEST_BODY(REMOVE, Remove, remove, .instance = (number))
#define PLAY(number, motion_name)                                                                            \
    .instance = (number), .action_case = KINEMESH__COMMAND__ACTION_MOTION,                                   \
    .motion = TEST_MESSAGE(PlayMotion, play_motion, .name = (motion_name))

static km_character *demo;

// Passes over Descriptions and Ticks.
static const Kinemesh__Reply *next_reply(test_websocket *websocket) {
    const Kinemesh__ServerMessage *message;
    do {
        message = test_next_message(websocket);
        require(message);
    } while (message->body_case != KINEMESH__SERVER_MESSAGE__BODY_REPLY);
    return message->reply;
}

static const Kinemesh__Reply *ask(test_websocket *websocket, const Kinemesh__ClientMessage *request) {
    test_send_message(websocket, request);
    const Kinemesh__Reply *reply = next_reply(websocket);
    require(reply->result_case != KINEMESH__REPLY__RESULT_REFUSAL);
    return reply;
}

static void expect_refusal(test_websocket *websocket, const Kinemesh__ClientMessage *request,
                           const char *cause) {
    test_send_message(websocket, request);
    const Kinemesh__Reply *reply = next_reply(websocket);
    require(reply->result_case == KINEMESH__REPLY__RESULT_REFUSAL);
    assert_contains(reply->refusal->reason, cause);
}

// Of a stepped session that has had `*count` so far.
static const Kinemesh__Tick *next_tick(test_websocket *websocket, uint64_t *count) {
    test_send_message(websocket, TEST_ACK(*count));
    test_send_message(websocket, TEST_ADVANCE(++*count));
    return test_expect(websocket, TICK, tick);
}

TEST(each_character_is_spawned_commanded_and_removed_on_its_own) {
    test_server server = test_serve("--threads", "1");
    test_websocket websocket = test_join(&server, true, 0);
    test_send_message(&websocket, TEST_SPAWN(.x = 5, .z = -2, .heading = 450));
    assert_int_equal(test_expect(&websocket, REPLY, reply)->spawned->instance,
                     1); // And no second Description.
    assert_int_equal(ask(&websocket, TEST_SPAWN(.x = 9))->spawned->instance, 2);
    Kinemesh__Command *batch[] = {TEST_MESSAGE(Command, command, PLAY(1, "move")),
                                  TEST_MESSAGE(Command, command, PLAY(7, "move"))};
    const Kinemesh__Results *results =
        ask(&websocket, TEST_BODY(COMMANDS, Commands, commands, .n_commands = 2, .commands = batch))->results;
    assert_int_equal(results->results[0]->outcome->n_parameters, 2);
    assert_contains(results->results[1]->refusal->reason, "instance 7 has not been spawned");

    uint64_t count = 0;
    while (count < 60) {
        assert_int_equal(next_tick(&websocket, &count)->n_frames, 3);
    }
    Kinemesh__Frame *const *frames = websocket.message->tick->frames;
    assert_near(hypot((double)frames[0]->x, (double)frames[0]->z), 0, 600); // Tenths of a millimetre.
    assert_between(frames[1]->x, 65000, 80000);
    assert_near(frames[1]->z, -20000, 1000);
    assert_near(frames[1]->heading, 90, 1);

    test_send_message(&websocket, TEST_COMMAND(PLAY(1, "jump"), .id = 5,
                                               .when_case = KINEMESH__COMMAND__WHEN_TIME, .time = 9));
    assert_int_equal(ask(&websocket, REMOVE(1))->result_case, KINEMESH__REPLY__RESULT_DONE);
    assert_contains(next_reply(&websocket)->refusal->reason, "instance 1 has been removed");
    expect_refusal(&websocket, REMOVE(1), "instance 1 has not been spawned");
    assert_int_equal(next_tick(&websocket, &count)->frames[1]->instance, 2);
    assert_int_equal(test_metric(&server, "kinemesh_instances{character=\"demo\"}"), 2);
    assert_int_equal(ask(&websocket, TEST_SPAWN())->spawned->instance, 1);
    assert_int_equal(next_tick(&websocket, &count)->frames[1]->x, 0);
    expect_refusal(&websocket, TEST_SPAWN(.x = NAN), "must be numbers");
    test_websocket_close(&websocket);
    test_await_metric(&server, "kinemesh_instances{character=\"demo\"}", 0, 0);
    test_server_stop(&server);
}

static double rms_metres(const test_twin *twin, const int16_t *points, uint32_t count) {
    double sum = 0;
    for (size_t i = 0; i < 3 * (size_t)count; i++) {
        size_t at = i / count * twin->info->point_stride + i % count;
        sum += pow(points[at] - twin->points[at], 2);
    }
    return sqrt(sum / count) * twin->info->point_unit;
}

typedef struct screen {
    test_websocket websocket;
    test_twin twin;
    km_vertex_decoder *decoder;
    km_basis *basis;
    km_coefficient_state coefficients;
    uint64_t ticks;
} screen;

typedef struct showing {
    double frames, bytes, error; // The last two are means.
} showing;

static showing watch(screen *s, uint32_t point_count) {
    showing seen = {0};
    int16_t *expanded = KM_NEW(int16_t, 3 * (size_t)s->twin.info->point_stride);
    for (int i = 0; i < 30; i++) {
        const Kinemesh__Tick *tick = next_tick(&s->websocket, &s->ticks);
        test_twin_step(&s->twin);
        test_twin_blend(&s->twin);
        if (tick->n_frames == 0) {
            continue;
        }
        ProtobufCBinaryData vertices = tick->frames[0]->vertices, packed = tick->frames[0]->coefficients;
        float coefficients[KM_MAX_COMPONENTS];
        km_error error;
        if (packed.len > 0) {
            assert_ok(km_coefficients_decode(&s->coefficients, packed.data, packed.len,
                                             s->twin.info->component_count, coefficients, &error),
                      error);
            km_basis_expand(s->basis, coefficients, expanded);
        } else {
            assert_ok(km_vertex_decode(s->decoder, vertices.data, vertices.len, &error), error);
            assert_int_equal(km_vertex_decoder_detail(s->decoder), point_count);
        }
        seen.error += rms_metres(&s->twin, packed.len > 0 ? expanded : km_vertex_decoder_points(s->decoder),
                                 point_count);
        seen.bytes += (double)(vertices.len + packed.len);
        seen.frames++;
    }
    free(expanded);
    return (showing){seen.frames, seen.bytes / seen.frames, seen.error / seen.frames};
}

TEST(a_view_trades_bytes_for_error_points_and_frames) {
    const km_character_info *info = km_character_describe(demo);
    test_server server = test_serve("--threads", "1");
    screen s = {test_join(&server, true, 0), test_twin_open(demo)};
    km_vertex_model *model;
    km_error error;
    assert_ok(km_vertex_model_open(info->stream_model, info->stream_model_size, &model, &error), error);
    assert_ok(km_vertex_decoder_create(model, km_best_kernels(), &s.decoder, &error), error);
    assert_ok(km_basis_open(info->basis, info->basis_size, info->point_count, &s.basis, &error), error);
    ask(&s.websocket, TEST_COMMAND(PLAY(0, "move")));
    test_twin_command(&s.twin, &(km_command){.motion = "move"});
    watch(&s, info->point_count);
    showing usual = watch(&s, info->point_count);

    ask(&s.websocket, SET_VIEW(0, .precision = 64));
    showing rough = watch(&s, info->point_count);
    assert_between(rough.error, 0.002, 0.004);
    assert_between(rough.bytes, 1, usual.bytes / 2);
    ask(&s.websocket, SET_VIEW(0, .stream = BASIS));
    showing basis = watch(&s, info->point_count);
    assert_between(basis.error, 0.0003, 0.0011);
    assert_between(basis.bytes, 1, usual.bytes / 3);
    ask(&s.websocket, SET_VIEW(0, .level = 3, .interval = 3));
    showing coarse = watch(&s, info->levels[2].point_count);
    assert_int_equal(coarse.frames, 10);
    assert_between(coarse.error, 0, 0.001);
    ask(&s.websocket, SET_VIEW(0, .hidden = true));
    assert_int_equal(watch(&s, 0).frames, 0);
    ask(&s.websocket, SET_VIEW(0, .stream = BASIS, .precision = 8));
    assert_between(watch(&s, info->point_count).error, 0, basis.error);
    expect_refusal(&s.websocket, SET_VIEW(0, .level = 4), "levels of detail 0 to 3, not 4");
    expect_refusal(&s.websocket, SET_VIEW(0, .interval = 256), "go up to 255");

    km_basis_close(s.basis);
    km_vertex_decoder_free(s.decoder);
    km_vertex_model_close(model);
    test_twin_close(&s.twin);
    test_websocket_close(&s.websocket);
    test_server_stop(&server);
}

static void expect_hash(const uint8_t *bytes, size_t size, const char *hash) {
    unsigned char digest[SHA256_DIGEST_LENGTH];
    SHA256(bytes, size, digest);
    for (size_t i = 0; i < sizeof digest; i++) {
        assert_int_equal(strtol((char[]){hash[2 * i], hash[2 * i + 1], 0}, NULL, 16), digest[i]);
    }
}

TEST(the_basis_is_fetched_by_its_hash_unless_it_is_private) {
    test_server server = test_serve("--threads", "1");
    test_websocket websocket = test_greet(&server, true, 0);
    test_send_message(&websocket, TEST_SPAWN());
    char *path = km_format("/basis/%s", test_expect(&websocket, DESCRIPTION, description)->basis->hash),
         *hash = path + 7;
    next_reply(&websocket);
    ProtobufCBinaryData fetched =
        ask(&websocket, TEST_BODY(FETCH_BASIS, FetchBasis, fetch_basis, .hash = hash))->basis;
    expect_hash(fetched.data, fetched.len, hash);

    int socket = test_connect_narrowly(&server);
    assert_int_equal(test_request(socket, "HEAD", path, "").length, fetched.len);
    test_response response = test_request(socket, "GET", path, "");
    assert_contains(response.head, "immutable");
    uint8_t *body = KM_NEW(uint8_t, response.length);
    assert_true(test_receive(socket, body, response.length));
    expect_hash(body, response.length, hash);
    assert_int_equal(test_request(socket, "GET", "/basis/", "").status, 404);
    close(socket);
    free(body);
    test_websocket_close(&websocket);
    test_server_stop(&server);

    server = test_serve("--private-basis", "demo");
    assert_int_equal(test_get(&server, path).status, 404);
    websocket = test_greet(&server, true, 0);
    expect_refusal(&websocket, TEST_BODY(FETCH_BASIS, FetchBasis, fetch_basis, .hash = hash), "no basis");
    expect_refusal(&websocket, TEST_SPAWN(.view = VIEW(.stream = BASIS)), "private");
    test_send_message(&websocket, TEST_SPAWN());
    assert_null(test_expect(&websocket, DESCRIPTION, description)->basis);
    next_reply(&websocket);
    expect_refusal(&websocket, SET_VIEW(0, .stream = BASIS), "private");
    test_websocket_close(&websocket);
    test_server_stop(&server);
    free(path);

    test_process mistyped = test_kinemesh("serve", "--port", "0", "--private-basis", "demo,dmeo");
    test_expect_status(&mistyped, 1);
    assert_contains(mistyped.err, "\"dmeo\"");
}

TEST(a_faster_character_raises_the_clock_and_time_runs_on) {
    km_character_close(puppet_build("slow", 2, &(puppet_clip){"walk", 2, 1, 1}, 1, "fps: 10\n"));
    test_server server = test_serve(test_path("slow.kmc"), test_demo);
    test_websocket websocket = test_join(&server, true, 0);
    uint64_t count = 0;
    int64_t z = 0;
    while (count < 10) {
        z = next_tick(&websocket, &count)->frames[0]->z;
    }
    assert_near(ask(&websocket, TEST_SPAWN(.character = "demo"))->spawned->fps, 30, 0);
    test_send_message(&websocket, TEST_ADVANCE(31));
    const Kinemesh__Tick *tick = test_expect(&websocket, TICK, tick);
    assert_int_equal(tick->number, 28);                     // Tick 9 was at 0.9 s, and so would be 27.
    assert_near(tick->frames[0]->z - z, 10000.0 / 30, 250); // 1 m/s, and the sway of its centroid. Not 1,000.
    for (uint64_t number = 29; number < 31; number++) {
        assert_int_equal(test_expect(&websocket, TICK, tick)->number, number);
    }
    test_expect_quiet(&websocket);
    test_websocket_close(&websocket);
    test_server_stop(&server);
}

// Runs a stepped session for some seconds, and returns the last two's bytes a second. Keeps the last view
// told.
static double rate_after(test_websocket *websocket, uint64_t *count, int seconds, Kinemesh__View *view) {
    uint64_t before = 0;
    for (int left = 30 * seconds; left > 0; left--) {
        before = left == 60 ? websocket->payload_bytes : before;
        const Kinemesh__Tick *tick = next_tick(websocket, count);
        *view = tick->n_frames && tick->frames[0]->view ? *tick->frames[0]->view : *view;
    }
    return (double)(websocket->payload_bytes - before) / 2;
}

TEST(views_are_lowered_to_a_budget_and_raised_when_it_is_lifted) {
    test_server server = test_serve("--threads", "1");
    test_websocket websocket = test_join(&server, true, 0);
    ask(&websocket, TEST_COMMAND(PLAY(0, "move")));
    uint64_t count = 0;
    Kinemesh__View view = KINEMESH__VIEW__INIT;
    double full = rate_after(&websocket, &count, 3, &view);
    test_send_message(&websocket,
                      TEST_BODY(BUDGET, Budget, budget, .bytes_per_second = (uint32_t)(full / 6)));
    assert_between(rate_after(&websocket, &count, 6, &view), full / 15, full / 6);
    assert_true(view.precision > 16 && view.level > 0);
    test_send_message(&websocket, TEST_BODY(BUDGET, Budget, budget, .bytes_per_second = 0));
    assert_near(rate_after(&websocket, &count, 10, &view), full, full / 10);
    assert_true(view.precision == 16 && view.level == 0 && view.interval == 1);
    test_websocket_close(&websocket);
    test_server_stop(&server);
}

TEST(a_link_that_misses_ticks_gets_lower_views_until_it_recovers) {
    test_server server = test_serve("--threads", "1");
    test_websocket websocket = test_greet_adaptively(&server, 8);
    ask(&websocket, TEST_SPAWN());
    test_await_metric(&server, "kinemesh_ticks_total{result=\"no_credit\"}", 20, INFINITY);
    bool lowered = false, raised = false;
    for (uint64_t count = 1; !raised; count++) {
        require(count < 30 * TEST_PATIENCE_SECONDS / 2);
        const Kinemesh__View *view = test_expect(&websocket, TICK, tick)->frames[0]->view;
        raised = lowered && view && view->precision == 16;
        lowered |= view && view->precision > 16;
        test_send_message(&websocket, TEST_ACK(count));
    }
    test_websocket_close(&websocket);
    test_server_stop(&server);
}

TEST(a_full_server_refuses_with_a_reason_and_takes_more_when_it_has_room) {
    test_server server = test_serve("--threads", "1", "--max-characters", "2");
    test_websocket websocket = test_join(&server, true, 0);
    ask(&websocket, TEST_SPAWN());
    expect_refusal(&websocket, TEST_SPAWN(), "its limit on characters is 2");
    ask(&websocket, REMOVE(0));
    ask(&websocket, TEST_SPAWN());
    test_websocket_close(&websocket);
    test_server_stop(&server);

    // A rush, which is promised more than the limit before any of it can be measured.
    server = test_serve("--threads", "1", "--max-load", "10");
    websocket = test_greet(&server, false, 0);
    for (int i = 0; i < 300; i++) {
        test_send_message(&websocket, TEST_SPAWN());
    }
    while (next_reply(&websocket)->result_case == KINEMESH__REPLY__RESULT_SPAWNED) {
    }
    assert_contains(websocket.message->reply->refusal->reason, "the server is full: its load is");
    test_websocket_close(&websocket);
    test_await_metric(&server, "kinemesh_load", 0, 0.05);
    assert_int_equal(test_get(&server, "/readyz").status, 200);
    test_server_stop(&server);
}

int main(void) {
    demo = test_character_open(test_demo);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_character_is_spawned_commanded_and_removed_on_its_own),
        cmocka_unit_test(a_view_trades_bytes_for_error_points_and_frames),
        cmocka_unit_test(the_basis_is_fetched_by_its_hash_unless_it_is_private),
        cmocka_unit_test(a_faster_character_raises_the_clock_and_time_runs_on),
        cmocka_unit_test(views_are_lowered_to_a_budget_and_raised_when_it_is_lifted),
        cmocka_unit_test(a_link_that_misses_ticks_gets_lower_views_until_it_recovers),
        cmocka_unit_test(a_full_server_refuses_with_a_reason_and_takes_more_when_it_has_room),
    };
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    km_character_close(demo);
    return failures;
}
