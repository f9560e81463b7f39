#include "tests/client/cases.h"

#include "base/file.h"
#include "proto/check.h"

#include <openssl/evp.h>

km_buffer test_case_file(const char *name) {
    char *path = km_format(TEST_CASES "/%s", name);
    km_mapped_file file;
    km_error error;
    assert_ok(km_file_map(path, &file, &error), error);
    km_buffer bytes = {0};
    km_buffer_append(&bytes, file.bytes, file.size);
    km_file_unmap(&file);
    free(path);
    return bytes;
}

json_t *test_case_load(const char *name) {
    km_buffer text = test_case_file(name);
    json_t *loaded = json_loadb((const char *)text.bytes, text.size, 0, NULL);
    km_buffer_free(&text);
    require(json_integer_value(json_object_get(loaded, "instances")) == 2);
    return loaded;
}

km_buffer test_case_message(const json_t *step) {
    const char *text = json_string_value(json_object_get(step, "message"));
    size_t length = strlen(text);
    km_buffer bytes = {0};
    int size = EVP_DecodeBlock(km_buffer_grow(&bytes, length), (const uint8_t *)text, (int)length);
    bytes.size = (size_t)size - (length - strcspn(text, "="));
    return bytes;
}

void test_feed(km_client *client, const Kinemesh__ServerMessage *message) {
    Kinemesh__ServerMessage copy = *message;
    copy.check = 0;
    uint8_t *bytes = KM_NEW(uint8_t, kinemesh__server_message__get_packed_size(&copy) + KM_CHECK_SIZE);
    size_t size = km_check_append(bytes, kinemesh__server_message__pack(&copy, bytes));
    require(km_client_feed(client, bytes, (uint32_t)size) == KM_CLIENT_OK);
    free(bytes);
}

static void answer(km_client *client, const Kinemesh__ClientMessage *message, uint32_t *instances) {
    if (message->body_case == KINEMESH__CLIENT_MESSAGE__BODY_SPAWN) {
        Kinemesh__Spawned *spawned = TEST_MESSAGE(Spawned, spawned, (*instances)++, "puppet", 30);
        test_feed(client, TEST_SAYS(REPLY, Reply, reply, message->spawn->id, KINEMESH__REPLY__RESULT_SPAWNED,
                                    .spawned = spawned));
    } else if (message->body_case == KINEMESH__CLIENT_MESSAGE__BODY_FETCH_BASIS) {
        km_buffer basis = test_case_file("figure.basis");
        test_feed(client, TEST_SAYS(REPLY, Reply, reply, message->fetch_basis->id,
                                    KINEMESH__REPLY__RESULT_BASIS, .basis = {basis.size, basis.bytes}));
        km_buffer_free(&basis);
    } else if (message->body_case == KINEMESH__CLIENT_MESSAGE__BODY_HELLO) {
        test_feed(client,
                  TEST_SAYS(WELCOME, Welcome, welcome, 1, "",
                            .limits = TEST_MESSAGE(Limits, limits, .open_requests = 8, .instances = 8)));
    }
}

km_client *test_case_client(km_client_options options, const Kinemesh__ServerMessage *description,
                            uint32_t characters[2]) {
    km_client *client = km_client_create(&options);
    km_client_start(client);
    km_buffer recorded = test_case_file("figure.description");
    description ? test_feed(client, description)
                : (void)km_client_feed(client, recorded.bytes, (uint32_t)recorded.size);
    km_buffer_free(&recorded);
    for (uint32_t i = 0; i < 2; i++) {
        require(km_client_spawn(client, &(km_client_entry){.view.basis = i && !options.meshes},
                                &characters[i]) == KM_CLIENT_OK);
    }
    uint32_t size, instances = 0;
    for (const uint8_t *bytes; (bytes = km_client_output(client, &size));) {
        Kinemesh__ClientMessage *message = kinemesh__client_message__unpack(NULL, size, bytes);
        answer(client, message, &instances);
        kinemesh__client_message__free_unpacked(message, NULL);
        for (const km_client_news *news; (news = km_client_next(client));) {
            if (news->text) {
                test_fail_at(__FILE__, __LINE__, "%s", news->text);
            }
        }
    }
    return client;
}

int test_count_output(km_client *client, Kinemesh__ClientMessage__BodyCase body) {
    int count = 0;
    uint32_t size;
    for (const uint8_t *bytes; (bytes = km_client_output(client, &size));) {
        Kinemesh__ClientMessage *message = kinemesh__client_message__unpack(NULL, size, bytes);
        require(message);
        count += message->body_case == body;
        kinemesh__client_message__free_unpacked(message, NULL);
    }
    return count;
}
