// The mesh stream from a real server, held to a player of the test's own.
#include "base/random.h"
#include "formats/mesh_file.h"
#include "tests/puppet/clay.h"
#include "tests/puppet/stage.h"
#include "tests/server/guest.h"

#include <openssl/sha.h>

enum { MOST_PIECES = 512, MOST_INSTANCES = 64, HEAVY_SIDE = 256 };

static test_server server;
static km_character *clay;

// Two frames, each with an image that no compression shrinks.
static void build_heavy(void) {
    static uint8_t image[20 + 3 * HEAVY_SIDE * HEAVY_SIDE];
    km_random random = {1};
    for (int frame = 0; frame < 2; frame++) {
        for (size_t i =
                 (size_t)snprintf((char *)image, sizeof image, "P6 %d %d 255\n", HEAVY_SIDE, HEAVY_SIDE);
             i < sizeof image; i++) {
            image[i] = (uint8_t)km_random_below(&random, 256);
        }
        test_write(frame ? "heavy/1.png" : "heavy/0.png", image, sizeof image);
        test_write_text(frame ? "heavy/1.obj" : "heavy/0.obj",
                        "v 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nvt 1 0\nvt 0 1\nf 1/1 2/2 3/3\n");
    }
    km_character_close(
        test_build(test_write_text("heavy.yaml", "aligned: false\nclips: {a: heavy}\n"), "heavy.kmc"));
}

static int start(void **state) {
    (void)state;
    clay = test_build(clay_write_walker("clay", CLAY_TEXTURE, ""), "clay.kmc");
    build_heavy();
    km_character_close(puppet_build("puppet", 2, &(puppet_clip){"idle", 0.2f}, 1, "fps: 60\n"));
    server = test_serve(test_path("clay.kmc"), test_path("puppet.kmc"), test_path("heavy.kmc"), "--key-file",
                        test_key_file(), "--guests", "player");
    return 0;
}

static int stop(void **state) {
    (void)state;
    test_server_stop(&server);
    km_character_close(clay);
    return 0;
}

// A client that keeps to docs/mesh-stream.md, and fails the test if a piece is not where that says.
typedef struct viewer {
    test_websocket websocket;
    uint64_t ticks, hashes[MOST_PIECES], kept_bytes, data_bytes, frames[MOST_INSTANCES];
    bool is_kept[MOST_PIECES];
    uint32_t last[MOST_INSTANCES][2];
    uint32_t interval;
} viewer;

static uint64_t hash_of(const uint8_t *bytes, size_t size) {
    uint64_t digest[SHA256_DIGEST_LENGTH / 8];
    SHA256(bytes, size, (uint8_t *)digest);
    return __builtin_bswap64(digest[0]);
}

static void take_piece(viewer *v, const Kinemesh__Piece *piece, uint32_t *last) {
    require(piece && piece->id > 0 && piece->id < MOST_PIECES);
    require((piece->data.len == 0) == (v->is_kept[piece->id] || piece->id == *last));
    if (piece->data.len > 0) {
        v->hashes[piece->id] = hash_of(piece->data.data, piece->data.len);
        v->is_kept[piece->id] = piece->keep;
        v->kept_bytes += piece->keep ? piece->data.len : 0;
        v->data_bytes += piece->data.len;
    }
    *last = piece->id;
}

static const Kinemesh__ServerMessage *listen_to(viewer *v) {
    const Kinemesh__ServerMessage *message = test_next_message(&v->websocket);
    require(message && message->body_case != KINEMESH__SERVER_MESSAGE__BODY_ERROR);
    if (message->body_case == KINEMESH__SERVER_MESSAGE__BODY_TICK) {
        for (size_t i = 0; i < message->tick->n_frames; i++) {
            const Kinemesh__Frame *frame = message->tick->frames[i];
            require(frame->instance < MOST_INSTANCES);
            v->frames[frame->instance]++;
            v->interval = frame->view ? frame->view->interval : v->interval;
            if (frame->mesh) {
                require(frame->mesh->n_parts == 1 && frame->vertices.len == 0);
                take_piece(v, frame->mesh->geometry, &v->last[frame->instance][0]);
                take_piece(v, frame->mesh->parts[0]->image, &v->last[frame->instance][1]);
            }
        }
        test_send_message(&v->websocket, TEST_ACK(++v->ticks));
    }
    return message;
}

#define listen_until(v, condition)                                                                           \
    for (int heard = 0; !(condition); listen_to(v))                                                          \
    require(++heard < 30 * TEST_PATIENCE_SECONDS)

static const Kinemesh__Reply *ask(viewer *v, const Kinemesh__ClientMessage *request) {
    test_send_message(&v->websocket, request);
    listen_to(v);
    listen_until(v, v->websocket.message->body_case == KINEMESH__SERVER_MESSAGE__BODY_REPLY);
    return v->websocket.message->reply;
}

static viewer greet(const char *target, const Kinemesh__ClientMessage *hello) {
    viewer v = {test_websocket_open_at(&server, target)};
    hello->hello->version = hello->hello->meshes = 1;
    test_send_message(&v.websocket, hello);
    assert_int_equal(test_expect(&v.websocket, WELCOME, welcome)->n_characters, 3);
    return v;
}

static const Kinemesh__Spawned *spawn(viewer *v, char *name) {
    const Kinemesh__Reply *reply = ask(v, TEST_SPAWN(.character = name));
    require(reply->result_case == KINEMESH__REPLY__RESULT_SPAWNED);
    return reply->spawned;
}

static const Kinemesh__Frame *step(viewer *v) {
    test_send_message(&v->websocket, TEST_ADVANCE(v->ticks + 1));
    require(listen_to(v)->body_case == KINEMESH__SERVER_MESSAGE__BODY_TICK);
    return v->websocket.message->tick->frames[0];
}

static void expect_mesh(const viewer *v, const Kinemesh__Mesh *message, const km_pose *pose) {
    km_pose_mesh mesh = km_pose_mesh_of(clay, pose);
    km_piece geometry = km_character_piece(clay, mesh.geometry),
             image = km_character_piece(clay, mesh.parts->image);
    const Kinemesh__Piece *sent = message->parts[0]->image;
    require(v->hashes[message->geometry->id] == hash_of(geometry.bytes, geometry.size));
    require(v->hashes[sent->id] == hash_of(image.bytes, image.size));
    require(message->parts[0]->triangle_count == mesh.parts->triangle_count);
    if (sent->data.len > 0) {
        char start[17] = "";
        assert_string_equal(sent->media_type, "image/png");
        require(strlen(sent->hash) == 64 &&
                strtoull(strncat(start, sent->hash, 16), NULL, 16) == v->hashes[sent->id]);
    }
}

TEST(a_client_gets_the_players_meshes_whatever_it_can_keep) {
    const uint32_t stores[] = {0, 40000, 1 << 26};
    uint64_t bytes[KM_COUNT_OF(stores)];
    for (size_t i = 0; i < KM_COUNT_OF(stores); i++) {
        viewer v =
            greet("/stream", TEST_HELLO(.clock = KINEMESH__CLOCK__CLOCK_STEPPED, .mesh_store = stores[i]));
        spawn(&v, "clay");
        stage twin = stage_open(clay);
        for (int tick = 0; tick < 240; tick++) {
            const Kinemesh__Frame *frame = step(&v);
            expect_mesh(&v, frame->mesh, &twin.step.pose);
            assert_near(1e-4 * (double)frame->x, twin.step.pose.placement.x, 1e-4);
            require(frame->heading == twin.step.pose.placement.heading);
            if (tick == 20) {
                ask(&v, TEST_GO_TO(0, 5, 9));
                stage_do(&twin, "goto 5,9");
            }
            stage_step(&twin);
        }
        require(v.kept_bytes <= stores[i] && (v.kept_bytes > 0) == (i > 0));
        bytes[i] = v.data_bytes;
        test_websocket_close(&v.websocket);
    }
    require(bytes[1] < bytes[0] && 3 * bytes[2] < bytes[0]);
}

TEST(a_frame_that_is_shown_again_is_not_sent_again_until_a_resync) {
    viewer v = greet("/stream", TEST_HELLO(.clock = KINEMESH__CLOCK__CLOCK_STEPPED, .mesh_store = 1 << 20));
    spawn(&v, "clay");
    spawn(&v, "puppet"); // Its clock is twice as fast.
    int sent = 0;
    for (int tick = 0; tick < 20; tick++) {
        sent += step(&v)->mesh->geometry->data.len > 0;
    }
    assert_int_equal(sent, 10);
    step(&v);
    test_send_message(&v.websocket, TEST_BODY(RESYNC, Resync, resync));
    ask(&v,
        TEST_BODY(SET_VIEW, SetView, set_view,
                  .view = TEST_MESSAGE(View, view, .stream = KINEMESH__STREAM__STREAM_BASIS, .level = 2)));
    memset(v.is_kept, 0, sizeof v.is_kept);
    memset(v.last, 0, sizeof v.last);
    const Kinemesh__Frame *frame = step(&v);
    require(frame->state && frame->view->stream == KINEMESH__STREAM__STREAM_MESH && frame->view->level == 0);
    require(frame->mesh->geometry->keep);
    for (int tick = 0; tick < 30; tick++) {
        step(&v);
    }
    test_websocket_close(&v.websocket);
}

TEST(a_client_that_stalls_misses_frames_and_a_budget_lengthens_the_interval) {
    static const char SKIPPED[] = "kinemesh_ticks_total{result=\"no_credit\"}";
    viewer v = greet("/stream", TEST_HELLO(.window = 2));
    spawn(&v, "clay");
    listen_until(&v, v.ticks == 3);
    test_await_metric(&server, SKIPPED, test_metric(&server, SKIPPED) + 10, INFINITY);
    listen_until(&v, v.ticks == 8);
    require(v.websocket.message->tick->number > 10);
    test_send_message(&v.websocket, TEST_BODY(BUDGET, Budget, budget, .bytes_per_second = 20000));
    listen_until(&v, v.interval >= 5);
    test_websocket_close(&v.websocket);
}

TEST(a_crowd_too_heavy_for_one_tick_takes_turns) {
    viewer v = greet("/stream", TEST_HELLO(.fixed_views = true, .window = 1));
    test_send_message(&v.websocket, TEST_BODY(PAUSE, Pause, pause, .paused = true));
    for (int i = 0; i < 50; i++) {
        spawn(&v, "heavy");
    }
    test_send_message(&v.websocket, TEST_BODY(PAUSE, Pause, pause, .paused = false));
    for (uint64_t before = v.data_bytes; v.ticks < 9; before = v.data_bytes) {
        listen_to(&v);
        assert_between((double)(v.data_bytes - before), 0, 4.5e6); // All at once would be 11 MB.
    }
    for (int i = 0; i < 50; i++) {
        require(v.frames[i] >= 3);
    }
    test_websocket_close(&v.websocket);
}

TEST(a_room_shows_it_only_to_those_who_take_meshes) {
    viewer owner = greet("/stream?room=hall", TEST_HELLO(.fixed_views = true));
    viewer other = greet("/stream?room=hall", TEST_HELLO(.fixed_views = true, .mesh_store = 1 << 20));
    test_guest old = test_enter(&server, "hall", NULL);
    assert_int_equal(old.websocket.message->welcome->n_characters, 1);
    spawn(&owner, "clay");
    spawn(&owner, "clay");
    test_ask_in_vain(&old, TEST_SPAWN(.character = "clay"), "does not take the mesh stream");
    test_ask_in_vain(&old,
                     TEST_SPAWN(.character = "puppet",
                                .view = TEST_MESSAGE(View, view, .stream = KINEMESH__STREAM__STREAM_MESH)),
                     "no mesh stream");
    assert_int_equal(test_spawn(&old, TEST_SPAWN(.character = "puppet"))->instance, 2);
    listen_until(&other, other.frames[1] > 40 && other.frames[2] > 0);
    test_listen_until(&old, old.figures[2].frames > 10);
    require(!old.figures[0].is_here && other.data_bytes == other.kept_bytes);
    test_websocket_close(&owner.websocket);
    test_websocket_close(&other.websocket);
    test_websocket_close(&old.websocket);
}

static test_guest enter_with_meshes(void) {
    test_guest guest = {test_websocket_open(&server)};
    test_send_message(&guest.websocket, TEST_HELLO(.version = 1, .snapshots = true, .meshes = true));
    require(test_expect(&guest.websocket, WELCOME, welcome));
    return guest;
}

TEST(it_resumes_from_a_snapshot_and_finishes_its_way) {
    test_guest first = enter_with_meshes();
    test_spawn(&first, TEST_SPAWN(.id = 1));
    test_ask(&first, TEST_GO_TO(0, 0, 2));
    test_listen_until(&first, first.figures[0].z > 0.3);
    test_websocket_close(&first.websocket);
    test_guest second = enter_with_meshes();
    require(test_resume(&second, &first.figures[0].snapshot)->resumed);
    test_listen_until(&second, second.figures[0].has_finished_path);
    assert_near(second.figures[0].z, 2, 0.1);
    test_websocket_close(&second.websocket);
}

TEST(key_frames_can_be_fetched_and_a_plan_played) {
    viewer v = greet("/stream", TEST_HELLO(.clock = KINEMESH__CLOCK__CLOCK_STEPPED));
    spawn(&v, "clay");
    Kinemesh__KeyFrame *keys[] = {TEST_MESSAGE(KeyFrame, key_frame, "walk", 9),
                                  TEST_MESSAGE(KeyFrame, key_frame, "wave", 12)};
    const Kinemesh__Reply *reply = ask(&v, TEST_BODY(FETCH_POSE, FetchPose, fetch_pose, .key = keys[1]));
    require(reply->result_case == KINEMESH__REPLY__RESULT_MESH && reply->mesh->parts[0]->image->data.len > 0);
    uint64_t key = hash_of(reply->mesh->geometry->data.data, reply->mesh->geometry->data.len);
    reply = ask(&v, TEST_BODY(FIND_PLAN, FindPlan, find_plan, .n_keys = 2, .keys = keys,
                              .performer_case = KINEMESH__FIND_PLAN__PERFORMER_INSTANCE));
    require(reply->result_case == KINEMESH__REPLY__RESULT_PLAN);
    const Kinemesh__Frame *frame;
    do {
        frame = step(&v);
        require(v.ticks < 300);
    } while (frame->n_events == 0 ||
             frame->events[frame->n_events - 1]->kind != KINEMESH__EVENT_KIND__EVENT_KIND_PLAN_FINISHED);
    require(v.hashes[frame->mesh->geometry->id] == key);
    test_websocket_close(&v.websocket);
}

TEST(record_writes_what_play_writes) {
    const char *script = test_write_text("script.txt", "0.2 motion run\n2 end\n");
    test_process process = test_kinemesh("record", server.url, "--character", "clay", "--script", script,
                                         "-o", test_path("recorded/%d.obj"));
    test_expect_status(&process, 0);
    process =
        test_kinemesh("play", test_path("clay.kmc"), "--script", script, "-o", test_path("played/%d.obj"));
    test_expect_status(&process, 0);
    km_mesh a, b;
    require(km_mesh_read_with_materials(test_path("recorded/59.obj"), NULL, &a, NULL) == KM_OK);
    require(km_mesh_read_with_materials(test_path("played/59.obj"), NULL, &b, NULL) == KM_OK);
    require(a.vertex_count == b.vertex_count && a.image_count == 1 && a.positions->z > 2);
    assert_memory_equal(a.images->bytes, b.images->bytes, b.images->size);
    assert_memory_equal(a.uvs, b.uvs, 2 * sizeof(float) * b.uv_count);
    for (uint32_t v = 0; v < a.vertex_count; v++) {
        assert_near(km_distance(a.positions[v], b.positions[v]), 0, 1e-4);
    }
    km_mesh_free(&a);
    km_mesh_free(&b);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_client_gets_the_players_meshes_whatever_it_can_keep),
        cmocka_unit_test(a_frame_that_is_shown_again_is_not_sent_again_until_a_resync),
        cmocka_unit_test(a_client_that_stalls_misses_frames_and_a_budget_lengthens_the_interval),
        cmocka_unit_test(a_crowd_too_heavy_for_one_tick_takes_turns),
        cmocka_unit_test(a_room_shows_it_only_to_those_who_take_meshes),
        cmocka_unit_test(it_resumes_from_a_snapshot_and_finishes_its_way),
        cmocka_unit_test(key_frames_can_be_fetched_and_a_plan_played),
        cmocka_unit_test(record_writes_what_play_writes),
    };
    return cmocka_run_group_tests(tests, start, stop);
}
