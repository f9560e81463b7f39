// meshoptimizer + zstd at 1 mm RMS, a frame at a time: the yardstick for tests that blend their own frames.
#ifndef KM_TESTS_SERVER_PEER_H
#define KM_TESTS_SERVER_PEER_H

#include <kinemesh/character.h>

typedef struct test_peer test_peer;

// `info` must outlive the peer.
test_peer *test_peer_create(const km_character_info *info);
void test_peer_free(test_peer *peer);

// Takes the next frame's blended points, and gives its size.
size_t test_peer_encode(test_peer *peer, const int16_t *points);

#endif
