#include "base/file.h"
#include "formats/calibration/calibration.h"
#include "formats/file_kind.h"
#include "geometry/box.h"
#include "tests/geometry/shapes.h"
#include "tests/reconstruct/subjects.h"

#include <sys/stat.h>
#include <unistd.h>

#define COARSE "--voxel", "0.04"
#define CAMERAS "cameras: [name: cam0, name: cam1, name: cam2, name: cam3, name: cam4, name: cam5]\n"
#define FILES "calibration: \"{name}.txt\"\nimages: \"{name}\"\nsilhouettes: \"{name}_mask\"\n"

enum { FRAMES = 3, WIDTH = 200, HEIGHT = 150 };
static const float STRIDE = 0.1f; // Along x, in each frame.

static const char *film_figure(const char *name) {
    km_mesh figure = test_figure(0.2f);
    km_frames frames = km_frames_create(FRAMES, figure.vertex_count);
    for (uint32_t i = 0; i < FRAMES * figure.vertex_count; i++) {
        uint32_t frame = i / figure.vertex_count;
        frames.positions[i] =
            km_add(figure.positions[i % figure.vertex_count], (km_vec3){STRIDE * (float)frame});
    }
    const char *studio =
        test_film_studio(&(test_film){&figure, &frames, 6, WIDTH, HEIGHT, .paint = test_film_pattern}, name);
    km_frames_free(&frames), km_mesh_free(&figure);
    return studio;
}

// Black, but for a square in a corner.
static void spoil_silhouette(const char *name, size_t side) {
    char bytes[32 + WIDTH * HEIGHT] = {0};
    size_t start = (size_t)sprintf(bytes, "P5 %d %d 1\n", WIDTH, HEIGHT);
    for (size_t y = 0; y < side; y++) {
        memset(bytes + start + (y + 5) * WIDTH + 5, 1, side);
    }
    test_write(name, bytes, start + (size_t)WIDTH * HEIGHT);
}

static void expect_failure(test_process process, const char *place, const char *cause) {
    test_expect_status(&process, 1);
    assert_contains(process.err, place);
    assert_contains(process.err, cause);
}

static char *read_text(const char *name) {
    char *text;
    km_error error;
    assert_ok(km_text_read_typed(test_path(name), 1 << 16, &text, &error), error);
    return text;
}

static km_box box_of(const char *name) {
    km_mesh mesh = test_read_output(name);
    km_box box = km_box_around(mesh.positions, mesh.vertex_count);
    km_mesh_free(&mesh);
    return box;
}

TEST(frames_keep_their_numbers_and_the_calibrations_coordinates_and_build) {
    film_figure("a");
    const char *studio = test_write_text("a/studio.yaml", "units: dm\nup: -z\nfps: 25\n" FILES CAMERAS);
    json_t *facts = test_facts(test_reconstruct(studio, "a: #out", "--voxel", "0.004", "--frames",
                                                "1:", "--silhouettes", test_path("masks")));
    require(test_number(facts, "frames") == 2 && test_number(facts, "first") == 1);
    assert_between(test_number(facts, "iou"), 0.85, 1);
    require(!km_path_exists(test_path("a: #out/0000.ply")) && km_path_exists(test_path("masks/5/0002.png")));
    km_box made = box_of("a: #out/0002.ply"), truth = box_of("a/truth/0002.ply");
    assert_near(km_distance(made.low, truth.low) + km_distance(made.high, truth.high), 0, 0.15);
    char *manifest = read_text("a: #out/character.yaml");
    assert_contains(manifest,
                    "aligned: false\nunits: decimetres\nup: -z\nfps: 25\nstudio: ../a/studio.yaml\n");
    test_succeed(test_kinemesh("build", test_path("a: #out/character.yaml"), "-o", test_path("a.kmc")));
    free(manifest), json_decref(facts);
}

TEST(silhouettes_alone_give_a_plain_mesh_and_a_users_manifest_is_kept) {
    film_figure("b");
    const char *studio = test_write_text(
        "b/studio.yaml", "calibration: \"{name}.txt\"\nsilhouettes: \"{name}_mask/%04d.pgm\"\n" CAMERAS);
    test_write_text("b/out/character.yaml", "name: mine\n");
    test_process process = test_succeed(test_reconstruct(studio, "b/out", "--frames", "0"));
    assert_contains(process.err, "if the cameras are upright it is y");
    assert_contains(process.err, "voxels of 0.01 m");
    km_mesh mesh = test_read_output("b/out/0000.ply");
    char *manifest = read_text("b/out/character.yaml");
    require(!mesh.colours && strcmp(manifest, "name: mine\n") == 0);
    free(manifest), km_mesh_free(&mesh);
}

// As a 3x4 matrix times `sign`, and with the picture's centre off by `shift` pixels.
static void recalibrate(const char *name, float sign, float shift) {
    km_calibration calibration;
    km_error error;
    assert_ok(km_calibration_read(test_path(name), &calibration, &error), error);
    km_camera camera = calibration.cameras[0].camera;
    camera.centre_x += shift - 0.5f, camera.centre_y -= 0.5f;
    float matrix[12];
    km_camera_matrix(&camera, matrix);
    char text[256];
    for (int i = 0, length = 0; i < 12; i++) {
        length += sprintf(text + length, "%.9g ", sign * matrix[i]);
    }
    test_write_text(name, text);
    free(calibration.cameras);
}

static void expect_suspects(const char *studio, const char *expected) {
    json_t *facts = test_facts(test_reconstruct(studio, "c/out", COARSE, "--frames", "0"));
    char found[7] = {0};
    for (size_t i = 0; i < 6; i++) {
        found[i] =
            json_is_true(json_object_get(json_array_get(json_object_get(facts, "cameras"), i), "suspect"))
                ? 'x'
                : '-';
    }
    assert_string_equal(found, expected);
    json_decref(facts);
}

TEST(a_bad_calibration_is_named_and_a_negated_matrix_is_not) {
    const char *studio = film_figure("c");
    recalibrate("c/cam1.txt", -3, 0);
    expect_suspects(studio, "------");
    recalibrate("c/cam4.txt", 1, 4);
    expect_suspects(studio, "----x-");
    recalibrate("c/cam4.txt", 1, 500);
    expect_suspects(studio, "----x-");
}

TEST(faults_in_the_footage_name_the_camera_and_the_frame) {
    const char *studio = film_figure("d");
    spoil_silhouette("d/cam2_mask/0001.pgm", 0);
    expect_failure(test_reconstruct(studio, "d/out", COARSE),
                   "camera 2 (cam2), frame 1:", "silhouette is empty");
    spoil_silhouette("d/cam2_mask/0001.pgm", 10);
    expect_failure(test_reconstruct(studio, "d/out", COARSE), "camera 2 (cam2), frame 1:", "hull is empty");
    spoil_silhouette("d/cam0_mask/0002.pgm", 0);
    json_t *facts = test_facts(test_reconstruct(studio, "d/out", COARSE, "--keep-going"));
    require(test_number(facts, "frames") == 2 && test_number(facts, "failed") == 1);
    json_decref(facts);
    test_write_text("d/cam5/0001.ppm", "P6 200 150 255\nshort");
    expect_failure(test_reconstruct(studio, "d/out", COARSE, "--keep-going"),
                   "camera 5 (cam5), frame 1:", "0001.ppm: the image is damaged");
    require(unlink(test_path("d/cam3/0002.ppm")) == 0);
    expect_failure(test_reconstruct(studio, "d/out", COARSE),
                   "camera 3 (cam3), frame 2:", "has 2 frames, but");
    require(unlink(test_path("d/cam1_mask/0001.pgm")) == 0);
    expect_failure(test_reconstruct(studio, "d/out", COARSE),
                   "camera 1 (cam1), frame 1:", "has 2 frames, but");
    require(unlink(test_path("d/cam4.txt")) == 0);
    expect_failure(test_reconstruct(studio, "d/out", COARSE), "camera 4 (cam4):", "cam4.txt");
}

TEST(bad_settings_are_refused) {
    const char *studio = film_figure("e");
    expect_failure(test_reconstruct(studio, "e/out", "--voxel", "10"), "frame 0", "--voxel is in metres");
    expect_failure(test_reconstruct(studio, "e/out", "--voxel", "0.0001"), "frame 0",
                   "give a larger --voxel");
    expect_failure(test_reconstruct(studio, "e/out", "--frames", "1:3"), "studio.yaml", "no frame 3");
    test_process process = test_reconstruct(studio, "e/out", "--frames", "2:1");
    test_expect_status(&process, 2);
    test_write_text("e/studio.yaml", FILES "threshold: 0.5\n" CAMERAS);
    expect_failure(test_reconstruct(studio, "e/out", COARSE), "studio.yaml:4", "only one of");
    test_write_text("e/studio.yaml", FILES "camera: []\n");
    expect_failure(test_reconstruct(studio, "e/out", COARSE), "studio.yaml:4", "cameras");
}

// A folder in the place of the last frame's file stops the first run.
TEST(a_stopped_run_goes_on_and_gives_the_same_bytes_on_any_threads) {
    const char *studio = film_figure("f");
    test_write_text("f/out/0002.ply/obstacle", "");
    expect_failure(test_reconstruct(studio, "f/out", COARSE), "0002.ply", "");
    require(unlink(test_path("f/out/0002.ply/obstacle")) == 0 && rmdir(test_path("f/out/0002.ply")) == 0);
    test_write_text("f/out/0001.ply", "damaged since");
    setenv("KINEMESH_THREADS", "5", true);
    json_t *resumed = test_facts(test_reconstruct(studio, "f/out", COARSE));
    setenv("KINEMESH_THREADS", "1", true);
    json_t *fresh = test_facts(test_reconstruct(studio, "f/fresh", COARSE));
    unsetenv("KINEMESH_THREADS");
    require(test_number(resumed, "resumed") == 1 && !km_path_exists(test_path("f/out/.unfinished")));
    require(json_equal(json_object_get(resumed, "cameras"), json_object_get(fresh, "cameras")));
    test_succeed(test_run(
        TEST_WORDS("/usr/bin/env", "cmp", test_path("f/out/0002.ply"), test_path("f/fresh/0002.ply"))));
    json_decref(resumed), json_decref(fresh);
}

static void expect_real(const char *studio, const char *voxel, double least_iou) {
    json_t *facts = test_facts(test_reconstruct(studio, "real", "--voxel", voxel, "--frames", "0"));
    assert_between(test_number(facts, "iou"), least_iou, 1);
    km_mesh mesh = test_read_output("real/0000.ply");
    test_require_manifold(&mesh);
    require(mesh.colours && test_volume(&mesh) > 0);
    json_decref(facts), km_mesh_free(&mesh);
}

// The boxes are those that the data's notes give.
TEST(the_dancer_fits_her_silhouettes) {
    expect_real(test_data_path("studio/dancer/studio.yaml"), "0.01", 0.93);
    km_box box = box_of("real/0000.ply");
    assert_near(km_distance(box.low, (km_vec3){-0.28f, -1.66f, -0.02f}), 0, 0.04);
    assert_near(km_distance(box.high, (km_vec3){0.96f, -1.10f, 1.66f}), 0, 0.04);
}

TEST(the_dinosaur_needs_only_its_calibration) {
    char *text = km_format("calibration: \"%s\"\n", test_data_path("studio/dino/dinoSR_par.txt"));
    expect_real(test_write_text("dino.yaml", text), "0.002", 0.93);
    km_box box = box_of("real/0000.ply");
    assert_near(km_distance(box.low, (km_vec3){-0.061897f, -0.018874f, -0.057845f}), 0, 0.008);
    assert_near(km_distance(box.high, (km_vec3){0.010897f, 0.068227f, 0.015495f}), 0, 0.004);
    free(text);
}

TEST(the_seated_man_is_found_in_video) {
    expect_real(test_data_path("studio/seated/studio.yaml"), "0.02", 0.88);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(frames_keep_their_numbers_and_the_calibrations_coordinates_and_build),
        cmocka_unit_test(silhouettes_alone_give_a_plain_mesh_and_a_users_manifest_is_kept),
        cmocka_unit_test(a_bad_calibration_is_named_and_a_negated_matrix_is_not),
        cmocka_unit_test(faults_in_the_footage_name_the_camera_and_the_frame),
        cmocka_unit_test(bad_settings_are_refused),
        cmocka_unit_test(a_stopped_run_goes_on_and_gives_the_same_bytes_on_any_threads),
        cmocka_unit_test(the_dancer_fits_her_silhouettes),
        cmocka_unit_test(the_dinosaur_needs_only_its_calibration),
        cmocka_unit_test(the_seated_man_is_found_in_video),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
