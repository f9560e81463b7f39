// A player in the test's own process, which says what a session should have sent.
#ifndef KM_TESTS_SERVER_TWIN_H
#define KM_TESTS_SERVER_TWIN_H

#include "base/memory.h"
#include "tests/support/program.h"

#include <kinemesh/client.h>

// The stream's promise for one vertex, in metres.
#define TEST_WORST_ERROR 0.003

typedef struct test_twin {
    const km_character *character;
    const km_character_info *info;
    km_player player;
    uint64_t next_frame;
    km_step step;     // The last one.
    km_buffer events; // Since the last frame that was followed.
    int16_t *points;  // After test_twin_blend().
} test_twin;

km_character *test_character_open(const char *path);

// The character must outlive the twin.
test_twin test_twin_open(const km_character *character);
void test_twin_close(test_twin *twin);

void test_twin_command(test_twin *twin, const km_command *command);
void test_twin_step(test_twin *twin);
void test_twin_blend(test_twin *twin);

// Steps up to a frame that the client has just received. Requires the same vertices, within the stream's
// error, the same motion, and every event since the last frame, skipped or not. Returns how many those were.
uint32_t test_twin_follow(test_twin *twin, const km_client *client, const km_client_frame *frame);

// Connects and spawns the first character.
km_client *test_client_join(const test_server *server, bool stepped, uint32_t window);

// Requires that news comes.
km_news test_client_receive(km_client *client);

#endif
