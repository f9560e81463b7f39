// record_cases FOLDER
// Records the conformance suite from a real server. README.md, beside this file, gives the format. Every
// whole frame is held to a player in this process before it is written down.
#include "base/file.h"
#include "clients/c/replica.h"
#include "proto/check.h"
#include "tests/puppet/puppet.h"
#include "tests/server/twin.h"
#include "tests/server/websocket.h"

#include <jansson.h>
#include <openssl/evp.h>
#include <zlib.h>

enum { INSTANCES = 2, SAMPLE_GAP = 16 };

#define VERTEX KINEMESH__STREAM__STREAM_VERTEX
#define BASIS KINEMESH__STREAM__STREAM_BASIS

// The first four leave the check broken. The others spoil instance 0's frame under a good check.
typedef enum harm {
    CUT_IN_HALF,
    CUT_BY_ONE,
    FLIP_MIDDLE,
    FLIP_CHECK,
    SHORTEN,
    LENGTHEN,
    EMPTY,
    SKIP_SEQUENCE,
    NEW_FLAG,
    NO_HEADING,
    NEW_FIELD,
    NONE
} harm;

static const char *folder;
static test_server server;
static km_character *figure;
static km_asset asset;

typedef struct take {
    test_websocket websocket;
    uint64_t ticks;
    test_twin twins[INSTANCES];
    km_replica replicas[INSTANCES]; // They get every frame whole.
    bool is_lost[INSTANCES];        // A client has no use for its frames.
    json_t *steps;
} take;

static void write_file(const char *name, const void *bytes, size_t size) {
    char *path = km_format("%s/%s", folder, name);
    km_error error;
    assert_ok(km_file_write(path, bytes, size, &error), error);
    free(path);
}

static km_buffer pack_checked(const Kinemesh__ServerMessage *message, bool with_new_field) {
    Kinemesh__ServerMessage copy = *message;
    copy.check = 0;
    km_buffer bytes = {0};
    kinemesh__server_message__pack(&copy,
                                   km_buffer_grow(&bytes, kinemesh__server_message__get_packed_size(&copy)));
    km_buffer_append(&bytes, "\xa2\x06\x03new", with_new_field ? 6 : 0); // Field 100.
    km_buffer_grow(&bytes, KM_CHECK_SIZE);
    km_check_append(bytes.bytes, bytes.size - KM_CHECK_SIZE);
    return bytes;
}

static void record_character(void) {
    static test_websocket websocket; // Its last message is the asset's.
    websocket = test_greet(&server, true, 0);
    test_send_message(&websocket, TEST_SPAWN(.id = 1));
    km_error error;
    assert_ok(km_asset_open(test_expect(&websocket, DESCRIPTION, description), &asset, &error), error);
    km_buffer bytes = pack_checked(websocket.message, false);
    write_file("figure.description", bytes.bytes, bytes.size);
    km_buffer_free(&bytes);
    const km_character_info *info = km_character_describe(figure);
    write_file("figure.basis", info->basis, info->basis_size);
    assert_ok(km_basis_open(info->basis, info->basis_size, info->point_count, &asset.basis, &error), error);
}

static void await_reply(take *t) {
    while (test_next_message(&t->websocket)->body_case != KINEMESH__SERVER_MESSAGE__BODY_REPLY) {
    }
    require(t->websocket.message->reply->result_case != KINEMESH__REPLY__RESULT_REFUSAL);
}

static void command(take *t, uint32_t instance, km_command order) {
    km_wire_command wire;
    km_command_to_wire(&order, &wire);
    wire.message.instance = instance;
    test_send_message(&t->websocket, TEST_MESSAGE(ClientMessage, client_message,
                                                  .body_case = KINEMESH__CLIENT_MESSAGE__BODY_COMMAND,
                                                  .command = &wire.message));
    await_reply(t);
    test_twin_command(&t->twins[instance], &order);
}

#define VIEW(...) TEST_MESSAGE(View, view, __VA_ARGS__)

static void set_view(take *t, uint32_t instance, Kinemesh__View *view) {
    test_send_message(&t->websocket,
                      TEST_BODY(SET_VIEW, SetView, set_view, .instance = instance, .view = view));
    await_reply(t);
}

static take *begin(Kinemesh__View *first, Kinemesh__View *second) {
    take *t = KM_NEW(take, 1);
    t->websocket = test_greet(&server, true, 0);
    t->steps = json_array();
    for (uint32_t i = 0; i < INSTANCES; i++) {
        km_placement place = i ? (km_placement){-700.5, 3, 175} : (km_placement){0};
        test_send_message(&t->websocket, TEST_SPAWN(.view = i ? second : first, .x = (float)place.x,
                                                    .z = (float)place.z, .heading = place.heading));
        await_reply(t);
        t->twins[i] = test_twin_open(figure);
        km_player_start_at(&t->twins[i].player, figure, place);
        t->replicas[i].asset = &asset;
        command(t, i,
                (km_command){.motion = "move", .value_count = 2, .values = {{"speed", 1.4f}, {"turn", 30}}});
    }
    return t;
}

static void hold_to_twin(test_twin *twin, const km_replica *replica, const int16_t *points, uint32_t count) {
    test_twin_blend(twin);
    double squares = 0,
           usual = 0.0015 * KM_MAX(replica->view.precision, KM_NORMAL_PRECISION) / KM_NORMAL_PRECISION;
    for (size_t i = 0; i < 3 * (size_t)count; i++) {
        size_t at = i % 3 * asset.info.point_stride + i / 3;
        squares += pow((points[at] - twin->points[at]) * (double)asset.info.point_unit, 2);
    }
    assert_between(sqrt(squares / count), 0, 2 * usual);
}

static json_t *follow(take *t, const Kinemesh__Frame *frame) {
    km_replica *replica = &t->replicas[frame->instance];
    km_error error;
    assert_ok(km_replica_apply(replica, NULL, frame, &error), error);
    const km_shape *shape = km_replica_latest(replica);
    size_t stride = asset.info.point_stride;
    uint32_t count = shape->level ? shape->level->point_count : asset.info.point_count;
    int16_t *points = KM_NEW(int16_t, 3 * stride);
    shape->basis ? km_basis_expand(asset.basis, shape->coefficients, points)
                 : (void)memcpy(points, shape->points, 3 * stride * sizeof *points);
    hold_to_twin(&t->twins[frame->instance], replica, points, count);

    json_t *samples = json_array();
    uLong crc = 0;
    for (size_t i = 0; i < 3 * (size_t)count; i++) {
        int16_t value = points[i % 3 * stride + i / 3];
        crc = crc32(crc, (uint8_t[]){(uint8_t)value, (uint8_t)((uint16_t)value >> 8)}, 2);
        if (i / 3 % SAMPLE_GAP == 0) {
            json_array_append_new(samples, json_integer(value));
        }
    }
    free(points);
    json_t *expected =
        json_pack("{si sI sI sf si so sI}", "instance", frame->instance, "x", (json_int_t)frame->x, "z",
                  (json_int_t)frame->z, "heading", (double)frame->heading, "point_count", count, "points",
                  samples, "crc", (json_int_t)crc);
    json_object_del(expected, shape->basis ? "crc" : "points");
    return expected;
}

static km_buffer spoil(const Kinemesh__ServerMessage *message, harm kind) {
    Kinemesh__Frame *frame = message->tick->frames[0], whole = *frame;
    ProtobufCBinaryData *payload = frame->vertices.len ? &frame->vertices : &frame->coefficients;
    uint8_t *copy = payload->data = memcpy(KM_NEW(uint8_t, payload->len + 2), payload->data, payload->len);
    payload->len = kind == EMPTY ? 0 : payload->len + (kind == LENGTHEN) - (kind == SHORTEN);
    copy[0] |= kind == NEW_FLAG ? 0x40 : 0;
    copy[1] += kind == SKIP_SEQUENCE;
    frame->heading = kind == NO_HEADING ? NAN : frame->heading;
    km_buffer bytes = pack_checked(message, kind == NEW_FIELD);
    *frame = whole;
    free(copy);
    bytes.bytes[bytes.size / 2] ^= kind == FLIP_MIDDLE ? 0x10 : 0;
    bytes.bytes[bytes.size - 1] ^= kind == FLIP_CHECK;
    bytes.size -= kind == CUT_IN_HALF ? bytes.size / 2 : kind == CUT_BY_ONE;
    return bytes;
}

static void step(take *t, harm kind) {
    test_send_message(&t->websocket, TEST_ACK(t->ticks));
    test_send_message(&t->websocket, TEST_ADVANCE(++t->ticks));
    const Kinemesh__Tick *tick = test_expect(&t->websocket, TICK, tick);
    for (int i = 0; i < INSTANCES; i++) {
        test_twin_step(&t->twins[i]);
        t->is_lost[i] |= kind < SHORTEN || (i == 0 && kind < NEW_FIELD);
    }
    json_t *frames = json_array();
    for (size_t i = 0; i < tick->n_frames; i++) {
        json_t *expected = follow(t, tick->frames[i]);
        t->is_lost[tick->frames[i]->instance] ? json_decref(expected)
                                              : (void)json_array_append_new(frames, expected);
    }
    km_buffer bytes =
        tick->n_frames ? spoil(t->websocket.message, kind) : pack_checked(t->websocket.message, false);
    unsigned char *text = KM_NEW(unsigned char, 2 * bytes.size + 4);
    EVP_EncodeBlock(text, bytes.bytes, (int)bytes.size);
    json_array_append_new(
        t->steps, json_pack("{ss sb so}", "message", text, "error", kind < NEW_FIELD, "frames", frames));
    free(text);
    km_buffer_free(&bytes);
}

static void play(take *t, int ticks) {
    for (int i = 0; i < ticks; i++) {
        step(t, NONE);
    }
}

// Two ticks are already on their way when the client's Resync arrives.
static void harm_and_heal(take *t, harm kind) {
    step(t, kind);
    play(t, 2);
    test_send_message(&t->websocket, TEST_BODY(RESYNC, Resync, resync));
    memset(t->is_lost, 0, sizeof t->is_lost);
    play(t, 2);
}

static void finish(take *t, const char *name, const char *about) {
    char *text = km_format("{\"about\": \"%s\",\n\"description\": \"figure.description\", \"basis\": "
                           "\"figure.basis\", \"instances\": %d, \"steps\": [",
                           about, INSTANCES);
    for (size_t i = 0; i < json_array_size(t->steps); i++) {
        char *line = json_dumps(json_array_get(t->steps, i), JSON_COMPACT | JSON_REAL_PRECISION(9)),
             *before = text;
        text = km_format("%s\n%s%s", before, line, i + 1 < json_array_size(t->steps) ? "," : "\n]}\n");
        free(before);
        free(line);
    }
    write_file(name, text, strlen(text));
    free(text);
    json_decref(t->steps);
    for (int i = 0; i < INSTANCES; i++) {
        km_replica_close(&t->replicas[i]);
        test_twin_close(&t->twins[i]);
    }
    test_websocket_close(&t->websocket);
    free(t);
}

static void record_whole_streams(void) {
    take *t = begin(NULL, VIEW(.interval = 50));
    play(t, 120);
    command(t, 0, (km_command){.motion = "jump"});
    play(t, 150);
    finish(t, "vertex.json",
           "A walk and a jump, past the wrap of the sequence number, beside a character seen seldom.");

    t = begin(VIEW(.stream = BASIS), VIEW(.stream = BASIS, .precision = 1, .interval = 3));
    play(t, 12);
    command(t, 0, (km_command){.motion = "jump"});
    set_view(t, 1, VIEW(.stream = BASIS, .precision = 255));
    play(t, 24);
    finish(t, "basis.json", "The basis stream at the usual, the finest and the coarsest precision.");

    t = begin(NULL, VIEW(.stream = BASIS, .inspected = true));
    for (uint32_t level = 0; level <= asset.description->n_levels; level++) {
        set_view(t, 0, VIEW(.level = level, .precision = level % 2 ? 255 : 1));
        play(t, 3);
        set_view(t, 0, VIEW(.stream = level % 2 ? BASIS : VERTEX, .level = level));
        set_view(t, 1, VIEW(.stream = level % 2 ? BASIS : VERTEX, .hidden = level == 1));
        play(t, 2);
        step(t, NEW_FIELD);
    }
    finish(t, "views.json",
           "Changes of level, precision and stream, a hidden character, and a field from a later release.");
}

static void record_damage(void) {
    take *t = begin(NULL, VIEW(.stream = BASIS));
    play(t, 2);
    for (harm kind = CUT_IN_HALF; kind < SHORTEN; kind++) {
        harm_and_heal(t, kind);
    }
    finish(t, "damaged-ticks.json", "Ticks that fail their check: both characters wait for key frames.");

    t = begin(NULL, NULL);
    play(t, 2);
    for (harm kind = SHORTEN; kind < NEW_FIELD; kind++) {
        harm_and_heal(t, kind);
    }
    set_view(t, 0, VIEW(.stream = BASIS));
    play(t, 2);
    harm_and_heal(t, SHORTEN);
    harm_and_heal(t, LENGTHEN);
    finish(t, "refused-frames.json",
           "Frames that a decoder must refuse: only their character waits for a key frame.");
}

int main(int count, char **words) {
    if (count != 2) {
        fputs("usage: record_cases FOLDER\n", stderr);
        return 2;
    }
    folder = words[1];
    figure = test_build(puppet_write_athlete("figure", ""), "figure.kmc");
    server = test_serve(test_path("figure.kmc"));
    record_character();
    record_whole_streams();
    record_damage();
    test_server_stop(&server);
    return 0;
}
