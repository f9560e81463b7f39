// The basis and the levels of detail that a build makes.
#include "base/memory.h"
#include "character/private.h"
#include "codec/basis.h"
#include "tests/puppet/stage.h"

enum { MOST = 3 * (PUPPET_MOST_VERTICES + 32) };

static km_character *athlete;

static km_vec3 point_of(const int16_t *points, uint32_t point) {
    size_t stride = athlete->info.point_stride;
    return km_scale((km_vec3){points[point], points[stride + point], points[2 * stride + point]},
                    athlete->info.point_unit);
}

TEST(the_basis_gives_poses_and_fades_within_its_stated_error) {
    const km_character_info *info = &athlete->info;
    km_basis *basis;
    km_error error;
    assert_int_equal(km_basis_open(info->basis, info->basis_size - 1, info->point_count, &basis, &error),
                     KM_ERROR_FORMAT);
    assert_int_equal(km_basis_open(info->basis, info->basis_size, info->point_count + 1, &basis, &error),
                     KM_ERROR_FORMAT);
    assert_ok(km_basis_open(info->basis, info->basis_size, info->point_count, &basis, &error), error);
    stage s = stage_open(athlete);
    const char *lines[] = {"motion move speed=1.4 turn=30", "motion leap", "motion wave", "motion point",
                           "goto 0,0"};
    double sum = 0;
    for (int f = 0; f < 300; f++) {
        if (f % 60 == 0) {
            stage_do(&s, lines[f / 60]);
        }
        stage_step(&s);
        float coefficients[KM_MAX_COMPONENTS];
        int16_t blended[MOST], expanded[MOST];
        km_pose_blend(athlete, &s.step.pose, blended);
        km_pose_coefficients(athlete, &s.step.pose, coefficients);
        km_basis_expand(basis, coefficients, expanded);
        for (uint32_t p = 0; p < info->point_count; p++) {
            sum += km_distance_squared(point_of(blended, p), point_of(expanded, p));
        }
    }
    assert_between(info->basis_error, 0, 0.001);
    assert_between(sqrt(sum / 300 / info->point_count), 0, info->basis_error);
    km_basis_close(basis);
}

TEST(a_point_that_a_level_leaves_out_stays_near_its_parent) {
    assert_int_equal(athlete->info.level_count, 1); // A quarter of this mesh is too few.
    km_level level = athlete->info.levels[0];
    assert_int_equal(level.point_count, 80);
    stage s = stage_open(athlete);
    stage_do(&s, "motion move speed=2");
    for (int f = 0; f < 60; f++) {
        int16_t points[MOST];
        stage_step(&s);
        km_pose_blend(athlete, &s.step.pose, points);
        for (uint32_t p = level.point_count; p < athlete->info.point_count; p++) {
            // Its longest edges, round the trunk, are 0.22 m. The other leg gets four times as far away.
            assert_between(
                km_distance(point_of(points, p), point_of(points, level.parents[p - level.point_count])), 0,
                0.25);
        }
    }
}

int main(void) {
    athlete = test_build(puppet_write_athlete("athlete", ""), "athlete.kmc");
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_basis_gives_poses_and_fades_within_its_stated_error),
        cmocka_unit_test(a_point_that_a_level_leaves_out_stays_near_its_parent),
    };
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    km_character_close(athlete);
    return failures;
}
