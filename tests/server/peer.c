#include "tests/server/peer.h"

#include "codec/vertex_fit.h"
#include "loadtest/bench/codec.h"
#include "tests/support/test.h"

static const double grid_mm = 2; // Rounding to it gives 1 mm RMS.

test_peer *test_peer_create(const km_character_info *info) {
    km_codec_setup setup = {.info = info, .setting = grid_mm * km_vertex_error_scale(info->height)};
    void *stream;
    km_error error;
    assert_ok(km_meshopt_codec.open(setup, &stream, &(size_t){0}, &error), error);
    return stream;
}

void test_peer_free(test_peer *peer) {
    km_meshopt_codec.close(peer);
}

size_t test_peer_encode(test_peer *peer, const int16_t *points) {
    size_t size;
    km_error error;
    km_meshopt_codec.load(peer, points);
    assert_ok(km_meshopt_codec.encode(peer, points, &size, &error), error);
    return size;
}
