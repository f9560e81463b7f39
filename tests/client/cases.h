// The conformance suite, played to a client through the layer that has no I/O.
#ifndef KM_TESTS_CLIENT_CASES_H
#define KM_TESTS_CLIENT_CASES_H

#include "base/memory.h"
#include "tests/server/websocket.h"

#include <kinemesh/client.h>

#include <jansson.h>

#define TEST_CASES KM_SOURCE_FOLDER "/tests/conformance/cases"

#define TEST_SAYS(CASE, type, name, ...)                                                                     \
    TEST_MESSAGE(ServerMessage, server_message, .body_case = KINEMESH__SERVER_MESSAGE__BODY_##CASE,          \
                 .name = TEST_MESSAGE(type, name, __VA_ARGS__))

json_t *test_case_load(const char *name);
km_buffer test_case_file(const char *name);
km_buffer test_case_message(const json_t *step);

// Gives the client a message with a good check.
void test_feed(km_client *client, const Kinemesh__ServerMessage *message);

// A client that has been welcomed, and has spawned two of the suite's figure and fetched its basis. If there
// is a `description`, it stands in for the suite's.
km_client *test_case_client(km_client_options options, const Kinemesh__ServerMessage *description,
                            uint32_t characters[2]);

// Takes all of the client's output, and returns how many messages had that body.
int test_count_output(km_client *client, Kinemesh__ClientMessage__BodyCase body);

#endif
