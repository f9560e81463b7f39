// Mocap over the protocol.
#include "tests/puppet/jogger.h"
#include "tests/puppet/puppet.h"
#include "tests/server/guest.h"

#define SEND_TAKE(...) TEST_BODY(SEND_TAKE, SendTake, send_take, __VA_ARGS__)
#define DRIVE(...) TEST_BODY(DRIVE, Drive, drive, __VA_ARGS__)
#define SEND_JOINTS(...) TEST_BODY(SEND_JOINTS, SendJoints, send_joints, __VA_ARGS__)
#define SKELETONS(seconds, pose, count)                                                                      \
    (Kinemesh__Skeleton *[]) {                                                                               \
        TEST_MESSAGE(Skeleton, skeleton, .time = (seconds), .n_joints = (count),                             \
                     .joints = &(pose).joints->x)                                                            \
    }
#define EVENT(NAME) (1U << KINEMESH__EVENT_KIND__EVENT_KIND_DRIVE_##NAME)

enum { NUMBERS = 3 * KM_JOINT_COUNT };
static const jogger jog = {2.5f};
static test_server server;

static int start(void **state) {
    (void)state;
    km_character_close(
        test_build(puppet_write("plain", 2, &(puppet_clip){"idle", 0.2f}, 1, ""), "plain.kmc"));
    server = test_serve("--key-file", test_key_file(), "--guests", "player", "--max-load", "1000", test_demo,
                        test_path("plain.kmc"));
    return 0;
}

static int stop(void **state) {
    (void)state;
    test_server_stop(&server);
    return 0;
}

static void upload(test_guest *guest, jogger style, jogger_file file) {
    char *text = jogger_text(style, file);
    for (size_t at = 0, size = strlen(text); at < size; at += 4000) {
        const Kinemesh__Reply *reply =
            test_ask(guest, SEND_TAKE(.offset = (uint32_t)at,
                                      .data = {KM_MIN(size - at, 4000), (uint8_t *)text + at}));
        assert_int_equal(reply->result_case, KINEMESH__REPLY__RESULT_DONE);
    }
    free(text);
}

static const Kinemesh__Driving *driving_of(const Kinemesh__Reply *reply) {
    assert_int_equal(reply->result_case, KINEMESH__REPLY__RESULT_DRIVING);
    return reply->driving;
}

// The next Frame of the first character, with a bit for each kind of event in it.
static const Kinemesh__Frame *next_frame(test_guest *guest, unsigned *events) {
    unsigned frames = guest->figures->frames;
    test_listen_until(guest, guest->figures->frames > frames);
    const Kinemesh__Frame *frame = guest->websocket.message->tick->frames[0];
    for (size_t i = 0; i < frame->n_events; i++) {
        *events |= 1U << frame->events[i]->kind;
    }
    return frame;
}

static void await_event(test_guest *guest, unsigned wanted) {
    for (unsigned events = 0, count = 0; !(events & wanted); next_frame(guest, &events)) {
        require(++count < 600);
    }
}

static test_guest enter(const char *room) {
    test_guest guest = test_enter(&server, room, NULL);
    test_spawn(&guest, TEST_SPAWN(.view = TEST_MESSAGE(View, view, .stream = KINEMESH__STREAM__STREAM_BASIS,
                                                       .inspected = true)));
    return guest;
}

TEST(a_take_travels_on_the_vertex_stream_with_its_skeleton_and_then_the_basis_returns) {
    test_guest guest = enter(NULL);
    upload(&guest, jog, (jogger_file){1.5f, 60, .lost_frames = 1});
    const Kinemesh__Driving *driving = driving_of(test_ask(&guest, DRIVE(.mend = true)));
    require(driving->frames == 46 && driving->n_warnings == 0);
    unsigned events = 0, driven = 0;
    for (const Kinemesh__Frame *frame; frame = next_frame(&guest, &events), !(events & EVENT(FINISHED));) {
        require(!(events & EVENT(STARTED)) || (frame->vertices.len > 0 && frame->driven));
        if (frame->driven && driven++ > 0) {
            require(frame->driven->n_joints == NUMBERS && *frame->driven->retrieved->clip);
            assert_near(frame->driven->joints[3 * KM_JOINT_HEAD + 1], 1.5, 0.15);
            assert_between(frame->driven->seconds, 0.03, 1.501);
        }
    }
    require(driven > 0 && !(events & EVENT(UNLIKE)));
    test_listen_until(&guest, guest.figures->is_basis);
    assert_near(guest.figures->z, 1.5 * jog.speed, 0.4);
    test_ask_in_vain(&guest, DRIVE(), "needs a take");
    test_websocket_close(&guest.websocket);
}

TEST(a_room_sees_live_joints_but_only_the_owner_sends_them) {
    test_guest owner = enter("stage"), other = test_enter(&server, "stage", NULL);
    km_skeleton skeleton = jogger_at(jog, 0);
    test_ask_in_vain(&owner, SEND_JOINTS(), "not being driven");
    driving_of(test_ask(
        &owner, DRIVE(.n_samples = 1, .samples = SKELETONS(0, skeleton, NUMBERS), .lookahead_ms = 100)));
    test_ask_in_vain(&other, SEND_JOINTS(), "belongs to another connection");
    test_ask_in_vain(&other, DRIVE(.n_samples = 1, .samples = SKELETONS(0, skeleton, NUMBERS)),
                     "belongs to another connection");
    for (int i = 0; i <= 20; i++) {
        skeleton = jogger_at(jog, (float)i / 20);
        const Kinemesh__Reply *reply = test_ask(
            &owner, SEND_JOINTS(.n_skeletons = 1, .skeletons = SKELETONS(i / 20.0, skeleton, NUMBERS),
                                .last = i == 20));
        assert_int_equal(reply->result_case, KINEMESH__REPLY__RESULT_DONE);
    }
    await_event(&other, EVENT(FINISHED));
    assert_near(other.figures->z, jog.speed, 0.6);
    test_websocket_close(&owner.websocket);
    test_websocket_close(&other.websocket);
}

TEST(a_command_ends_it_and_a_snapshot_resumes_where_it_had_got_to) {
    test_guest guest = enter(NULL);
    upload(&guest, jog, (jogger_file){60, 5});
    driving_of(test_ask(&guest, DRIVE()));
    test_listen_until(&guest, guest.figures->z > 2);
    unsigned snapshots = guest.figures->snapshots;
    test_listen_until(&guest, guest.figures->snapshots > snapshots);
    test_guest again = test_enter(&server, NULL, NULL);
    require(test_resume(&again, &guest.figures->snapshot)->resumed);
    test_listen_until(&again, again.figures->frames > 0);
    assert_near(again.figures->z, guest.figures->z, 0.1);
    test_websocket_close(&again.websocket);

    test_ask_in_vain(&guest, TEST_GO_TO(0, NAN, 0), "");
    assert_int_equal(test_ask(&guest, TEST_GO_TO(0, 1, (float)guest.figures->z))->result_case,
                     KINEMESH__REPLY__RESULT_OUTCOME);
    await_event(&guest, EVENT(FINISHED));
    assert_between(guest.figures->z, 2, 30);
    test_websocket_close(&guest.websocket);
}

TEST(what_is_wrong_is_named_and_the_connection_goes_on) {
    test_guest guest = test_enter(&server, NULL, NULL);
    km_skeleton skeleton = jogger_at(jog, 0), point = {0};
    test_ask_in_vain(&guest, DRIVE(), "no character has been spawned");
    test_spawn(&guest, TEST_SPAWN());
    test_ask_in_vain(&guest, DRIVE(.character = "puppet"), "\"joints\" in its manifest lacks");
    test_ask_in_vain(&guest, SEND_TAKE(.offset = 5), "for byte 5, but 0 have come");
    test_ask(&guest, SEND_TAKE(.data = {6, (uint8_t *)"<html>"}));
    test_ask_in_vain(&guest, DRIVE(), "the take");
    test_ask_in_vain(&guest, DRIVE(.n_samples = 1, .samples = SKELETONS(0, skeleton, 50)), "50 numbers");
    test_ask_in_vain(&guest, DRIVE(.n_samples = 1, .samples = SKELETONS(0, point, NUMBERS)),
                     "that is no body");
    test_ask_in_vain(&guest, DRIVE(.n_samples = 1, .samples = SKELETONS(0, skeleton, NUMBERS), .instance = 3),
                     "instance 3");
    test_ask_in_vain(&guest, DRIVE(.lookahead_ms = 1001), "1000 ms ahead");
    upload(&guest, jog, (jogger_file){1, 30});
    test_ask_in_vain(&guest, DRIVE(.n_names = 1, .names = (char *[]){"head=Nose"}), "no joint \"Nose\"");
    upload(&guest, jog, (jogger_file){1, 30, .lost_frames = 2});
    assert_contains(driving_of(test_ask(&guest, DRIVE()))->warnings[0], "jumps at frame 2");
    test_ask_in_vain(&guest, SEND_JOINTS(), "takes no more joints");
    test_websocket_close(&guest.websocket);
}

TEST(a_take_over_the_stated_size_is_refused_and_forgotten) {
    static uint8_t part[16000];
    test_guest guest = test_enter(&server, NULL, NULL);
    uint32_t limit = guest.websocket.message->welcome->limits->take_bytes, at = 0;
    test_spawn(&guest, TEST_SPAWN(.view = TEST_MESSAGE(View, view, .hidden = true)));
    for (; at + sizeof part <= limit; at += sizeof part) {
        assert_int_equal(test_ask(&guest, SEND_TAKE(.offset = at, .data = {sizeof part, part}))->result_case,
                         KINEMESH__REPLY__RESULT_DONE);
    }
    test_ask_in_vain(&guest, SEND_TAKE(.offset = at, .data = {sizeof part, part}), "Cut it");
    test_ask_in_vain(&guest, DRIVE(), "needs a take");
    test_websocket_close(&guest.websocket);
}

// Each is counted in at over a tenth of a core before it has been measured.
TEST(drives_count_against_the_capacity) {
    test_server small = test_serve("--threads", "1", "--max-load", "10", test_demo);
    test_guest guest = test_enter(&small, NULL, NULL);
    km_skeleton skeleton = jogger_at(jog, 0);
    test_spawn(&guest, TEST_SPAWN());
    const Kinemesh__Reply *reply;
    for (int count = 0;
         reply = test_ask(&guest, DRIVE(.n_samples = 1, .samples = SKELETONS(0, skeleton, NUMBERS))),
             reply->result_case == KINEMESH__REPLY__RESULT_DRIVING;) {
        require(++count < 200);
    }
    assert_contains(reply->refusal->reason, "full");
    test_websocket_close(&guest.websocket);
    test_server_stop(&small);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_take_travels_on_the_vertex_stream_with_its_skeleton_and_then_the_basis_returns),
        cmocka_unit_test(a_room_sees_live_joints_but_only_the_owner_sends_them),
        cmocka_unit_test(a_command_ends_it_and_a_snapshot_resumes_where_it_had_got_to),
        cmocka_unit_test(what_is_wrong_is_named_and_the_connection_goes_on),
        cmocka_unit_test(a_take_over_the_stated_size_is_refused_and_forgotten),
        cmocka_unit_test(drives_count_against_the_capacity),
    };
    return cmocka_run_group_tests(tests, start, stop);
}
