// The steps of alignment, one at a time.
#include "capture/align/flow.h"
#include "capture/align/follow.h"
#include "capture/align/pursuit.h"
#include "capture/align/seams.h"

#include "base/random.h"
#include "formats/pixels.h"
#include "geometry/distance_transform.h"
#include "geometry/even_mesh.h"
#include "tests/align/takes.h"

static km_vec3 random_vector(km_random *random) {
    float x = km_random_between(random, -1, 1), y = km_random_between(random, -1, 1);
    return (km_vec3){x, y, km_random_between(random, -1, 1)};
}

TEST(distances_are_those_that_trying_every_voxel_gives) {
    km_voxels voxels = km_voxels_create((km_vec3){0}, 1, (uint32_t[]){13, 7, 9});
    size_t count = km_voxel_count(&voxels);
    km_random random = {1};
    for (size_t i = 0; i < count; i++) {
        voxels.fill[i] = i % 13 < 4 || km_random_below(&random, 90) == 0 ? KM_VOXEL_FULL : 0;
    }
    float *distances = km_signed_distances(&voxels);
    for (size_t i = 0; i < count; i++) {
        float least = INFINITY;
        for (size_t j = 0; j < count; j++) {
            if (voxels.fill[j] != voxels.fill[i]) {
                least = fminf(least, km_distance(km_voxel_place(&voxels, i), km_voxel_place(&voxels, j)));
            }
        }
        assert_near(distances[i], voxels.fill[i] ? 0.5f - least : least - 0.5f, 1e-5);
    }
    free(distances);
    km_voxels_free(&voxels);
}

TEST(the_finder_agrees_with_trying_every_spot) {
    enum { COUNT = 500 };
    km_spot spots[COUNT];
    km_random random = {2};
    for (int i = 0; i < COUNT; i++) {
        spots[i].position = i < 40 ? (km_vec3){0} : random_vector(&random);
        spots[i].normal = random_vector(&random);
        spots[i].colour = random_vector(&random);
    }
    km_finder *finder = km_finder_create(spots + 1, COUNT - 1);
    km_buffer room = {0};
    for (int trial = 0; trial < 50; trial++) {
        spots[0].position = random_vector(&random);
        km_taste taste = {0.2f, 0.1f};
        uint32_t best = 1, near = 0, count;
        for (uint32_t i = 1; i < COUNT; i++) {
            best = km_unlikeness_squared(spots, spots + i, taste) <
                           km_unlikeness_squared(spots, spots + best, taste)
                       ? i
                       : best;
            near += km_distance(spots[0].position, spots[i].position) <= 0.5f;
        }
        assert_int_equal(km_finder_best(finder, spots, taste, INFINITY), best - 1);
        km_finder_within(finder, spots[0].position, 0.5f, &room, &count);
        assert_int_equal(count, near);
    }
    km_buffer_free(&room);
    km_finder_free(finder);
}

static km_mesh even_mesh_of(km_mesh rough, uint32_t budget) {
    km_mesh mesh = test_remesh(&rough, 0.015f);
    km_even_out(&mesh, budget);
    km_mesh_free(&rough);
    return mesh;
}

// A metre across, with blotches of colour that turn with it.
static km_mesh ball(float degrees) {
    km_mesh rough = {0};
    test_add_spindle(&rough, (km_vec3){0, -0.5f, 0}, (km_vec3){0, 0.5f, 0}, 0.5f);
    km_mesh mesh = even_mesh_of(rough, 4000);
    mesh.colours = KM_NEW(uint8_t, 4 * (size_t)mesh.vertex_count);
    for (size_t v = 0; v < mesh.vertex_count; v++) {
        km_vec3 p = mesh.positions[v] = km_scale(km_normalize(mesh.positions[v]), 0.5f);
        km_vec3 waves = {sinf(23 * p.x), sinf(19 * p.y + 7 * p.x), sinf(21 * p.z)};
        km_colour_to_bytes(km_add_scaled((km_vec3){0.5f, 0.5f, 0.5f}, waves, 0.5f), mesh.colours + 4 * v);
    }
    test_move(&mesh, degrees, (km_vec3){0});
    return mesh;
}

TEST(an_even_mesh_is_closed_and_has_the_budget_and_no_slivers) {
    km_mesh mesh = ball(0);
    assert_int_equal(mesh.vertex_count, 4000);
    assert_int_equal(mesh.triangle_count, 2 * 4000 - 4); // Euler's formula.
    assert_near(test_volume(&mesh), KM_PI / 6, 0.003);
    float ideal = sqrtf(4 * KM_PI / sqrtf(3) / (float)mesh.triangle_count);
    for (size_t i = 0; i < 3 * (size_t)mesh.triangle_count; i++) {
        uint32_t next = mesh.triangles[i / 3 * 3 + (i + 1) % 3];
        assert_between(km_distance(mesh.positions[mesh.triangles[i]], mesh.positions[next]), ideal / 2,
                       2 * ideal);
    }
    km_mesh_free(&mesh);
}

static km_loose_frame frame_of(km_mesh mesh) {
    return (km_loose_frame){mesh, km_palette_create(&mesh)};
}

static km_scan scan_of(km_mesh mesh) {
    km_loose_frame frame = frame_of(mesh);
    km_voxels solid = km_solid_voxels(&mesh, TEST_FIGURE_HEIGHT);
    km_scan scan = km_scan_create(&frame, &solid, TEST_FIGURE_HEIGHT);
    km_voxels_free(&solid);
    km_loose_frame_free(&frame);
    return scan;
}

TEST(a_scan_covers_the_outside_and_faces_out_however_it_was_wound) {
    km_mesh mesh = {0};
    test_add_spindle(&mesh, (km_vec3){0, -0.3f, 0}, (km_vec3){0, 0.3f, 0}, 0.3f);
    test_add_box(&mesh, (km_vec3){-0.1f, -0.1f, -0.1f}, (km_vec3){0.1f, 0.1f, 0.1f});
    test_flip(&mesh, 0);
    km_scan scan = scan_of(mesh);
    float area = 0;
    for (const km_spot *spot = scan.spots; spot != scan.spots + scan.count; spot++) {
        assert_between(km_dot(spot->normal, spot->position), 0.27, 0.301);
        area += spot->area;
    }
    assert_near(area, 4 * KM_PI * 0.09, 0.05);
    km_scan_free(&scan);
}

static float flow_error(const km_volume *from, const km_volume *to, km_flow_options options, float degrees) {
    km_vec3 *flow = km_flow_between(from, to, options);
    float sum = 0;
    for (uint32_t i = 0; i < from->count; i++) {
        km_vec3 place = from->spots[i].position;
        sum +=
            km_distance(km_add(place, flow[i]), km_turn(km_yaw_of(degrees * KM_RADIANS_PER_DEGREE), place));
    }
    free(flow);
    return sum / (float)from->count;
}

// A turn of 6 degrees moves the ball's surface by 41 mm on average.
TEST(only_colour_shows_the_flow_of_a_spinning_ball) {
    km_loose_frame before = frame_of(ball(0)), after = frame_of(ball(6));
    km_volume from = km_volume_create(&before, TEST_FIGURE_HEIGHT),
              to = km_volume_create(&after, TEST_FIGURE_HEIGHT);
    km_flow_options options = km_align_defaults().flow;
    assert_between(flow_error(&from, &to, options, 6), 0, 0.02);
    options.colour = 0;
    assert_near(flow_error(&from, &to, options, 6), 0.041, 0.003);
    km_volume_free(&from);
    km_volume_free(&to);
    km_loose_frame_free(&before);
    km_loose_frame_free(&after);
}

TEST(colour_turns_the_template_with_a_spinning_ball) {
    km_mesh mesh = ball(0);
    km_stencil stencil = km_stencil_create(&mesh, TEST_FIGURE_HEIGHT);
    km_scan before = scan_of(mesh), after = scan_of(ball(6));
    const km_vec3 *rest = stencil.surface.rest;
    km_stencil_dye(&stencil, rest, &before);
    km_vec3 *points = KM_NEW(km_vec3, stencil.surface.vertex_count);
    km_follow(&stencil, &after, (km_lead){rest}, points);
    for (uint32_t p = 0; p < stencil.surface.vertex_count; p++) {
        assert_between(km_distance(points[p], km_turn(km_yaw_of(6 * KM_RADIANS_PER_DEGREE), rest[p])), 0,
                       0.005);
    }
    free(points);
    km_scan_free(&before);
    km_scan_free(&after);
    km_stencil_free(&stencil);
}

// The left hand falls by 45 cm.
TEST(an_arm_that_moves_further_than_closest_points_reach_is_followed) {
    km_mesh mesh = even_mesh_of(test_figure(0), 2000);
    km_stencil stencil = km_stencil_create(&mesh, TEST_FIGURE_HEIGHT);
    km_scan after = scan_of(test_figure(1 / 3.0f));
    km_vec3 *points = KM_NEW(km_vec3, stencil.surface.vertex_count);
    km_follow(&stencil, &after, (km_lead){stencil.surface.rest}, points);
    uint32_t hand = 0;
    for (uint32_t p = 0; p < stencil.surface.vertex_count; p++) {
        hand = stencil.surface.rest[p].x > stencil.surface.rest[hand].x ? p : hand;
    }
    assert_between(km_distance(points[hand], (km_vec3){0.65f, 1.15f, 0.2f}), 0, 0.06);
    free(points);
    km_scan_free(&after);
    km_stencil_free(&stencil);
    km_mesh_free(&mesh);
}

// Frames 0 to 4 of one clip, in which the last is nearly the first again.
TEST(the_tree_leaps_to_a_like_frame_where_the_sequence_goes_the_long_way) {
    enum { COUNT = 5, SIDE = COUNT + 1 };
    static const float POSES[COUNT] = {0, 10, 20, 12, 0.5f};
    float distances[SIDE * SIDE] = {0}, yaws[SIDE * SIDE] = {0};
    for (int i = 0; i < COUNT * COUNT; i++) {
        distances[i / COUNT * SIDE + i % COUNT] = fabsf(POSES[i / COUNT] - POSES[i % COUNT]);
    }
    km_loose loose = {1, COUNT, &(km_loose_clip){.files.count = COUNT}};
    km_overview overview = {1, COUNT, NULL, distances, yaws};
    const bool all[COUNT] = {true, true, true, true, true};
    km_tracking_route tree = km_tracking_route_plan(&loose, &overview, KM_ORDER_TREE, all, 0);
    km_tracking_route chain = km_tracking_route_plan(&loose, &overview, KM_ORDER_SEQUENTIAL, all, 0);
    assert_int_equal(tree.legs[4].from, 0);
    assert_int_equal(tree.legs[3].from, 1);
    for (uint32_t f = 1; f < COUNT; f++) {
        assert_int_equal(chain.legs[f].from, f - 1);
    }
    km_tracking_route_free(&tree);
    km_tracking_route_free(&chain);
}

// Two branches that disagree by 3 degrees about a ball that stands still.
static km_status pose_in_two_branches(const km_trail *trail, const void *context, uint32_t frame,
                                      km_vec3 *points, km_error *error) {
    (void)context;
    (void)error;
    for (uint32_t p = 0; p < trail->stencil.surface.vertex_count; p++) {
        points[p] =
            km_turn(km_yaw_of(frame < 5 ? 0 : 3 * KM_RADIANS_PER_DEGREE), trail->stencil.surface.rest[p]);
    }
    return KM_OK;
}

TEST(the_slip_where_branches_meet_is_spread_over_the_frames_round_it) {
    enum { COUNT = 10 };
    km_leg legs[COUNT];
    uint32_t frames[COUNT];
    for (uint32_t f = 0; f < COUNT; f++) {
        legs[f] = (km_leg){f < 5 ? f - 1 : (f + 1) % COUNT, 1};
        frames[f] = f;
    }
    km_loose loose = {1, COUNT, &(km_loose_clip){.files.count = COUNT}, .height = TEST_FIGURE_HEIGHT};
    km_mesh mesh = ball(0);
    km_trail trail = {&loose, .stencil = km_stencil_create(&mesh, loose.height),
                      .route = {legs, COUNT, frames}};
    km_scan scan = scan_of(mesh);
    km_error error;
    assert_ok(km_journal_open(test_path("seam"), 1, &trail.journal, &error), error);
    assert_ok(km_scan_keep(&scan, trail.journal, 5, &error), error);
    assert_ok(km_trail_pass(&trail, (km_pass){KM_STAGE_POSED, pose_in_two_branches}, frames, COUNT, &error),
              error);
    assert_ok(km_seams_measure(&trail, &error), error);
    km_vec3 *points = km_trail_room(&trail, 1), last = {0};
    for (uint32_t f = 0; f < COUNT; f++) {
        assert_ok(km_trail_read(&trail, KM_STAGE_POSED, f, points, &error), error);
        assert_ok(km_seams_close(&trail, f, points, &error), error);
        // Points are in order of x, so the first is on the equator, where the slip is 26 mm.
        assert_between(f > 0 ? km_distance(points[0], last) : 0, 0, 0.013);
        last = points[0];
    }
    free(points);
    km_journal_close(trail.journal, true);
    km_stencil_free(&trail.stencil);
    km_scan_free(&scan);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(distances_are_those_that_trying_every_voxel_gives),
        cmocka_unit_test(the_finder_agrees_with_trying_every_spot),
        cmocka_unit_test(an_even_mesh_is_closed_and_has_the_budget_and_no_slivers),
        cmocka_unit_test(a_scan_covers_the_outside_and_faces_out_however_it_was_wound),
        cmocka_unit_test(only_colour_shows_the_flow_of_a_spinning_ball),
        cmocka_unit_test(colour_turns_the_template_with_a_spinning_ball),
        cmocka_unit_test(an_arm_that_moves_further_than_closest_points_reach_is_followed),
        cmocka_unit_test(the_tree_leaps_to_a_like_frame_where_the_sequence_goes_the_long_way),
        cmocka_unit_test(the_slip_where_branches_meet_is_spread_over_the_frames_round_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
