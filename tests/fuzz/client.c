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

// Ends the client, and returns whether it gave a frame.
static bool converse(km_client *client, const uint8_t *bytes, size_t size) {
    for (size_t at = 0; at + 2 <= size;) {
        size_t length = KM_MIN((size_t)(bytes[at] | bytes[at + 1] << 8), size - at - 2);
        uint8_t *message = memcpy(KM_NEW(uint8_t, length + KM_CHECK_SIZE), bytes + at + 2, length);
        km_client_feed(client, message, (uint32_t)km_check_append(message, length));
        free(message);
        at += 2 + length;
        for (const km_client_news *news; (news = km_client_next(client));) {
            if (news->kind == KM_CLIENT_FRAME) {
                draw(client, news->character);
            }
        }
        test_count_output(client, KINEMESH__CLIENT_MESSAGE__BODY_ACK);
    }
    bool played = km_client_count(client)->frames > 0;
    km_client_destroy(client);
    return played;
}

static bool ticks_accept(const uint8_t *bytes, size_t size) {
    uint32_t characters[2];
    return converse(test_case_client((km_client_options){0}, NULL, characters), bytes, size);
}

static km_buffer conversation_seed(void) {
    static const char welcome[] = "\x08\x00\x12\x06\x08\x01\x2a\x02\x10\x08";
    static const char spawned[] = "\x13\x00\x22\x11\x08\x01\x12\x0d\x12\x06"
                                  "puppet\x1d\x00\x00\xf0\x41";
    km_buffer input = {0}, ticks = ticks_seed();
    km_buffer_append(&input, welcome, sizeof welcome - 1);
    add_message(&input, test_case_file("figure.description"));
    km_buffer_append(&input, spawned, sizeof spawned - 1);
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
    return converse(client, bytes, size);
}

const fuzz_target fuzz_client_targets[] = {
    {"client-ticks", ticks_seed, ticks_accept},
    {"client", conversation_seed, conversation_accepts},
    {0},
};
