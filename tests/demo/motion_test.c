// Every clip, judged by its vertices.
#include "base/memory.h"
#include "base/parallel.h"
#include "demo/figure.h"
#include "demo/skin.h"
#include "tests/demo/crossings.h"
#include "tests/support/test.h"

#include <stdlib.h>
#include <string.h>

#define TOUCHING 0.0005f // Below this height a vertex is on the floor.

static demo_figure *figure;
static demo_clips clips;
static km_frames performed[KM_COUNT_OF(clips.at)];
static bool is_coat[DEMO_MAX_VERTICES], is_limb[DEMO_MAX_VERTICES];
static bool is_lower_leg[DEMO_SIDES][DEMO_MAX_VERTICES];

// As assert_between(), and names the clip.
#define assert_clip(index, value, low, high)                                                                 \
    test_between_at(__FILE__, __LINE__, clips.at[index].name, value, low, high)

static size_t clip_named(const char *name) {
    size_t c = 0;
    while (strcmp(clips.at[c].name, name) != 0) {
        require(++c < clips.count);
    }
    return c;
}

static const km_vec3 *frame(size_t clip, int index) {
    return km_frame(&performed[clip], (size_t)index);
}

static const km_vec3 *last_frame(size_t clip) {
    return frame(clip, clips.at[clip].frame_count - 1);
}

static km_vec3 centre_of(const km_vec3 *positions) {
    km_vec3 sum = {0};
    for (uint32_t v = 0; v < figure->surface.vertex_count; v++) {
        sum = km_add(sum, positions[v]);
    }
    return km_scale(sum, 1 / (float)figure->surface.vertex_count);
}

static float lowest(const km_vec3 *positions) {
    float height = INFINITY;
    for (uint32_t v = 0; v < figure->surface.vertex_count; v++) {
        height = fminf(height, positions[v].y);
    }
    return height;
}

// The RMS distance between two frames, once `a` is turned by `degrees` and moved onto `b`.
static float difference(const km_vec3 *a, const km_vec3 *b, float degrees) {
    km_vec3 from = centre_of(a);
    km_vec3 to = centre_of(b);
    to.y = from.y;
    km_yaw yaw = km_yaw_of(degrees * KM_RADIANS_PER_DEGREE);
    float sum = 0;
    for (uint32_t v = 0; v < figure->surface.vertex_count; v++) {
        sum += km_distance_squared(km_add(km_turn(yaw, km_subtract(a[v], from)), to), b[v]);
    }
    return sqrtf(sum / (float)figure->surface.vertex_count);
}

TEST(what_touches_the_floor_stays_put_and_nothing_sinks) {
    for (size_t c = 0; c < clips.count; c++) {
        int contacts = 0;
        for (int f = 1; f < clips.at[c].frame_count; f++) {
            const km_vec3 *before = frame(c, f - 1);
            const km_vec3 *after = frame(c, f);
            bool touches = false;
            for (uint32_t v = 0; v < figure->surface.vertex_count; v++) {
                assert_clip(c, after[v].y, -0.001, 3);
                if (before[v].y < TOUCHING && after[v].y < TOUCHING) {
                    assert_clip(c, km_distance(before[v], after[v]), 0, 0.002);
                    touches = true;
                }
            }
            contacts += touches;
        }
        assert_clip(c, contacts / (clips.at[c].frame_count - 1.0), 0.5, 1);
    }
}

TEST(walks_keep_a_foot_down_and_runs_fly) {
    for (size_t c = 0; c < clips.count; c++) {
        if (clips.at[c].act == DEMO_MOVE || clips.at[c].act == DEMO_STOP) {
            float gap = 0;
            for (int f = 0; f < clips.at[c].frame_count; f++) {
                gap = fmaxf(gap, lowest(frame(c, f)));
            }
            bool runs = clips.at[c].gait.pace >= DEMO_JOG;
            assert_clip(c, gap, runs ? 0.02 : 0, runs ? 0.15 : TOUCHING);
        }
    }
}

TEST(gaits_travel_turn_and_repeat) {
    static const struct {
        const char *name;
        float speed, turn;
    } gaits[] = {
        {"slow_walk", 0.6f, 0}, {"slow_walk_left", 0.6f, 90}, {"slow_walk_right", 0.6f, -90},
        {"walk", 1.35f, 0},     {"walk_left", 1.35f, 90},     {"walk_right", 1.35f, -90},
        {"jog", 2.6f, 0},       {"jog_left", 2.6f, 90},       {"jog_right", 2.6f, -90},
        {"run", 4, 0},          {"run_left", 4, 90},          {"run_right", 4, -90},
    };
    for (size_t i = 0; i < KM_COUNT_OF(gaits); i++) {
        size_t c = clip_named(gaits[i].name);
        int cycle = km_demo_cycle_frames(clips.at[c].gait.pace);
        float seconds = (float)cycle / DEMO_FPS;
        float travelled = 0;
        for (int f = 0; f < cycle; f++) {
            km_vec3 step = km_subtract(centre_of(frame(c, f + 1)), centre_of(frame(c, f)));
            travelled += hypotf(step.x, step.z);
            assert_clip(c, difference(frame(c, f), frame(c, f + cycle), gaits[i].turn * seconds), 0, 0.01);
        }
        // The body leans into a turn, and so takes a shorter way round than the feet.
        assert_clip(c, travelled / seconds / gaits[i].speed, gaits[i].turn == 0 ? 0.98 : 0.8, 1.02);
    }
}

TEST(idle_moves_and_repeats) {
    size_t c = clip_named("idle");
    int cycle = (int)lroundf(DEMO_IDLE_SECONDS * DEMO_FPS);
    assert_between(difference(frame(c, 0), frame(c, cycle), 0), 0, 0.004);
    assert_between(difference(frame(c, 0), frame(c, cycle / 4), 0), 0.005, 0.05);
}

TEST(actions_start_and_end_as_idle_starts) {
    const km_vec3 *standing = frame(clip_named("idle"), 0);
    for (size_t c = 0; c < clips.count; c++) {
        if (clips.at[c].act > DEMO_STOP) {
            assert_clip(c, difference(frame(c, 0), standing, 0), 0, 0.01);
        }
        if (clips.at[c].act >= DEMO_STOP) {
            assert_clip(c, difference(last_frame(c), standing, 0), 0, 0.025);
        }
    }
}

TEST(the_stop_starts_as_the_walk_does) {
    assert_between(difference(frame(clip_named("walk_stop"), 10), frame(clip_named("walk"), 10), 0), 0,
                   0.001);
}

TEST(jumps_last_as_long_as_gravity_allows_and_land_where_they_should) {
    for (size_t c = 0; c < clips.count; c++) {
        if (clips.at[c].act == DEMO_JUMP || clips.at[c].act == DEMO_LEAP) {
            demo_jump jump = clips.at[c].jump;
            float seconds = 0;
            for (int f = 0; f < clips.at[c].frame_count; f++) {
                seconds += lowest(frame(c, f)) > TOUCHING ? 1.0f / DEMO_FPS : 0;
            }
            // The hips land lower than they took off, which adds a little.
            assert_clip(c, seconds - 2 * sqrtf(2 * jump.rise / 9.81f), -0.04, 0.1);
            assert_clip(c, centre_of(last_frame(c)).z - centre_of(frame(c, 0)).z - jump.distance, -0.02,
                        0.02);
        }
    }
}

TEST(the_fingertip_is_furthest_at_its_target_and_the_targets_span_a_volume) {
    unsigned octants = 0;
    for (size_t c = 0; c < clips.count; c++) {
        if (clips.at[c].act == DEMO_REACH) {
            km_vec3 start = frame(c, 0)[figure->fingertip];
            km_vec3 furthest = start;
            for (int f = 0; f < clips.at[c].frame_count; f++) {
                km_vec3 tip = frame(c, f)[figure->fingertip];
                furthest = km_distance(tip, start) > km_distance(furthest, start) ? tip : furthest;
            }
            assert_clip(c, km_distance(furthest, clips.at[c].target), 0, 0.02);
            octants |= 1U << ((furthest.x > -0.1f) + 2 * (furthest.y > 1.2f) + 4 * (furthest.z > 0.47f));
        }
    }
    assert_int_equal(octants, 255);
}

static void count_crossings_in_clip(void *context, size_t c) {
    size_t *counts = context;
    for (int f = 0; f < clips.at[c].frame_count; f++) {
        counts[c] +=
            count_crossings(&figure->surface, frame(c, f), is_limb, is_coat) +
            count_crossings(&figure->surface, frame(c, f), is_lower_leg[DEMO_LEFT], is_lower_leg[DEMO_RIGHT]);
    }
}

TEST(no_limb_passes_through_the_coat_or_the_other_leg) {
    size_t counts[KM_COUNT_OF(clips.at)] = {0};
    km_parallel_for(clips.count, count_crossings_in_clip, counts);
    for (size_t c = 0; c < clips.count; c++) {
        assert_clip(c, (double)counts[c], 0, 0);
    }
}

TEST(a_coat_on_the_skeleton_would_hang_elsewhere_and_be_pierced) {
    static km_vec3 skinned[DEMO_MAX_VERTICES];
    size_t c = clip_named("run");
    size_t crossings = 0;
    for (int f = 0; f < km_demo_cycle_frames(DEMO_RUN); f++) {
        demo_stance stance = km_demo_clip_stance(&clips.at[c], (float)f / DEMO_FPS);
        demo_pose pose = km_demo_pose(&stance);
        km_demo_skin(&figure->surface, &pose, skinned);
        crossings += count_crossings(&figure->surface, skinned, is_limb, is_coat);
        float swing = 0;
        for (uint32_t v = figure->first_coat_vertex; v < figure->surface.vertex_count; v++) {
            swing = fmaxf(swing, km_distance(skinned[v], frame(c, f)[v]));
        }
        assert_between(swing, 0.1, 0.6);
    }
    require(crossings > 0);
}

static void name_parts(void) {
    for (uint32_t v = 0; v < figure->surface.vertex_count; v++) {
        const demo_vertex *vertex = &figure->surface.vertices[v];
        is_coat[v] = v >= figure->first_coat_vertex;
        is_limb[v] = vertex->child >= DEMO_THIGH;
        for (int side = 0; side < DEMO_SIDES; side++) {
            is_lower_leg[side][v] =
                vertex->child >= demo_sided(DEMO_SHIN, side) && vertex->child <= demo_sided(DEMO_TOES, side);
        }
    }
}

static void perform(void *context __attribute__((unused)), size_t c) {
    performed[c] = km_demo_perform(figure, &clips.at[c]);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(what_touches_the_floor_stays_put_and_nothing_sinks),
        cmocka_unit_test(walks_keep_a_foot_down_and_runs_fly),
        cmocka_unit_test(gaits_travel_turn_and_repeat),
        cmocka_unit_test(idle_moves_and_repeats),
        cmocka_unit_test(actions_start_and_end_as_idle_starts),
        cmocka_unit_test(the_stop_starts_as_the_walk_does),
        cmocka_unit_test(jumps_last_as_long_as_gravity_allows_and_land_where_they_should),
        cmocka_unit_test(the_fingertip_is_furthest_at_its_target_and_the_targets_span_a_volume),
        cmocka_unit_test(no_limb_passes_through_the_coat_or_the_other_leg),
        cmocka_unit_test(a_coat_on_the_skeleton_would_hang_elsewhere_and_be_pierced),
    };
    figure = km_demo_figure_create();
    clips = km_demo_clips();
    name_parts();
    km_parallel_for(clips.count, perform, NULL);
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    for (size_t c = 0; c < clips.count; c++) {
        km_frames_free(&performed[c]);
    }
    free(figure);
    return failures;
}
