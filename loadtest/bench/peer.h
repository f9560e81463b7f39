// The best ready-made way to stream vertices, to compare with: round the points to a grid, take their change
// since the last frame, and compress that with meshoptimizer's vertex codec and zstd.
//
// It is set up in its favour. It gets points in the character's own frame and in vertex-cache order, keeps
// its zstd context, and only km_peer_encode() is timed.
#ifndef KM_LOADTEST_BENCH_PEER_H
#define KM_LOADTEST_BENCH_PEER_H

#include <kinemesh/character.h>

typedef struct km_peer km_peer;

// `info` must outlive the peer.
km_peer *km_peer_create(const km_character_info *info);
void km_peer_free(km_peer *peer);

// Takes the next frame's blended points. `decoded` gets what its decoder would have, in the same layout and
// units.
void km_peer_prepare(km_peer *peer, const int16_t *points, float *decoded);

// Compresses the prepared frame, and returns its size.
size_t km_peer_encode(km_peer *peer);

#endif
