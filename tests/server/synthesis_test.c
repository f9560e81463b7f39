// Plans over the protocol.
#include "tests/puppet/puppet.h"
#include "tests/server/errands.h"
#include "tests/server/guest.h"

#include <math.h>
#include <signal.h>
#include <sys/wait.h>

#define IDLE TEST_KEY_FRAME("idle", 5)
#define WAVE TEST_KEY_FRAME("wave", 30)
#define serve_with_key(...)                                                                                  \
    test_serve("--key-file", test_key_file(), "--guests", __VA_ARGS__, test_path("athlete.kmc"))

static test_server server;

static int start(void **state) {
    (void)state;
    km_character_close(test_build(puppet_write_athlete("athlete", ""), "athlete.kmc"));
    server = serve_with_key("player");
    return 0;
}

static int stop(void **state) {
    (void)state;
    test_server_stop(&server);
    return 0;
}

static const Kinemesh__Plan *plan_of(const Kinemesh__Reply *reply) {
    assert_int_equal(reply->result_case, KINEMESH__REPLY__RESULT_PLAN);
    return reply->plan;
}

static bool has_event(const Kinemesh__Frame *frame, Kinemesh__EventKind kind) {
    bool found = false;
    for (size_t i = 0; i < frame->n_events; i++) {
        found |= frame->events[i]->kind == kind;
    }
    return found;
}

TEST(a_performer_goes_as_far_and_as_long_as_the_reply_says) {
    test_websocket websocket = test_join(&server, true, 0);
    test_send_message(&websocket, TEST_FIND_PLAN(IDLE, WAVE, 6, 9, TEST_PERFORMER(0)));
    Kinemesh__Plan plan = *plan_of(test_expect(&websocket, REPLY, reply));
    assert_near(plan.distance, 6, 0.5);
    assert_near(plan.time, 9, 0.5);
    assert_string_equal(plan.segments[plan.n_segments - 1]->clip, "wave");
    assert_int_equal(plan.segments[plan.n_segments - 1]->last_frame, 30);
    double metres = 0, x = 0, z = 0;
    uint32_t frames = 0;
    for (uint64_t tick = 0, is_over = false; !is_over; tick++) {
        require(tick < 2 * (uint64_t)plan.frames);
        test_send_message(&websocket, TEST_ACK(tick));
        test_send_message(&websocket, TEST_ADVANCE(tick + 1));
        const Kinemesh__Frame *frame = test_expect(&websocket, TICK, tick)->frames[0];
        metres += frames > 0 ? 1e-4 * hypot((double)frame->x - x, (double)frame->z - z) : 0;
        x = (double)frame->x;
        z = (double)frame->z;
        frames += frames > 0 || has_event(frame, KINEMESH__EVENT_KIND__EVENT_KIND_PLAN_STARTED);
        is_over = has_event(frame, KINEMESH__EVENT_KIND__EVENT_KIND_PLAN_FINISHED);
    }
    assert_int_equal(frames, plan.frames);
    assert_near(metres, plan.distance, 0.02);
    test_websocket_close(&websocket);
}

TEST(another_server_finishes_a_killed_ones_plan) {
    test_server first = serve_with_key("player");
    test_guest guest = test_enter(&first, NULL, NULL);
    test_spawn(&guest, TEST_SPAWN(.id = 1));
    plan_of(test_ask(&guest, TEST_FIND_PLAN(IDLE, WAVE, 5, 5, TEST_PERFORMER(0))));
    test_listen_until(&guest, hypot(guest.figures->x, guest.figures->z) > 0.3);
    require(kill(first.process.id, SIGKILL) == 0 && waitpid(first.process.id, NULL, 0) > 0);
    test_guest again = test_enter(&server, NULL, NULL);
    require(test_resume(&again, &guest.figures->snapshot)->resumed);
    const Kinemesh__ServerMessage *message = test_listen(&again);
    for (int heard = 0;
         message->body_case != KINEMESH__SERVER_MESSAGE__BODY_TICK || message->tick->n_frames == 0 ||
         !has_event(message->tick->frames[0], KINEMESH__EVENT_KIND__EVENT_KIND_PLAN_FINISHED);
         message = test_listen(&again)) {
        require(++heard < 600);
    }
    test_websocket_close(&guest.websocket);
    test_websocket_close(&again.websocket);
}

TEST(the_graph_and_its_frames_can_be_fetched) {
    test_guest guest = test_enter(&server, NULL, NULL);
    const Kinemesh__SurfaceGraph *graph =
        test_ask(&guest, TEST_BODY(FETCH_GRAPH, FetchGraph, fetch_graph, .id = 1))->graph;
    require(graph->n_takes == 17 && graph->takes[0]->frame_count == 72 && graph->n_bridges > 17);
    for (size_t i = 0; i < graph->n_bridges; i++) {
        require(graph->bridges[i]->departure < graph->takes[graph->bridges[i]->source]->frame_count &&
                graph->bridges[i]->target < graph->n_takes);
    }
    assert_int_equal(test_ask(&guest, TEST_BODY(FETCH_POSE, FetchPose, fetch_pose, .key = WAVE))->pose.len,
                     3 * sizeof(int16_t) * 4 * PUPPET_TUBE);
    test_ask_in_vain(&guest, TEST_BODY(FETCH_POSE, FetchPose, fetch_pose, .key = TEST_KEY_FRAME("wave", 72)),
                     "no frame 72");
    test_ask_in_vain(&guest, TEST_BODY(FETCH_POSE, FetchPose, fetch_pose, .id = 1), "no clip");
    test_websocket_close(&guest.websocket);
}

TEST(refusals_give_the_reason_and_the_connection_goes_on) {
    test_guest guest = test_enter(&server, NULL, NULL);
    double refused = test_metric(&server, "kinemesh_plans_total{result=\"refused\"}");
    test_ask_in_vain(&guest, TEST_FIND_PLAN(IDLE, TEST_KEY_FRAME("slow", 0), 1, 1, ),
                     "there is no way from idle:5 to slow:0");
    test_ask_in_vain(&guest, TEST_FIND_PLAN(IDLE, WAVE, NAN, 1, ), "must be numbers");
    test_ask_in_vain(&guest, TEST_FIND_PLAN(IDLE, WAVE, 1, 1e9f, ), "must be from 0 to 3600");
    test_ask_in_vain(&guest, TEST_FIND_PLAN(IDLE, WAVE, 1, 1, .deadline_ms = 501), "the most is 500");
    test_ask_in_vain(&guest, TEST_FIND_PLAN(IDLE, WAVE, 1, 1, .character = "nobody"), "nobody");
    assert_near(test_metric(&server, "kinemesh_plans_total{result=\"refused\"}"), refused + 5, 0);
    test_ask_in_vain(&guest, TEST_FIND_PLAN(IDLE, WAVE, 1, 1, TEST_PERFORMER(3)), "3");
    test_spawn(&guest, TEST_SPAWN(.id = 1));
    test_ask_in_vain(&guest, TEST_FIND_PLAN(IDLE, WAVE, 3000, 2400, TEST_PERFORMER(0)),
                     "Ask for it in parts");
    plan_of(test_ask(&guest, TEST_FIND_PLAN(IDLE, WAVE, 1, 4, )));
    test_websocket_close(&guest.websocket);
}

static void expect_no_plans(test_server other, const char *words) {
    test_guest guest = test_enter(&other, NULL, NULL);
    test_ask_in_vain(&guest, TEST_FIND_PLAN(IDLE, WAVE, 1, 4, ), words);
    test_websocket_close(&guest.websocket);
    test_server_stop(&other);
}

TEST(viewers_and_servers_without_planners_make_no_plans) {
    expect_no_plans(serve_with_key("viewer"), "watch");
    expect_no_plans(serve_with_key("player", "--planners", "0"), "this server makes no plans");
}

// Under the sanitizers, stopping also shows that nothing was left behind.
TEST(a_connection_or_the_server_may_end_while_plans_are_searched_for) {
    test_server other = serve_with_key("player");
    test_websocket websockets[2];
    for (int i = 0; i < 2; i++) {
        websockets[i] = test_join(&other, true, 0);
        for (int k = 0; k < 4; k++) {
            test_send_message(&websockets[i],
                              TEST_FIND_PLAN(IDLE, WAVE, 30, 50, .deadline_ms = 500, TEST_PERFORMER(0)));
        }
    }
    test_websocket_close(&websockets[0]);
    plan_of(test_expect(&websockets[1], REPLY, reply));
    test_server_stop(&other);
    test_websocket_close(&websockets[1]);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_performer_goes_as_far_and_as_long_as_the_reply_says),
        cmocka_unit_test(another_server_finishes_a_killed_ones_plan),
        cmocka_unit_test(the_graph_and_its_frames_can_be_fetched),
        cmocka_unit_test(refusals_give_the_reason_and_the_connection_goes_on),
        cmocka_unit_test(viewers_and_servers_without_planners_make_no_plans),
        cmocka_unit_test(a_connection_or_the_server_may_end_while_plans_are_searched_for),
    };
    return cmocka_run_group_tests(tests, start, stop);
}
