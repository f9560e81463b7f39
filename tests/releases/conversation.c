#include "tests/releases/conversation.h"

#include "base/file.h"
#include "base/memory.h"
#include "tests/puppet/jogger.h"
#include "tests/server/errands.h"

#include <endian.h>

enum { CLIENT = 'C', SERVER = 'S', HEAD_SIZE = 5 };

typedef struct recording {
    test_websocket websocket;
    km_buffer bytes;
} recording;

static void note(recording *r, uint8_t sender, const void *message) {
    size_t size = protobuf_c_message_get_packed_size(message);
    km_buffer_append(&r->bytes, &sender, 1);
    km_buffer_append(&r->bytes, &(uint32_t){htole32((uint32_t)size)}, sizeof(uint32_t));
    protobuf_c_message_pack(message, km_buffer_grow(&r->bytes, size));
}

static void say(recording *r, const Kinemesh__ClientMessage *message, int answer_count) {
    note(r, CLIENT, message);
    test_send_message(&r->websocket, message);
    for (int i = 0; i < answer_count; i++) {
        const Kinemesh__ServerMessage *answer = test_next_message(&r->websocket);
        require(answer);
        if (answer->body_case == KINEMESH__SERVER_MESSAGE__BODY_REPLY &&
            answer->reply->result_case == KINEMESH__REPLY__RESULT_REFUSAL) {
            test_fail_at(__FILE__, __LINE__, "%s", answer->reply->refusal->reason);
        }
        note(r, SERVER, answer);
    }
}

#define VALUES(key, number)                                                                                  \
    .n_values = 1, .values = (Kinemesh__NamedValue *[]) {                                                    \
        TEST_MESSAGE(NamedValue, named_value, .name = (key), .value = (number))                              \
    }
#define ACTION(CASE, field, type, name, ...)                                                                 \
    TEST_COMMAND(.id = KINEMESH__COMMAND__ACTION_##CASE, .action_case = KINEMESH__COMMAND__ACTION_##CASE,    \
                 .field = TEST_MESSAGE(type, name, __VA_ARGS__))

static void steer(recording *r) {
    say(r, ACTION(MOTION, motion, PlayMotion, play_motion, .name = "move", VALUES("speed", 1.2f)), 1);
    say(r, ACTION(SET, set, SetParameters, set_parameters, VALUES("turn", 10)), 1);
    say(r, TEST_ADVANCE(4), 4);
    say(r, TEST_ACK(4), 0);
    say(r, ACTION(HEAD, head, Head, head, VALUES("heading", 90)), 1);
    say(r, ACTION(GO_TO, go_to, GoTo, go_to, .x = 1, .z = 2), 1);
    say(r,
        ACTION(PATH, path, FollowPath, follow_path, .n_points = 2,
               .points = (Kinemesh__FloorPoint *[]){TEST_MESSAGE(FloorPoint, floor_point, .z = 1),
                                                    TEST_MESSAGE(FloorPoint, floor_point, .z = 3)}),
        1);
    say(r,
        TEST_BODY(COMMANDS, Commands, commands, .id = 20, .n_commands = 1,
                  .commands =
                      (Kinemesh__Command *[]){
                          ACTION(MOTION, motion, PlayMotion, play_motion, .name = "hop")->command}),
        1);
    say(r,
        TEST_BODY(SET_VIEW, SetView, set_view, .id = 21,
                  .view =
                      TEST_MESSAGE(View, view, .stream = KINEMESH__STREAM__STREAM_BASIS, .inspected = true)),
        1);
    say(r, TEST_BODY(BUDGET, Budget, budget, .bytes_per_second = 100000), 0);
    say(r, TEST_BODY(PAUSE, Pause, pause, .paused = false), 0);
    say(r, TEST_BODY(RESYNC, Resync, resync, ), 0);
    say(r, TEST_ADVANCE(8), 4);
    say(r, TEST_ACK(8), 0);
}

static void plan_and_drive(recording *r) {
    say(r, TEST_BODY(FETCH_GRAPH, FetchGraph, fetch_graph, .id = 30), 1);
    say(r, TEST_BODY(FETCH_POSE, FetchPose, fetch_pose, .id = 31, .key = TEST_KEY_FRAME("slow", 2)), 1);
    say(r,
        TEST_FIND_PLAN(TEST_KEY_FRAME("slow", 0), TEST_KEY_FRAME("slow", 5), 2, 2, .id = 32,
                       TEST_PERFORMER(0)),
        1);
    char *take = jogger_text((jogger){1}, (jogger_file){0.1f, 30});
    say(r, TEST_BODY(SEND_TAKE, SendTake, send_take, .id = 33, .data = {strlen(take), (uint8_t *)take}), 1);
    free(take);
    say(r, TEST_BODY(DRIVE, Drive, drive, .id = 34), 1);
    km_skeleton pose = jogger_at((jogger){1}, 0);
    Kinemesh__Skeleton *skeleton =
        TEST_MESSAGE(Skeleton, skeleton, .n_joints = 3 * (size_t)KM_JOINT_COUNT, .joints = &pose.joints->x);
    say(r, TEST_BODY(DRIVE, Drive, drive, .id = 35, .n_samples = 1, .samples = &skeleton), 1);
    say(r,
        TEST_BODY(SEND_JOINTS, SendJoints, send_joints, .id = 36, .n_skeletons = 1, .skeletons = &skeleton,
                  .last = true),
        1);
    say(r, TEST_ADVANCE(10), 2);
}

void conversation_record(const test_server *server, const char *path) {
    recording r = {test_websocket_open(server)};
    say(&r,
        TEST_HELLO(.version = KINEMESH__VERSION__VERSION_CURRENT, .clock = KINEMESH__CLOCK__CLOCK_STEPPED,
                   .meshes = true),
        1);
    say(&r, TEST_SPAWN(.id = 1, .x = 1, .heading = 45, .label = "first"), 2);
    say(&r, TEST_PING(1.5), 1);
    steer(&r);
    plan_and_drive(&r);
    say(&r, TEST_BODY(REMOVE, Remove, remove, .id = 40), 1);
    say(&r, TEST_BODY(LEAVE, Leave, leave, ), 1);
    km_error error;
    assert_ok(km_file_write(path, r.bytes.bytes, r.bytes.size, &error), error);
    km_buffer_free(&r.bytes);
    test_websocket_close(&r.websocket);
}

static void expect_alike(const Kinemesh__ServerMessage *now, const Kinemesh__ServerMessage *then) {
    require(now && then);
    assert_int_equal(now->body_case, then->body_case);
    if (then->body_case == KINEMESH__SERVER_MESSAGE__BODY_REPLY) {
        assert_int_equal(now->reply->id, then->reply->id);
        assert_int_equal(now->reply->result_case, then->reply->result_case);
    } else if (then->body_case == KINEMESH__SERVER_MESSAGE__BODY_TICK) {
        require(now->tick->number == then->tick->number && now->tick->n_frames == then->tick->n_frames);
        const Kinemesh__Frame *frame = now->tick->frames[0], *old = then->tick->frames[0];
        assert_int_equal(frame->vertices.len > 0, old->vertices.len > 0);
        assert_between(1e-4 * hypot((double)(frame->x - old->x), (double)(frame->z - old->z)), 0, 0.1);
    } else if (then->body_case == KINEMESH__SERVER_MESSAGE__BODY_DESCRIPTION) {
        require(now->description->checksum == then->description->checksum);
        assert_int_equal(now->description->n_motions, then->description->n_motions);
        assert_int_equal(now->description->n_triangles, then->description->n_triangles);
    } else if (then->body_case == KINEMESH__SERVER_MESSAGE__BODY_ERROR) {
        assert_int_equal(now->error->code, then->error->code);
    }
}

unsigned conversation_replay(const test_server *server, const char *path) {
    km_mapped_file file;
    km_error error;
    assert_ok(km_file_map(path, &file, &error), error);
    test_websocket websocket = test_websocket_open(server);
    unsigned answers = 0;
    for (const uint8_t *at = file.bytes; at != file.bytes + file.size;) {
        uint32_t size;
        memcpy(&size, at + 1, sizeof size);
        size = le32toh(size);
        if (*at == CLIENT) {
            test_send_frame(&websocket, TEST_FINAL | TEST_BINARY, at + HEAD_SIZE, size);
        } else {
            Kinemesh__ServerMessage *then = kinemesh__server_message__unpack(NULL, size, at + HEAD_SIZE);
            expect_alike(test_next_message(&websocket), then);
            kinemesh__server_message__free_unpacked(then, NULL);
            answers++;
        }
        at += HEAD_SIZE + size;
    }
    test_websocket_close(&websocket);
    km_file_unmap(&file);
    return answers;
}
