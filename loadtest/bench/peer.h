// meshoptimizer + zstd at 1 mm RMS, a frame at a time: the yardstick for tests that blend their own frames.
#ifndef KM_LOADTEST_BENCH_PEER_H
#define KM_LOADTEST_BENCH_PEER_H

#include <kinemesh/character.h>

typedef struct km_peer km_peer;

// `info` must outlive the peer.
km_peer *km_peer_create(const km_character_info *info);
void km_peer_free(km_peer *peer);

// Takes the next frame's blended points. `decoded` gets what its decoder has, in the same layout and units.
void km_peer_prepare(km_peer *peer, const int16_t *points, float *decoded);

// The size of the prepared frame.
size_t km_peer_encode(km_peer *peer);

#endif
