#include "capture/reconstruct/figure.h"
#include "capture/studio/shots.h"
#include "geometry/box.h"
#include "tests/geometry/shapes.h"
#include "tests/reconstruct/subjects.h"

static const float VOXEL = 0.0125f;

// What a studio's cameras saw, which a test may alter before it is made into a mesh.
typedef struct filmed {
    km_studio studio;
    km_set set;
    km_instant instant;
} filmed;

static void shoot(const test_film *film, filmed *f) {
    km_error error;
    static int count;
    char name[16];
    snprintf(name, sizeof name, "studio%d", count++);
    assert_ok(km_studio_open(test_film_studio(film, name), NULL, &f->studio, &error), error);
    assert_ok(km_set_prepare(&f->studio, 0, NULL, &f->set, &error), error);
    assert_ok(km_instant_read(&f->set, 0, &f->instant, &error), error);
}

static void strike(filmed *f) {
    km_instant_free(&f->instant), km_set_free(&f->set), km_studio_close(&f->studio);
}

static km_mesh shape(const filmed *f, km_method method, float voxel) {
    km_mesh mesh;
    km_error error;
    assert_ok(km_shape_figure(&f->instant, &(km_reconstruct_options){voxel, method}, &mesh, &error), error);
    test_require_manifold(&mesh);
    return mesh;
}

TEST(each_step_comes_nearer_to_a_concave_subject) {
    km_mesh ball = test_ball(0.14f);
    filmed f;
    shoot(&(test_film){&ball, .paint = test_film_pattern}, &f);
    float errors[3];
    for (km_method method = KM_METHOD_VISUAL_HULL; method <= KM_METHOD_STEREO; method++) {
        km_mesh mesh = shape(&f, method, VOXEL);
        errors[method] = test_distance(&mesh, &ball);
        km_mesh_free(&mesh);
    }
    print_message("mm from the truth: visual hull %.2f, photo hull %.2f, stereo %.2f\n", 1000 * errors[0],
                  1000 * errors[1], 1000 * errors[2]);
    assert_between(errors[KM_METHOD_PHOTO_HULL], 0, 0.5 * errors[KM_METHOD_VISUAL_HULL]);
    assert_between(errors[KM_METHOD_STEREO], 0, 0.9 * errors[KM_METHOD_PHOTO_HULL]);
    strike(&f), km_mesh_free(&ball);
}

static km_vec3 ramp(km_vec3 p) {
    return km_add_scaled((km_vec3){0.6f, 0.3f, 0.5f}, km_subtract(p, TEST_BALL_CENTRE), 0.5f);
}

TEST(a_ball_on_a_green_screen_has_its_size_and_colours_through_distorting_lenses) {
    km_mesh ball = test_ball(0);
    filmed f;
    shoot(&(test_film){&ball, .has_green_screen = true, .distortion = -0.8f, .paint = ramp}, &f);
    km_mesh mesh = shape(&f, KM_METHOD_STEREO, 0.03f);
    assert_near(test_volume(&mesh) / (4 * KM_PI / 3 * pow(TEST_BALL_RADIUS, 3)), 1, 0.04);
    assert_between(test_distance(&mesh, &ball), 0, 0.005); // A sixth of a voxel.
    float error = 0;
    for (uint32_t v = 0; v < mesh.vertex_count; v++) {
        error += km_distance(km_colour_of_bytes(mesh.colours + 4 * v), ramp(mesh.positions[v])) /
                 (float)mesh.vertex_count;
    }
    assert_between(error, 0, 0.015);
    strike(&f), km_mesh_free(&mesh), km_mesh_free(&ball);
}

TEST(shots_are_undistorted_cropped_and_capped) {
    km_mesh ball = test_ball(0);
    filmed f;
    shoot(&(test_film){&ball, .camera_count = 2, .distortion = -0.8f, .paint = test_film_pattern}, &f);
    km_studio_shot shots[2];
    km_error error;
    assert_ok(km_studio_shots(&f.studio, 0, &ball, 150, shots, &error), error);
    assert_int_equal(KM_MAX(shots[1].pixels.width, shots[1].pixels.height), 150);
    float worst = 0, reach = 0;
    for (const km_vec3 *p = ball.positions; p < ball.positions + ball.vertex_count; p++) {
        float h[3];
        for (int k = 0; k < 3; k++) {
            const float *row = shots[1].projection + 4 * k;
            h[k] = row[0] * p->x + row[1] * p->y + row[2] * p->z + row[3];
        }
        reach = fmaxf(reach, h[0] / h[2]);
        if (km_dot(km_normalize(km_subtract(*p, TEST_BALL_CENTRE)),
                   km_normalize(km_subtract(shots[1].position, *p))) > 0.7f) {
            worst = fmaxf(worst, km_distance(km_pixels_sample(&shots[1].pixels, h[0] / h[2], h[1] / h[2]),
                                             test_film_pattern(*p)));
        }
    }
    assert_between(worst, 0, 0.12);
    assert_between(reach, 140, 150);
    km_studio_shots_free(shots, 2), strike(&f), km_mesh_free(&ball);
}

// Swings a camera's picture sideways, and films again.
static void pan(filmed *f, const test_film *film, uint32_t index, float pixels) {
    km_camera *camera = &f->studio.cameras[index];
    camera->centre_x += pixels;
    km_pixels picture = test_film_picture(film, camera, 0);
    km_mask mask = km_mask_create(picture.width, picture.height);
    for (size_t i = 0; i < km_voxel_count(&mask); i++) {
        mask.fill[i] = picture.rgba[4 * i + 3];
    }
    free(f->instant.images[index].rgba), free(f->instant.outlines.of[index].distances);
    f->instant.images[index] = picture;
    f->instant.outlines.of[index] = km_outline_create(camera, &mask);
    km_voxels_free(&mask);
}

TEST(a_view_that_the_subject_leaves_does_not_carve_it_away) {
    km_mesh ball = test_ball(0);
    test_film film = {&ball, .width = 240, .height = 180};
    filmed f;
    shoot(&film, &f);
    pan(&f, &film, 0, 120), pan(&f, &film, 3, -130), pan(&f, &film, 5, 400);
    assert_int_equal(f.instant.outlines.of[5].area, 0);
    km_mesh mesh = shape(&f, KM_METHOD_STEREO, 0.03f);
    assert_between(test_volume(&mesh) / test_volume(&ball), 0.97, 1.1);
    strike(&f), km_mesh_free(&mesh), km_mesh_free(&ball);
}

TEST(separate_things_are_kept_even_if_a_camera_misses_one) {
    km_mesh pair = {0};
    test_add_box(&pair, (km_vec3){-1, 0, 0}, (km_vec3){-0.6f, 1, 0.4f});
    test_add_box(&pair, (km_vec3){0.8f, 0.6f, 0}, (km_vec3){1, 0.8f, 0.2f});
    test_film film = {&pair};
    filmed f;
    shoot(&film, &f);
    pan(&f, &film, 0, 240);
    km_mesh mesh = shape(&f, KM_METHOD_VISUAL_HULL, 0.025f);
    assert_int_equal(mesh.vertex_count - mesh.triangle_count / 2, 4); // Euler's number of two spheres.
    assert_near(km_box_around(mesh.positions, mesh.vertex_count).high.x, 1, 0.05);
    strike(&f), km_mesh_free(&mesh), km_mesh_free(&pair);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_step_comes_nearer_to_a_concave_subject),
        cmocka_unit_test(a_ball_on_a_green_screen_has_its_size_and_colours_through_distorting_lenses),
        cmocka_unit_test(shots_are_undistorted_cropped_and_capped),
        cmocka_unit_test(a_view_that_the_subject_leaves_does_not_carve_it_away),
        cmocka_unit_test(separate_things_are_kept_even_if_a_camera_misses_one),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
