// All that a server can say to the C client.
#include "proto/check.h"
#include "tests/client/cases.h"
#include "tests/fuzz/targets.h"

// The input is a run of messages, each after a size of two bytes. They get good checks, or few would get past
// those.
static void add_message(km_buffer *input, km_buffer message) {
    km_buffer_append(input, &(uint16_t){(uint16_t)(message.size - KM_CHECK_SIZE)}, sizeof(uint16_t));
    km_buffer_append(input, message.bytes, message.size - KM_CHECK_SIZE);
    km_buffer_free(&message);
}

static km_buffer ticks_seed(void) {
    km_buffer input = {0};
    json_t *recorded = test_case_load("views.json"), *steps = json_object_get(recorded, "steps");
    for (size_t i = 3; i < 12; i++) {
        add_message(&input, test_case_message(json_array_get(steps, i < 6 ? i - 3 : i)));
    }
    json_decref(recorded);
    return input;
}

static void draw(km_client *client, uint32_t character) {
    uint32_t count = km_client_state_of(client, character)->model->vertex_count;
    float *values = KM_NEW(float, 6 * (size_t)count);
    km_client_buffers buffers = {values, values + 3, 24, 24, count, true, 0.5f};
    require(km_client_read(client, character, &buffers, &(km_client_placement){0}) == KM_CLIENT_OK);
    free(values);
}

// Uses all that the news points to, as an application would.
static void heed(km_client *client, const km_client_news *news) {
    require(!news->text || strlen(news->text) < UINT16_MAX);
    if (news->kind == KM_CLIENT_FRAME) {
        draw(client, news->character);
    } else if (news->kind == KM_CLIENT_SPAWNED || news->kind == KM_CLIENT_ARRIVED) {
        const km_client_state *state = km_client_state_of(client, news->character);
        require(state->is_own == (news->kind == KM_CLIENT_SPAWNED));
        require(strlen(state->label) < 64 && strlen(state->identity) < 64 && state->model->vertex_count > 0);
        km_client_status status =
            km_client_steer(client, news->character, &(km_client_command){KM_CLIENT_SET, .seconds = 1});
        require(state->is_own || status == KM_CLIENT_INVALID);
        uint32_t size;
        require(!km_client_snapshot(client, news->character, &size) == (size == 0) && size <= 2048);
    } else if (news->kind == KM_CLIENT_GONE) {
        require(!km_client_state_of(client, news->character));
    } else if (news->kind == KM_CLIENT_ROOM_COMPLETE) {
        km_client_leave(client);
    } else if (news->kind == KM_CLIENT_DISCONNECTED && news->seconds >= 0) {
        km_client_start(client);
    }
}

// Ends the client. Returns the kinds of news that it gave, a bit for each, and bit 0 if a character was
// resumed.
static uint32_t converse(km_client *client, const uint8_t *bytes, size_t size) {
    uint32_t kinds = 0;
    for (size_t at = 0, count = 0; at + 2 <= size; count++) {
        size_t length = KM_MIN((size_t)(bytes[at] | bytes[at + 1] << 8), size - at - 2);
        uint8_t *message = memcpy(KM_NEW(uint8_t, length + KM_CHECK_SIZE), bytes + at + 2, length);
        km_client_set_time(client, 0.2 * (double)count);
        km_client_feed(client, message, (uint32_t)km_check_append(message, length));
        free(message);
        at += 2 + length;
        for (const km_client_news *news; (news = km_client_next(client));) {
            kinds |= 1U << news->kind | (news->resumed != 0);
            heed(client, news);
        }
        test_count_output(client, KINEMESH__CLIENT_MESSAGE__BODY_ACK);
    }
    km_client_destroy(client);
    return kinds;
}

static void add_packed(km_buffer *input, const Kinemesh__ServerMessage *message) {
    uint16_t size = (uint16_t)kinemesh__server_message__get_packed_size(message);
    km_buffer_append(input, &size, sizeof size);
    kinemesh__server_message__pack(message, km_buffer_grow(input, size));
}

static void add_welcome(km_buffer *input) {
    Kinemesh__CharacterSummary *offer = TEST_MESSAGE(CharacterSummary, character_summary, "puppet");
    add_packed(input, TEST_SAYS(WELCOME, Welcome, welcome, 1, "", 1, &offer,
                                .limits = TEST_MESSAGE(Limits, limits, 16384, 8, 8, 64, 100)));
}

static void add_with_snapshot(km_buffer *input, Kinemesh__ServerMessage message) {
    Kinemesh__Snapshot *snapshot = TEST_MESSAGE(Snapshot, snapshot, 0, {4, (uint8_t *)"data"});
    message.n_snapshots = 1;
    message.snapshots = &snapshot;
    add_packed(input, &message);
}

static void add_spawned(km_buffer *input, uint32_t instance, const char *identity, const char *fresh_start) {
    Kinemesh__Spawned *spawned = TEST_MESSAGE(Spawned, spawned, instance, "puppet", 30, 0, (char *)identity,
                                              false, (char *)fresh_start);
    add_with_snapshot(input, *TEST_SAYS(REPLY, Reply, reply, instance + 1, KINEMESH__REPLY__RESULT_SPAWNED,
                                        .spawned = spawned));
}

static bool ticks_accept(const uint8_t *bytes, size_t size) {
    uint32_t characters[2];
    return converse(test_case_client((km_client_options){0}, NULL, characters), bytes, size) &
           1U << KM_CLIENT_FRAME;
}

static km_buffer conversation_seed(void) {
    km_buffer input = {0}, ticks = ticks_seed();
    add_welcome(&input);
    add_message(&input, test_case_file("figure.description"));
    add_spawned(&input, 0, "first", "");
    km_buffer_append(&input, ticks.bytes, ticks.size);
    km_buffer_free(&ticks);
    return input;
}

static bool conversation_accepts(const uint8_t *bytes, size_t size) {
    km_client *client = km_client_create(&(km_client_options){KM_CLIENT_SPACE_UNITY});
    uint32_t character;
    km_client_spawn(client, NULL, &character);
    km_client_steer(client, character, &(km_client_command){.motion = "move"});
    km_client_spawn(client, &(km_client_entry){.view.basis = true}, &character);
    km_client_start(client);
    test_count_output(client, KINEMESH__CLIENT_MESSAGE__BODY_HELLO);
    return converse(client, bytes, size) & 1U << KM_CLIENT_FRAME;
}

// The client that plays this has its Description already, so nearly all of the input is the room's business.
static km_buffer room_seed(void) {
    Kinemesh__Arrival *arrivals[] = {TEST_MESSAGE(Arrival, arrival, 2, "puppet", "stays", "label"),
                                     TEST_MESSAGE(Arrival, arrival, 3, "puppet", "goes", ""),
                                     TEST_MESSAGE(Arrival, arrival, 0, "puppet", "first", "")};
    km_buffer input = {0};
    add_packed(&input, TEST_SAYS(ROSTER, Roster, roster, 0, NULL, 2, arrivals, 30));
    add_with_snapshot(&input, *TEST_SAYS(TICK, Tick, tick, 5));
    add_packed(&input, TEST_SAYS(MOVE, Move, move));
    add_with_snapshot(&input, *TEST_SAYS(ERROR, Error, error, 1012, "moved"));
    add_welcome(&input);
    add_spawned(&input, 0, "first", "it has expired");
    add_spawned(&input, 1, "second", "");
    add_packed(&input, TEST_SAYS(PONG, Pong, pong, 1));
    add_packed(&input, TEST_SAYS(ROSTER, Roster, roster, 1, (uint32_t[]){0}, 1, arrivals + 2, 30));
    add_packed(&input, TEST_SAYS(ROSTER, Roster, roster, 0, NULL, 1, arrivals, 30, true));
    add_packed(&input, TEST_SAYS(REPLY, Reply, reply, 1, KINEMESH__REPLY__RESULT_DONE,
                                 .done = TEST_MESSAGE(Done, done)));
    return input;
}

static bool room_accepts(const uint8_t *bytes, size_t size) {
    const uint32_t wanted = 1U | 1U << KM_CLIENT_SPAWNED | 1U << KM_CLIENT_ARRIVED |
                            1U << KM_CLIENT_TAKEN_OVER | 1U << KM_CLIENT_GONE | 1U << KM_CLIENT_ROOM_COMPLETE;
    uint32_t characters[2];
    km_client *client = test_case_client((km_client_options){.others_view.basis = true}, NULL, characters);
    return (converse(client, bytes, size) & wanted) == wanted;
}

const fuzz_target fuzz_client_targets[] = {
    {"client-ticks", ticks_seed, ticks_accept},
    {"client", conversation_seed, conversation_accepts},
    {"client-room", room_seed, room_accepts},
    {0},
};
