#include "base/memory.h"
#include "base/parallel.h"
#include "tests/geometry/shapes.h"
#include "tests/support/test.h"

#define HEIGHT TEST_FIGURE_HEIGHT
#define EACH_MEASURE(m) for (km_likeness_measure m = KM_LIKENESS_SHAPE; (m) <= KM_LIKENESS_COLOUR; (m)++)

typedef km_vec3 (*dye)(km_vec3 place);

static km_vec3 red_over_blue(km_vec3 p) {
    return p.y > 0.9f ? (km_vec3){1, 0, 0} : (km_vec3){0, 0, 1};
}

static km_vec3 blue_over_red(km_vec3 p) {
    return p.y > 0.9f ? (km_vec3){0, 0, 1} : (km_vec3){1, 0, 0};
}

static km_vec3 white_front(km_vec3 p) {
    return p.z > 0 ? (km_vec3){1, 1, 1} : (km_vec3){0, 0, 0};
}

static km_vec3 rainbow(km_vec3 p) {
    return (km_vec3){0.5f + 0.7f * p.x, p.y / 2, 0.5f + p.z};
}

static km_mesh dyed(km_mesh mesh, dye colour_of) {
    mesh.colours = KM_NEW(uint8_t, 4 * mesh.vertex_count);
    for (uint32_t v = 0; v < mesh.vertex_count; v++) {
        km_vec3 c = km_scale(colour_of(mesh.positions[v]), 255);
        memcpy(mesh.colours + 4 * v, (uint8_t[]){lrintf(c.x), lrintf(c.y), lrintf(c.z), 255}, 4);
    }
    return mesh;
}

static km_mesh moved(km_mesh mesh, float degrees, km_vec3 shift) {
    test_move(&mesh, degrees, shift);
    return mesh;
}

static km_mesh column(void) {
    km_mesh mesh = {0};
    test_add_spindle(&mesh, (km_vec3){0, 0, 0}, (km_vec3){0, HEIGHT, 0}, 0.25f);
    return mesh;
}

typedef struct result {
    float distance, degrees;
} result;

// Takes over both.
static result compare_described(km_likeness_measure measure, km_likeness *row, km_likeness *other,
                                float limit) {
    float distance, yaw;
    km_likeness_matrix(measure, &row, 1, &other, 1, limit * KM_RADIANS_PER_DEGREE, &distance, &yaw);
    km_likeness_free(row);
    km_likeness_free(other);
    return (result){distance, yaw / KM_RADIANS_PER_DEGREE};
}

static result compare(km_likeness_measure measure, km_mesh row, km_mesh other, float limit) {
    result r = compare_described(measure, test_likeness(&row, HEIGHT), test_likeness(&other, HEIGHT), limit);
    km_mesh_free(&row);
    km_mesh_free(&other);
    return r;
}

static km_mesh figure(float phase) {
    return dyed(test_figure(phase), rainbow);
}

TEST(the_yaw_turns_the_columns_frame_back_and_its_place_does_not_count) {
    EACH_MEASURE(m) {
        float other_pose = compare(m, figure(0.1f), figure(0.2f), 180).distance;
        for (int degrees = -177; degrees < 180; degrees += 59) {
            result r = compare(m, figure(0.1f), moved(figure(0.1f), degrees, (km_vec3){31, 0, -7}), 180);
            assert_near(r.degrees, -degrees, 1.01);
            assert_between(r.distance, 0, other_pose / 10);
        }
    }
}

TEST(the_yaw_keeps_to_its_limit) {
    EACH_MEASURE(m) {
        float before = INFINITY;
        for (int limit = 0; limit <= 39; limit += 13) {
            result r = compare(m, figure(0.1f), moved(figure(0.1f), 40, (km_vec3){0}), limit);
            assert_near(r.degrees, -limit, 0.01);
            require(r.distance < before);
            before = r.distance;
        }
    }
}

TEST(distance_grows_with_the_change_of_pose_and_with_height_off_the_floor) {
    EACH_MEASURE(m) {
        require(compare(m, figure(0), figure(0), 180).distance == 0);
        float before = 0;
        for (int step = 1; step < 6; step++) {
            float distance = compare(m, figure(0), figure(0.03f * step), 180).distance;
            require(distance > before);
            before = distance;
        }
        float aloft = compare(m, figure(0), moved(figure(0), 0, (km_vec3){0, 0.36f, 0}), 180).distance;
        assert_near(aloft, m == KM_LIKENESS_SHAPE ? 0.1 : 0.36, 0.001);
    }
}

// The two have the same amount of each colour, so only where it lies tells them apart.
TEST(only_the_colour_measure_tells_apart_two_dyes_of_one_shape) {
    result shape =
        compare(KM_LIKENESS_SHAPE, dyed(column(), red_over_blue), dyed(column(), blue_over_red), 180);
    result both =
        compare(KM_LIKENESS_COLOUR, dyed(column(), red_over_blue), dyed(column(), blue_over_red), 180);
    result same = compare(KM_LIKENESS_COLOUR, dyed(column(), red_over_blue),
                          moved(dyed(column(), red_over_blue), 50, (km_vec3){1, 0, 0}), 180);
    require(shape.distance == 0);
    assert_between(both.distance, 0.2, 1);
    assert_between(same.distance, 0, both.distance / 20);
}

TEST(colour_gives_the_yaw_of_a_round_shape) {
    km_mesh turned = moved(dyed(column(), white_front), 123, (km_vec3){0});
    assert_near(compare(KM_LIKENESS_COLOUR, dyed(column(), white_front), turned, 180).degrees, -123, 1.01);
}

typedef struct texture {
    const km_mesh *mesh;
    dye colour_of;
} texture;

static km_vec3 texture_at(const void *context, uint32_t triangle, const float weights[3]) {
    const texture *t = context;
    km_vec3 place = {0};
    for (int k = 0; k < 3; k++) {
        place = km_add_scaled(place, t->mesh->positions[t->mesh->triangles[3 * triangle + k]], weights[k]);
    }
    return t->colour_of(place);
}

static km_likeness *textured(const km_mesh *mesh, dye colour_of) {
    texture t = {mesh, colour_of};
    km_likeness_frame frame = {mesh->positions, mesh->triangles, mesh->triangle_count, NULL, texture_at, &t};
    return km_likeness_create(&frame, HEIGHT);
}

TEST(a_texture_on_twelve_triangles_equals_vertex_colours_on_thousands) {
    km_mesh box = {0};
    test_add_box(&box, (km_vec3){-0.2f, 0, -0.1f}, (km_vec3){0.2f, HEIGHT, 0.1f});
    const dye dyes[] = {red_over_blue, rainbow};
    for (size_t i = 0; i < KM_COUNT_OF(dyes); i++) {
        km_mesh fine = dyed(test_remesh(&box, 0.01f), dyes[i]);
        result r =
            compare_described(KM_LIKENESS_COLOUR, textured(&box, dyes[i]), test_likeness(&fine, HEIGHT), 0);
        assert_between(r.distance, 0, 0.01);
        km_mesh_free(&fine);
    }
    km_mesh_free(&box);
}

static km_vec3 green_core(km_vec3 p) {
    return km_distance(p, (km_vec3){0, 0.9f, 0}) < 0.2f ? (km_vec3){0, 1, 0} : red_over_blue(p);
}

TEST(the_colour_of_a_buried_piece_does_not_count) {
    km_mesh stuffed = column();
    test_add_box(&stuffed, (km_vec3){-0.1f, 0.8f, -0.1f}, (km_vec3){0.1f, 1, 0.1f});
    require(compare(KM_LIKENESS_COLOUR, dyed(column(), green_core), dyed(stuffed, green_core), 0).distance ==
            0);
}

static km_mesh flag(float phase) {
    km_mesh mesh = {0};
    for (int i = 0; i < 40; i++) {
        km_vec3 c[4];
        for (int k = 0; k < 4; k++) {
            float x = 0.03f * (i + k % 2);
            c[k] = (km_vec3){x - 0.6f, k < 2 ? 0 : HEIGHT, 0.2f * x * sinf(6 * x - phase)};
        }
        test_add_triangle(&mesh, c[0], c[1], c[2]);
        test_add_triangle(&mesh, c[2], c[1], c[3]);
    }
    return dyed(mesh, rainbow);
}

TEST(cloth_is_told_apart_by_its_folds) {
    EACH_MEASURE(m) {
        result turned = compare(m, flag(0), moved(flag(0), 70, (km_vec3){0}), 180);
        float near = compare(m, flag(0), flag(0.5f), 180).distance;
        assert_near(turned.degrees, -70, 1.01);
        require(turned.distance < near && near < compare(m, flag(0), flag(1.5f), 180).distance);
    }
}

TEST(an_empty_frame_and_a_wild_one_are_far_from_a_figure) {
    EACH_MEASURE(m) {
        float other_pose = compare(m, figure(0), figure(0.1f), 180).distance;
        km_mesh empty = figure(0), wild = figure(0);
        empty.triangle_count = 0;
        wild.positions[700] = (km_vec3){1e30f, -1e5f, 0};
        assert_between(compare(m, figure(0), empty, 180).distance, other_pose, 1e30);
        assert_between(compare(m, figure(0), wild, 180).distance, other_pose, 1e30);
    }
}

enum { FRAMES = 19 };

typedef struct matrix {
    float distances[FRAMES][FRAMES], yaws[FRAMES][FRAMES];
} matrix;

static void describe(void *context, size_t f) {
    km_mesh mesh = moved(figure(0.07f * f), 47.0f * f, (km_vec3){0});
    ((km_likeness **)context)[f] = test_likeness(&mesh, HEIGHT);
    km_mesh_free(&mesh);
}

TEST(matrices_are_the_same_on_any_number_of_threads_and_in_any_part) {
    matrix whole[2][2];
    for (int run = 0; run < 2; run++) {
        setenv("KINEMESH_THREADS", run ? "5" : "1", 1);
        km_likeness *all[FRAMES];
        km_parallel_for(FRAMES, describe, all);
        EACH_MEASURE(m) {
            matrix *w = &whole[run][m];
            km_likeness_matrix(m, all, FRAMES, all, FRAMES, KM_PI, (float *)w->distances, (float *)w->yaws);
            float distances[11 * 3], yaws[11 * 3];
            km_likeness_matrix(m, all + 2, 11, all + 5, 3, KM_PI, distances, yaws);
            for (int i = 0; i < 11 * 3; i++) {
                assert_near(distances[i] - w->distances[2 + i / 3][5 + i % 3], 0, 1e-6);
                assert_near(km_wrap_angle(yaws[i] - w->yaws[2 + i / 3][5 + i % 3]), 0, 1e-6);
            }
        }
        for (int f = 0; f < FRAMES; f++) {
            km_likeness_free(all[f]);
        }
    }
    unsetenv("KINEMESH_THREADS");
    assert_memory_equal(whole[0], whole[1], sizeof whole[0]);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_yaw_turns_the_columns_frame_back_and_its_place_does_not_count),
        cmocka_unit_test(the_yaw_keeps_to_its_limit),
        cmocka_unit_test(distance_grows_with_the_change_of_pose_and_with_height_off_the_floor),
        cmocka_unit_test(only_the_colour_measure_tells_apart_two_dyes_of_one_shape),
        cmocka_unit_test(colour_gives_the_yaw_of_a_round_shape),
        cmocka_unit_test(a_texture_on_twelve_triangles_equals_vertex_colours_on_thousands),
        cmocka_unit_test(the_colour_of_a_buried_piece_does_not_count),
        cmocka_unit_test(cloth_is_told_apart_by_its_folds),
        cmocka_unit_test(an_empty_frame_and_a_wild_one_are_far_from_a_figure),
        cmocka_unit_test(matrices_are_the_same_on_any_number_of_threads_and_in_any_part),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
