// Real-time clients, and servers that come and go at one address.
#ifndef KM_TESTS_CLIENT_LIVE_H
#define KM_TESTS_CLIENT_LIVE_H

#include "tests/server/guest.h"
#include "tests/server/twin.h"

// However busy the machine is, it refuses nothing for that.
#define test_serve_at(port, ...)                                                                             \
    test_server_start(TEST_WORDS(test_program, "serve", "--port", test_port_text(port), "--threads", "1",    \
                                 "--max-load", "1000", __VA_ARGS__))
#define test_serve_keyed(port) test_serve_at(port, "--key-file", test_key_file(), "--guests", "player")

// It holds until the next call.
const char *test_port_text(uint16_t port);

void test_server_kill(test_server *server);

// Has not connected yet. `room` may be NULL. Unless the options say otherwise, it never gives up on a silent
// server.
test_client test_client_open(const test_server *server, const char *room, km_client_options options);

// Spawns the client's `character`, and returns the news of it.
const km_client_news *test_client_spawn(test_client *client, km_client_entry entry);

km_client_placement test_place_of(const test_client *client, uint32_t character);

// Requires that the next DISCONNECTED is the last, for that reason. Closes the client.
void test_expect_end(test_client *client, uint32_t code, const char *words);

// A server's Error or a refusal would come before the answer to this. Returns the number of frames meanwhile.
int test_round_trip(test_client *client);

#endif
