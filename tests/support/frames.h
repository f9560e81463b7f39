// Point caches in memory.
#ifndef KM_TESTS_SUPPORT_FRAMES_H
#define KM_TESTS_SUPPORT_FRAMES_H

#include "formats/cache.h"
#include "tests/support/test.h"

// At most `most` frames, from `first` on. Inline, since not every test links the formats.
static inline km_frames test_read_cache_part(const char *path, uint32_t first, uint32_t most) {
    km_cache cache;
    km_error error;
    assert_ok(km_cache_open(path, &cache, &error), error);
    require(first < cache.frame_count && most > 0);
    km_frames frames = km_frames_create(KM_MIN(most, cache.frame_count - first), cache.vertex_count);
    for (uint32_t i = 0; i < frames.frame_count; i++) {
        assert_ok(km_cache_read(&cache, first + i, km_frame(&frames, i), &error), error);
    }
    km_cache_close(&cache);
    return frames;
}

static inline km_frames test_read_cache(const char *path) {
    return test_read_cache_part(path, 0, UINT32_MAX);
}

#endif
