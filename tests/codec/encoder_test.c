// Properties that hold for every model and every input, not only for sensible ones.
#include "codec/vertex_format.h"
#include "tests/codec/link.h"
#include "tests/codec/samples.h"
#include "tests/support/test.h"

#include <malloc.h>

enum { SEEDS = 150, FRAMES = 40, MOST_POINTS = 400 };

TEST(vector_and_scalar_kernels_give_the_same_bytes_and_points) {
    if (km_best_kernels() == KM_KERNELS_SCALAR) {
        print_message("Only the scalar kernels run here.\n");
        skip();
    }
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        km_random random = {seed};
        km_buffer model = test_wild_model(&random, 1 + km_random_below(&random, MOST_POINTS));
        test_link links[] = {test_link_open(model, KM_KERNELS_SCALAR),
                             test_link_open(model, km_best_kernels())};
        for (int frame = 0; frame < FRAMES; frame++) {
            uint64_t frame_seed = km_random_bits(&random);
            for (test_link *link = links; link < links + 2; link++) {
                km_random same = {frame_seed};
                test_wild_settings(&same, link->point_count, link->encoder);
                test_wild_points(&same, link->point_count, link->points);
                test_link_send(link);
            }
            assert_int_equal(links[0].frame_size, links[1].frame_size);
            assert_memory_equal(links[0].frame, links[1].frame, links[0].frame_size);
            assert_memory_equal(km_vertex_decoder_points(links[0].decoder),
                                km_vertex_decoder_points(links[1].decoder), links[0].points_size);
        }
        test_link_close(&links[0]);
        test_link_close(&links[1]);
        km_buffer_free(&model);
    }
}

// The larger of the model's worst error and what rounding to its largest step leaves, in point units.
static double error_bound(const km_vertex_model *model) {
    double bound = model->worst_error / 16.0;
    for (uint32_t tier = 0; tier < model->tier_count; tier++) {
        bound = KM_MAX(bound, sqrt(3) / 2 * model->tiers[tier].step / 16);
    }
    return bound;
}

TEST(errors_are_bounded_for_any_model_even_at_the_ends_of_the_range) {
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        km_random random = {seed};
        km_buffer model = test_wild_model(&random, 1 + km_random_below(&random, MOST_POINTS));
        test_link link = test_link_open(model, km_best_kernels());
        // A coordinate at the end of the range is first drawn in by up to the bound.
        double bound = (1 + sqrt(3)) * error_bound(link.model) + sqrt(3);
        for (int frame = 0; frame < FRAMES; frame++) {
            test_wild_points(&random, link.point_count, link.points);
            assert_between(test_link_send(&link).worst, 0, bound);
        }
        test_link_close(&link);
        km_buffer_free(&model);
    }
}

TEST(a_workspace_carries_nothing_from_one_encoder_to_another) {
    km_random random = {1};
    km_buffer small_model = test_wild_model(&random, 75), large_model = test_wild_model(&random, 900);
    test_link alone = test_link_open(small_model, km_best_kernels());
    test_link sharing = test_link_open(small_model, km_best_kernels());
    test_link other = test_link_open(large_model, km_best_kernels());
    for (int frame = 0; frame < FRAMES; frame++) {
        test_wild_points(&random, other.point_count, other.points);
        test_link_encode(&other);
        test_wild_points(&random, alone.point_count, alone.points);
        test_link_encode(&alone);
        size_t size = km_vertex_encode(sharing.encoder, other.workspace, alone.points, sharing.frame);
        assert_int_equal(size, alone.frame_size);
        assert_memory_equal(sharing.frame, alone.frame, size);
    }
    test_link_close(&alone);
    test_link_close(&sharing);
    test_link_close(&other);
    km_buffer_free(&small_model);
    km_buffer_free(&large_model);
}

static size_t heap_in_use(void) {
    struct mallinfo2 heap = mallinfo2();
    return heap.uordblks + heap.hblkhd;
}

TEST(frames_of_any_size_take_no_memory_from_the_heap) {
    km_random random = {2};
    km_buffer model = test_wild_model(&random, 40000); // Its largest frames span several zstd blocks.
    test_link link = test_link_open(model, km_best_kernels());
    size_t before = heap_in_use();
    for (int frame = 0; frame < FRAMES; frame++) {
        test_wild_settings(&random, link.point_count, link.encoder);
        test_wild_points(&random, link.point_count, link.points);
        test_link_send(&link);
        assert_int_equal(heap_in_use(), before);
    }
    test_link_close(&link);
    km_buffer_free(&model);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(vector_and_scalar_kernels_give_the_same_bytes_and_points),
        cmocka_unit_test(errors_are_bounded_for_any_model_even_at_the_ends_of_the_range),
        cmocka_unit_test(a_workspace_carries_nothing_from_one_encoder_to_another),
        cmocka_unit_test(frames_of_any_size_take_no_memory_from_the_heap),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
