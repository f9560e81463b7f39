// What a client is told of the motion graph, and of the blend under way.
#include "tests/puppet/puppet.h"
#include "tests/server/websocket.h"

enum { IDLE, MOVE, JUMP };

static test_server server;

static int start(void **state) {
    (void)state;
    const char *rules =
        "transitions:\n  - {from: move, to: idle, via: halt}\n  - {from: jump, to: leap, allow: false}\n";
    km_character_close(test_build(puppet_write_athlete("athlete", rules), "athlete.kmc"));
    server = test_serve(test_path("athlete.kmc"));
    return 0;
}

static int stop(void **state) {
    (void)state;
    test_server_stop(&server);
    return 0;
}

// NULL if there is none.
static const char *transition(const Kinemesh__Description *description, const char *source,
                              const char *target) {
    for (size_t i = 0; i < description->n_transitions; i++) {
        const Kinemesh__Transition *each = description->transitions[i];
        if (!strcmp(description->motions[each->source]->name, source) &&
            !strcmp(description->motions[each->target]->name, target)) {
            return each->via;
        }
    }
    return NULL;
}

TEST(the_description_has_the_manifests_rules_and_clips) {
    test_websocket websocket = test_greet(&server, true, 0);
    test_send_message(&websocket, TEST_SPAWN(.id = 1));
    const Kinemesh__Description *description = test_expect(&websocket, DESCRIPTION, description);
    assert_string_equal(transition(description, "move", "idle"), "halt");
    assert_string_equal(transition(description, "idle", "move"), "");
    require(!transition(description, "jump", "leap") && !transition(description, "move", "move"));
    const Kinemesh__Motion *jump = description->motions[JUMP];
    require(jump->n_clips == 2 && jump->clips[0]->n_parameters == 1);
    assert_near(jump->clips[0]->parameters[0], jump->parameters[0]->minimum, 1e-4);
    assert_near(jump->clips[1]->parameters[0], jump->parameters[0]->maximum, 1e-4);
    test_websocket_close(&websocket);
}

static void play(test_websocket *websocket, char *name) {
    test_send_message(websocket, TEST_COMMAND(.action_case = KINEMESH__COMMAND__ACTION_MOTION,
                                              .motion = TEST_MESSAGE(PlayMotion, play_motion, name)));
    assert_int_equal(test_expect(websocket, REPLY, reply)->result_case, KINEMESH__REPLY__RESULT_OUTCOME);
}

TEST(an_inspected_frame_tells_of_each_motion_in_a_transition) {
    test_websocket websocket = test_join(&server, true, 0);
    test_send_message(&websocket, TEST_BODY(SET_VIEW, SetView, set_view,
                                            .view = TEST_MESSAGE(View, view, .inspected = true)));
    assert_int_equal(test_expect(&websocket, REPLY, reply)->result_case, KINEMESH__REPLY__RESULT_DONE);
    int fading = 0, halting = 0;
    for (uint64_t tick = 0; tick < 150; tick++) {
        if (tick == 5 || tick == 60) {
            play(&websocket, tick == 5 ? "move" : "idle");
        }
        test_send_message(&websocket, TEST_ACK(tick));
        test_send_message(&websocket, TEST_ADVANCE(tick + 1));
        const Kinemesh__Frame *frame = test_expect(&websocket, TICK, tick)->frames[0];
        float sum = 0;
        for (size_t i = 0; i < frame->n_layers; i++) {
            sum += frame->layers[i]->weight;
            assert_between(frame->layers[i]->phase, 0, 1);
            halting += !strcmp(frame->layers[i]->via, "halt") && frame->layers[i]->motion == IDLE;
        }
        assert_near(sum, 1, 1e-5);
        fading +=
            frame->n_layers == 2 && frame->layers[0]->motion == IDLE && frame->layers[1]->motion == MOVE;
    }
    assert_between(fading, 5, 25); // A fade takes 0.2 to 0.8 s.
    assert_between(halting, 5, 90);
    test_websocket_close(&websocket);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_description_has_the_manifests_rules_and_clips),
        cmocka_unit_test(an_inspected_frame_tells_of_each_motion_in_a_transition),
    };
    return cmocka_run_group_tests(tests, start, stop);
}
