// A player in the test's own process, which says what a session should have sent.
#ifndef KM_TESTS_SERVER_TWIN_H
#define KM_TESTS_SERVER_TWIN_H

#include "base/memory.h"
#include "base/vector.h"
#include "clients/c/socket/visit.h"
#include "tests/support/program.h"

#include <kinemesh/player.h>

// The stream's promise for one vertex, in metres.
#define TEST_WORST_ERROR 0.003

typedef struct test_twin {
    const km_character *character;
    const km_character_info *info;
    km_player player;
    uint64_t next_frame;
    km_step step;                             // The last one.
    km_buffer events;                         // Since the last frame that was followed.
    uint32_t events_followed, kinds_followed; // The second has a bit for each kind.
    int16_t *points;                          // After test_twin_blend().
} test_twin;

km_character *test_character_open(const char *path);

// The character must outlive the twin.
test_twin test_twin_open(const km_character *character);
void test_twin_close(test_twin *twin);

void test_twin_command(test_twin *twin, const km_command *command);
void test_twin_step(test_twin *twin);
void test_twin_blend(test_twin *twin);

// A client with one character.
typedef km_visit test_client;

// Connects and spawns the first character. Close it with km_visit_close().
test_client test_client_join(const test_server *server, bool stepped, uint32_t window);

// Requires that news comes.
const km_client_news *test_client_receive(test_client *client);

// Passes over other news.
const km_client_news *test_client_await(test_client *client, uint32_t kind);

void test_client_order(test_client *client, const km_command *command);
void test_client_advance(test_client *client, uint64_t until);

// A character's latest frame in the world. Released with free().
km_vec3 *test_client_positions(const test_client *client, uint32_t character);

// Receives up to the next frame or reply. For a frame, steps up to it and requires the same vertices, within
// the stream's error, the same motion, and every event since the last frame, skipped or not.
const km_client_news *test_twin_follow(test_twin *twin, test_client *client);

#endif
