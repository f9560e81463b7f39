#include "formats/cache.h"
#include "tests/formats/samples.h"

static const figure_style plain = {0};

static void expect_figure(const char *path, uint32_t frame_count, float fps) {
    km_cache cache;
    km_error error;
    assert_ok(km_cache_open(path, &cache, &error), error);
    assert_int_equal(cache.frame_count, frame_count);
    assert_int_equal(cache.vertex_count, FIGURE_VERTICES);
    assert_near(cache.fps, fps, 0);
    km_vec3 positions[FIGURE_VERTICES];
    assert_ok(km_cache_read(&cache, 2, positions, &error), error);
    assert_position(positions[4], (km_vec3){0, 1.8f, 0.1f});
    km_cache_close(&cache);
}

TEST(reads_pc2) {
    expect_figure(write_buffer("a.PC2", figure_pc2(3, 1, plain)), 3, 0);
}

TEST(reads_mdd_in_either_byte_order) {
    expect_figure(write_buffer("big.mdd", figure_mdd(3, 24, true)), 3, 24);
    // Read in the wrong order, this count is 65,536, which is believable too.
    expect_figure(write_buffer("little.mdd", figure_mdd(256, 29.97f, false)), 256, 29.97f);
}

TEST(takes_no_rate_from_mdd_times_that_are_frame_numbers) {
    expect_figure(write_buffer("numbers.mdd", figure_mdd(3, 1, true)), 3, 0);
}

TEST(refuses_a_cache_cut_at_any_byte_and_names_the_frame) {
    km_buffer files[] = {figure_pc2(3, 1, plain), figure_mdd(3, 24, true)};
    for (size_t i = 0; i < KM_COUNT_OF(files); i++) {
        km_cache cache;
        km_error error = {0};
        for (size_t size = 0; size < files[i].size; size++) {
            const char *path = test_write(i == 0 ? "cut.pc2" : "cut.mdd", files[i].bytes, size);
            assert_refused(km_cache_open(path, &cache, &error), error, "cut off");
        }
        assert_contains(error.message, "cut off in frame 2");
        km_buffer_free(&files[i]);
    }
}

static const char *pc2_with(size_t offset, uint32_t value) {
    km_buffer bytes = figure_pc2(3, 1, plain);
    km_store_u32(bytes.bytes + offset, value, KM_LITTLE_ENDIAN);
    return write_buffer("bad.pc2", bytes);
}

TEST(refuses_a_header_that_cannot_be_true) {
    km_cache cache;
    km_error error;
    assert_refused(km_cache_open(pc2_with(0, 0), &cache, &error), error, "bad.pc2: not a PC2 file");
    assert_refused(km_cache_open(pc2_with(12, 2), &cache, &error), error, "version 2");
    assert_refused(km_cache_open(pc2_with(16, UINT32_MAX), &cache, &error), error, "the limits are");
    assert_refused(km_cache_open(pc2_with(28, 0), &cache, &error), error, "empty");
    assert_refused(km_cache_open(pc2_with(28, 2), &cache, &error), error,
                   "2 frames of 5 vertices, but it holds 3");
}

TEST(names_the_frame_and_vertex_of_a_nan) {
    km_cache cache;
    km_error error;
    assert_ok(km_cache_open(pc2_with(32 + 12 * (FIGURE_VERTICES + 3), 0x7fc00000), &cache, &error), error);
    km_vec3 positions[FIGURE_VERTICES];
    assert_refused(km_cache_read(&cache, 1, positions, &error), error,
                   "bad.pc2: frame 1: vertex 3 has a coordinate that is not a number");
    km_cache_close(&cache);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_pc2),
        cmocka_unit_test(reads_mdd_in_either_byte_order),
        cmocka_unit_test(takes_no_rate_from_mdd_times_that_are_frame_numbers),
        cmocka_unit_test(refuses_a_cache_cut_at_any_byte_and_names_the_frame),
        cmocka_unit_test(refuses_a_header_that_cannot_be_true),
        cmocka_unit_test(names_the_frame_and_vertex_of_a_nan),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
