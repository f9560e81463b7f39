#include "loadtest/bench/peer.h"

#include "base/memory.h"
#include "codec/vertex_fit.h"
#include "loadtest/bench/codec.h"

#include <assert.h>

static const double grid_mm = 2; // Rounding to it gives 1 mm RMS.

struct km_peer {
    void *stream;
    size_t frame_size;
};

static void expect_ok(km_status status) {
    assert(status == KM_OK); // The codec only reads what it wrote itself.
}

km_peer *km_peer_create(const km_character_info *info) {
    km_peer *peer = KM_NEW(km_peer, 1);
    km_codec_setup setup = {.info = info, .setting = grid_mm * km_vertex_error_scale(info->height)};
    size_t setup_bytes;
    expect_ok(km_meshopt_codec.open(setup, &peer->stream, &setup_bytes, NULL));
    return peer;
}

void km_peer_free(km_peer *peer) {
    km_meshopt_codec.close(peer->stream);
    free(peer);
}

void km_peer_prepare(km_peer *peer, const int16_t *points, float *decoded) {
    km_meshopt_codec.load(peer->stream, points);
    expect_ok(km_meshopt_codec.encode(peer->stream, points, &peer->frame_size, NULL));
    expect_ok(km_meshopt_codec.decode(peer->stream, NULL));
    km_meshopt_codec.read(peer->stream, decoded);
}

size_t km_peer_encode(km_peer *peer) {
    return peer->frame_size;
}
