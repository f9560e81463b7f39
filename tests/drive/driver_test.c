// Skeletons in, surfaces out.
#include "base/random.h"
#include "character/takes.h"
#include "drive/cue.h"
#include "tests/drive/troupe.h"

enum { FRAMES = 24, CHECKED = 15 };

// Gives one frame's points in the world, to be released with free().
static km_vec3 *drive(const km_repertoire *model, const km_physique *performer, km_skeleton *skeletons,
                      float lookahead) {
    km_cue cue = km_cue_of_take((km_mocap){skeletons, FRAMES, 0, 30});
    km_driver *driver = km_driver_create(model, performer, lookahead);
    km_vec3 *points = troupe_points();
    int count = 0;
    for (km_driven_frame frame; km_cue_prompt(&cue, driver); count++) {
        km_driver_take(driver, &frame);
        if (count == CHECKED) {
            km_driver_shape(driver, &frame);
            km_vec3 place = {(float)frame.placement.x, 0, (float)frame.placement.z};
            for (uint32_t p = 0; p < demo->info.point_count; p++) {
                points[p] = km_add(place, km_turn(km_yaw_of(frame.placement.heading * KM_RADIANS_PER_DEGREE),
                                                  frame.points[p]));
            }
        }
    }
    assert_int_equal(count, FRAMES);
    km_driver_free(driver);
    return points;
}

static float worst_gap(const km_vec3 *a, const km_vec3 *b) {
    float worst = 0;
    for (uint32_t p = 0; p < demo->info.point_count; p++) {
        float gap = km_distance(a[p], b[p]);
        require(isfinite(gap));
        worst = fmaxf(worst, gap);
    }
    return worst;
}

// Over the origin and facing +Z.
static void centre(km_vec3 *points) {
    km_skeleton skeleton = km_anatomy_skeleton(&repertoire->anatomy, points);
    km_vec3 seat = km_skeleton_seat(&skeleton);
    for (uint32_t p = 0; p < demo->info.point_count; p++) {
        points[p] = km_turn(km_yaw_of(-km_skeleton_heading(&skeleton)),
                            km_subtract(points[p], (km_vec3){seat.x, 0, seat.z}));
    }
}

static float gap_from_capture(const km_repertoire *model) {
    const km_anatomy *anatomy = &repertoire->anatomy;
    uint32_t first = troupe_still("run");
    const km_stride *strides =
        demo->data.strides + km_take_first_pose(&demo->data, km_anatomy_take_of(anatomy, first));
    km_skeleton skeletons[FRAMES];
    km_stride way = {0};
    for (int f = 0; f < FRAMES; way = km_stride_then(way, strides[f++])) {
        for (int j = 0; j < KM_JOINT_COUNT; j++) {
            skeletons[f].joints[j] =
                km_add((km_vec3){way.x, 0, way.z},
                       km_turn(km_yaw_of(way.turn), anatomy->skeletons[first + f].joints[j]));
        }
    }
    km_vec3 *points = drive(model, &anatomy->physique, skeletons, 1), *captured = troupe_points();
    km_anatomy_still(anatomy, first + CHECKED, captured);
    centre(points);
    centre(captured);
    float gap = worst_gap(points, captured);
    free(points);
    free(captured);
    return gap;
}

TEST(a_clips_own_skeleton_brings_back_its_coat_which_skinning_loses) {
    assert_between(gap_from_capture(repertoire), 0, 0.015);
    for (km_drive_model kind = KM_MODEL_WHOLE; kind <= KM_MODEL_SKINNING; kind++) {
        km_repertoire *other = km_repertoire_create(demo, kind);
        assert_between(gap_from_capture(other), kind == KM_MODEL_SKINNING ? 0.1 : 0,
                       kind == KM_MODEL_SKINNING ? 1 : 0.015);
        km_repertoire_free(other);
    }
}

static km_vec3 *drive_moved(float scale, float yaw, km_vec3 shift, float lookahead) {
    km_skeleton skeletons[FRAMES];
    for (int f = 0; f < FRAMES; f++) {
        skeletons[f] = jogger_at((jogger){2.5f}, (float)f / 30);
        for (km_vec3 *p = skeletons[f].joints; p != skeletons[f].joints + KM_JOINT_COUNT; p++) {
            *p = km_scale(km_add(shift, km_turn(km_yaw_of(yaw), *p)), scale);
        }
    }
    km_physique performer;
    require(km_anatomy_size_up(&repertoire->anatomy, skeletons, FRAMES, &performer, NULL) == KM_OK);
    return drive(repertoire, &performer, skeletons, lookahead);
}

TEST(units_place_floor_and_heading_make_no_difference) {
    km_vec3 *usual = drive_moved(1, 0, (km_vec3){0}, 1);
    km_random random = {4};
    for (int trial = 0; trial < 8; trial++) {
        km_vec3 shift = {km_random_between(&random, -9, 9), km_random_between(&random, -2, 2),
                         km_random_between(&random, -9, 9)};
        km_vec3 *moved = drive_moved(powf(10, km_random_between(&random, -2, 3)),
                                     km_random_between(&random, -3, 3), shift, 1);
        assert_between(worst_gap(usual, moved), 0, 1e-3);
        free(moved);
    }
    free(usual);
}

TEST(the_joints_are_the_same_with_any_lookahead) {
    km_vec3 *usual = drive_moved(1, 0, (km_vec3){0}, KM_LONGEST_LOOKAHEAD);
    km_skeleton expected = km_anatomy_skeleton(&repertoire->anatomy, usual);
    for (int frames = 0; frames < 6; frames++) {
        km_vec3 *points = drive_moved(1, 0, (km_vec3){0}, (float)frames / 30);
        km_skeleton reached = km_anatomy_skeleton(&repertoire->anatomy, points);
        assert_between(km_skeleton_distance(&reached, &expected) / KM_JOINT_COUNT, 0, 2e-3);
        free(points);
    }
    free(usual);
}

TEST(glitches_give_a_surface_of_finite_size) {
    km_physique performer = troupe_size_up((jogger){1});
    km_random random = {5};
    km_vec3 *origin = troupe_points();
    for (int trial = 0; trial < 12; trial++) {
        km_skeleton skeletons[FRAMES];
        for (int f = 0; f < FRAMES; f++) {
            skeletons[f] = jogger_at((jogger){1}, (float)f / 30);
            for (int j = 0; j < KM_JOINT_COUNT && f > 8; j++) {
                km_vec3 *p = &skeletons[f].joints[j];
                *p = trial % 3 == 0          ? (km_vec3){0}
                     : trial % 3 == 1        ? km_scale(*p, km_random_between(&random, -1e6f, 1e6f))
                     : km_joint_is_needed(j) ? (km_vec3){0, p->y, 0}
                                             : KM_NOWHERE;
            }
        }
        km_vec3 *points = drive(repertoire, &performer, skeletons, 0.1f * (float)trial);
        assert_between(worst_gap(points, origin), 0, 1.1e4);
        free(points);
    }
    free(origin);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_clips_own_skeleton_brings_back_its_coat_which_skinning_loses),
        cmocka_unit_test(units_place_floor_and_heading_make_no_difference),
        cmocka_unit_test(the_joints_are_the_same_with_any_lookahead),
        cmocka_unit_test(glitches_give_a_surface_of_finite_size),
    };
    return cmocka_run_group_tests(tests, troupe_open, troupe_close);
}
