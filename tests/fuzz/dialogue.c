// The server's message handler, with all that lies behind it: admission, requests, rooms, sessions and feeds.
//
// An input is a list of moves for three clients, of which two share a room: a byte for who does what, a byte
// of length, and that many bytes. This file stands in for the sockets and the other threads, and runs on one
// thread.
#include "server/dialogue.h"
#include "base/clock.h"
#include "server/stage.h"
#include "tests/fuzz/served.h"
#include "tests/fuzz/targets.h"
#include "tests/puppet/jogger.h"
#include "tests/server/websocket.h"

enum { CLIENTS = 3, ALONE = 2, MOST_MOVES = 64, MOST_TICKS = 200 };
typedef enum move { SEND, TICK, HANG_UP, RESUME, STALL, DRAIN, MOVES } move;

// A socket, and what its client has read.
struct lws {
    km_connection *connection;
    km_buffer incoming, snapshot;
    bool is_writeable, is_stalled, has_failed;
    uint32_t frames;
};

static struct {
    km_hub hub;
    km_bench bench;
    km_letters posted;
    struct lws clients[CLIENTS];
    int ticks;
} world;

static void read_message(struct lws *client) {
    Kinemesh__ServerMessage *message =
        kinemesh__server_message__unpack(NULL, client->incoming.size, client->incoming.bytes);
    require(message && !client->has_failed);
    client->has_failed = message->body_case == KINEMESH__SERVER_MESSAGE__BODY_ERROR;
    client->frames +=
        message->body_case == KINEMESH__SERVER_MESSAGE__BODY_TICK ? (uint32_t)message->tick->n_frames : 0;
    if (message->n_snapshots > 0) {
        client->snapshot.size = 0;
        km_buffer_append(&client->snapshot, message->snapshots[0]->data.data,
                         message->snapshots[0]->data.len);
    }
    kinemesh__server_message__free_unpacked(message, NULL);
    client->incoming.size = 0;
}

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name, readability-non-const-parameter)
int lws_write(struct lws *client, unsigned char *bytes, size_t size, enum lws_write_protocol flags) {
    km_buffer_append(&client->incoming, bytes, size);
    if (!(flags & LWS_WRITE_NO_FIN)) {
        read_message(client);
    }
    return (int)size;
}

int lws_partial_buffered(struct lws *client) {
    return client->is_stalled;
}

int lws_callback_on_writable(struct lws *client) {
    client->is_writeable = true;
    return 0;
}

int lws_rx_flow_control(struct lws *client, int enable) {
    (void)client, (void)enable;
    return 0;
}

void lws_set_timer_usecs(struct lws *client, lws_usec_t microseconds) {
}

void lws_set_timeout(struct lws *client, enum pending_timeout reason, int seconds) {
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name, readability-non-const-parameter)

void km_worker_post(km_worker *worker, km_letter *letter) {
    (void)worker;
    km_letters_push(&world.posted, letter);
}

km_worker_counts km_worker_count(const km_worker *worker) {
    (void)worker;
    return (km_worker_counts){0};
}

void km_planners_post(km_planners *planners, km_server_errand *errand) {
    (void)planners;
    if (errand->letter.kind == KM_LETTER_PLAN) {
        ((km_plan_job *)errand)->request.deadline = 0.002;
    }
    errand->status = errand->run(errand);
    km_letters_push(&world.bench.finished, &errand->letter);
}

static double now(void) {
    return km_calendar_seconds() + world.ticks / 30.0;
}

// Returns whether there was anything to do.
static bool deliver(void) {
    bool is_busy = world.posted.first || world.bench.finished.first;
    for (km_letter *letter; (letter = km_letters_pop(&world.posted));) {
        km_stage *stage = letter->viewer->stage;
        km_stage_take(stage, letter, now(), &world.bench);
        if (!stage->viewers) {
            free(stage);
        }
    }
    for (km_letter *letter; (letter = km_letters_pop(&world.bench.finished));) {
        km_dialogue_take_back(letter);
    }
    for (struct lws *client = world.clients; client != world.clients + CLIENTS; client++) {
        if (client->connection && client->is_writeable && !client->is_stalled) {
            client->is_writeable = false;
            is_busy = km_connection_write(client->connection);
        }
    }
    return is_busy;
}

static void settle(void) {
    while (deliver()) {
    }
}

static void hang_up(struct lws *client) {
    if (client->connection) {
        km_connection_close(client->connection);
    }
    km_buffer_free(&client->incoming);
    *client = (struct lws){.snapshot = client->snapshot, .frames = client->frames};
}

static void tick(const struct lws *client, size_t count) {
    settle();
    const km_viewer *viewer = client->connection ? client->connection->viewer : NULL;
    for (size_t i = 0; viewer && !viewer->terms.stepped && viewer->stage->session.fps > 0 && i < count &&
                       world.ticks < MOST_TICKS;
         i++) {
        world.ticks++;
        km_stage_tick(viewer->stage, now(), i % 8 == 7, &world.bench);
        settle();
    }
}

static void send_bytes(struct lws *client, const uint8_t *bytes, size_t size) {
    if (!client->connection) {
        client->connection = km_connection_open(&world.hub, client,
                                                client == &world.clients[ALONE] ? NULL : km_format("hall"));
    }
    if (!client->connection->failure) {
        km_dialogue_hear(client->connection, bytes, size);
    }
}

// With the snapshot that any of the clients holds, which no mutation could forge.
static void resume(struct lws *client, const struct lws *holder) {
    Kinemesh__Spawn spawn = KINEMESH__SPAWN__INIT;
    spawn.snapshot = (ProtobufCBinaryData){holder->snapshot.size, holder->snapshot.bytes};
    Kinemesh__ClientMessage message = KINEMESH__CLIENT_MESSAGE__INIT;
    message.body_case = KINEMESH__CLIENT_MESSAGE__BODY_SPAWN;
    message.spawn = &spawn;
    uint8_t bytes[KM_MAX_MESSAGE_BYTES];
    send_bytes(client, bytes, kinemesh__client_message__pack(&message, bytes));
}

static void make_move(uint8_t code, const uint8_t *bytes, size_t size) {
    struct lws *client = &world.clients[code % CLIENTS];
    move kind = (move)(code / CLIENTS % MOVES);
    if (kind == SEND) {
        send_bytes(client, bytes, size);
    } else if (kind == TICK) {
        tick(client, size ? bytes[0] : 0);
    } else if (kind == HANG_UP) {
        hang_up(client);
    } else if (kind == RESUME) {
        resume(client, &world.clients[size % CLIENTS]);
    } else if (kind == STALL) {
        client->is_stalled = !client->is_stalled;
    } else if (client->connection) {
        km_dialogue_ask_to_move(client->connection);
    }
}

static void open_world(void) {
    static km_worker *workers[1];
    memset(&world, 0, sizeof world);
    world.hub.options = (km_server_options){.keys = *fuzz_keys(),
                                            .planner_count = 1,
                                            .guests = KM_ROLE_PLAYER,
                                            .max_sessions = CLIENTS,
                                            .max_characters = 6,
                                            .max_session_characters = 4,
                                            .max_command_rate = 5000,
                                            .snapshot_seconds = 300,
                                            .log.least = KM_LOG_ERROR};
    world.hub.catalog = fuzz_catalog();
    world.hub.workers = workers;
    world.hub.worker_count = 1;
    world.hub.capacity = km_capacity_create(1, 1);
}

// True if every client was sent a frame.
static bool close_world(void) {
    bool all_saw = true;
    for (struct lws *client = world.clients; client != world.clients + CLIENTS; client++) {
        all_saw &= client->frames > 0;
        hang_up(client);
        km_buffer_free(&client->snapshot);
    }
    settle();
    const km_hub *hub = &world.hub;
    require(hub->counts.connections + hub->counts.sessions + hub->counts.rooms + hub->catalog->users == 0);
    require(hub->counts.uploaded_bytes == 0 && km_hub_count_instances(hub, NULL) == 0 &&
            hub->capacity.stepped_sessions == 0);
    free(hub->capacity.workers);
    km_feed_scratch_free(&world.bench.scratch);
    return all_saw;
}

static bool dialogue_accepts(const uint8_t *bytes, size_t size) {
    open_world();
    for (size_t at = 0, moves = 0; at + 2 <= size && moves < MOST_MOVES; moves++) {
        size_t length = KM_MIN(bytes[at + 1], size - at - 2);
        make_move(bytes[at], bytes + at + 2, length);
        at += 2 + length;
    }
    return close_world();
}

#define MOVE(client, kind, text)                                                                             \
    { (client) + CLIENTS *(kind), sizeof(text) - 1, text }

static void add_message(km_buffer *seed, const Kinemesh__ClientMessage *message) {
    size_t size = kinemesh__client_message__get_packed_size(message);
    km_buffer_append(seed, (uint8_t[]){0, (uint8_t)size}, 2);
    kinemesh__client_message__pack(message, km_buffer_grow(seed, size));
}

// For the first client.
static void add_mocap(km_buffer *seed) {
    km_skeleton pose = jogger_at((jogger){1}, 0);
    Kinemesh__Skeleton *skeleton =
        TEST_MESSAGE(Skeleton, skeleton, .n_joints = 3 * (size_t)KM_JOINT_COUNT, .joints = &pose.joints->x);
    add_message(seed, TEST_BODY(SEND_TAKE, SendTake, send_take, .data = {4, (uint8_t *)"ROOT"}));
    add_message(seed, TEST_BODY(DRIVE, Drive, drive, .n_names = 1, .names = (char *[]){"head=a"}));
    add_message(seed,
                TEST_BODY(DRIVE, Drive, drive, .n_samples = 1, .samples = &skeleton, .lookahead_ms = 70));
    km_buffer_append(seed, (uint8_t[]){CLIENTS * TICK, 1, 1}, 3);
    for (int i = 1; i < 3; i++) {
        skeleton->time = i;
        add_message(
            seed, TEST_BODY(SEND_JOINTS, SendJoints, send_joints, .n_skeletons = 1, .skeletons = &skeleton));
    }
    km_buffer_append(seed, (uint8_t[]){CLIENTS * TICK, 1, 3}, 3);
}

static km_buffer dialogue_seed(void) {
    static const struct {
        uint8_t code, size;
        const char *bytes;
    } moves[] = {
        MOVE(0, SEND, "\x0a\x04\x08\x01\x38\x01"),                         // Hello, with snapshots.
        MOVE(1, SEND, "\x0a\x0a\x08\x01\x28\x01\x38\x01\x42\x02\x10\x01"), // Also checked, and with a view.
        MOVE(ALONE, SEND, "\x0a\x04\x08\x01\x10\x01"),                     // Stepped.
        MOVE(0, SEND, "\x12\x05\x08\x01\x42\x01!"),                        // Spawn, with a label.
        MOVE(ALONE, SEND, "\x12\x06\x1a\x04\x08\x01\x30\x01"),             // On the basis stream.
        MOVE(ALONE, SEND, "\x1a\x10\x19\0\0\0\0\0\0\xc0\x3f\x22\x05\x0a\x03hop"), // A timed command.
        MOVE(ALONE, SEND, "\x32\x02\x08\x08"),                                    // Advance.
        MOVE(0, TICK, "\x03"),
        MOVE(0, SEND, "\x1a\x10\x32\x0e\x0a\x05\x15\0\0\x80\x3f\x0a\x05\x0d\0\0\0\x40"), // A path.
        MOVE(0, SEND, "\x3a\x0d\x12\x07\x3a\x05\x0d\0\0\x80\x3f\x12\x02\x4a\0"),         // Commands.
        MOVE(1, SEND, "\x4a\x06\x1a\x04\x18\x40\x20\x02"),                               // SetView.
        MOVE(1, SEND, "\x52\x02\x08\x40"),                                               // Budget.
        MOVE(0, SEND, "\x22\x02\x08\x01"),                                               // Ack.
        MOVE(0, SEND, "\x2a\0"),                                                         // Ping.
        MOVE(0, SEND, "\x62\0"),                                                         // Pause.
        MOVE(0, SEND, "\x6a\0"),                                                         // Resync.
        MOVE(0, SEND, "\x5a\x03\x12\x01!"),                                              // FetchBasis.
        MOVE(1, SEND, "\x8a\x01\0"),                                                     // FetchGraph.
        MOVE(1, SEND, "\x92\x01\x08\x1a\x06\x0a\x04slow"),                               // FetchPose.
        MOVE(0, SEND,
             "\x82\x01\x1e\x1a\x06\x0a\x04slow\x1a\x08\x0a\x04slow\x10\x07\x25\0\0\0\x40\x2d\0\0\0\x40\x38"
             "\0"), // FindPlan.
        MOVE(0, STALL, ""),
        MOVE(0, TICK, "\x49"),
        MOVE(0, STALL, ""),
        MOVE(1, RESUME, ""),
        MOVE(0, DRAIN, ""),
        MOVE(0, SEND, "\x72\0"), // Leave.
        MOVE(1, TICK, "\x02"),
        MOVE(0, HANG_UP, ""),
        MOVE(1, SEND, "\x42\0"), // Remove.
        MOVE(1, TICK, "\x02"),
    };
    km_buffer bytes = {0};
    for (size_t i = 0; i < KM_COUNT_OF(moves); i++) {
        km_buffer_append(&bytes, (uint8_t[]){moves[i].code, moves[i].size}, 2);
        km_buffer_append(&bytes, moves[i].bytes, moves[i].size);
        if (moves[i].code == CLIENTS * TICK && moves[i].bytes[0] == 3) {
            add_mocap(&bytes);
        }
    }
    return bytes;
}

const fuzz_target fuzz_dialogue_targets[] = {{"dialogue", dialogue_seed, dialogue_accepts}, {0}};
