// One camera, written in every format. It stands at (4, -1, 0) and looks along -X with Y down, so the point
// (0, 0, 2) is 2 to its right, 1 down and 4 ahead.
#include "formats/calibration/calibration.h"
#include "tests/support/test.h"

#define K "800 0 320\n0 600 240\n0 0 1\n"
#define R "0 0 1\n0 1 0\n-1 0 0\n"
#define T "0 1 4\n"
#define MATRIX "-320 0 800 1280\n-240 600 0 1560\n-1 0 0 4\n"
#define PARTS_LINE "800 0 320 0 600 240 0 0 1 0 0 1 0 1 0 -1 0 0 0 1 4"

static const km_vec3 point = {0, 0, 2};

// 800 * 0.5 + 320 and 600 * 0.25 + 240, and a half for the first pixel's centre.
static const km_vec3 plain = {720.5f, 390.5f};

// With k1 = -0.2, k2 = 0.05, p1 = 0.01, p2 = -0.02, k3 = 0.1, worked by OpenCV's formula: r^2 = 0.3125, the
// radial factor is 0.9454346, x = 0.4727173 + 0.0025 - 0.01625 and y = 0.2363586 - 0.005 + 0.004375.
static const km_vec3 distorted = {687.674f, 381.940f};

static void expect(const char *name, const char *text, uint32_t count, km_vec3 pixel, const char *last_name) {
    km_calibration calibration;
    km_error error;
    assert_ok(km_calibration_read(test_write_text(name, text), &calibration, &error), error);
    assert_int_equal(calibration.count, count);
    const km_calibrated *last = &calibration.cameras[count - 1];
    km_vec3 found = km_camera_project(&last->camera, point);
    assert_near(found.x, pixel.x, 0.01);
    assert_near(found.y, pixel.y, 0.01);
    assert_near(found.z, 4, 1e-4);
    assert_near(km_distance(last->camera.position, (km_vec3){4, -1, 0}), 0, 1e-4);
    assert_contains(last->name, last_name);
    free(calibration.cameras);
}

static void expect_refusal(const char *name, const char *text, const char *part) {
    km_calibration calibration;
    km_error error;
    require(km_calibration_read(test_write_text(name, text), &calibration, &error) != KM_OK);
    assert_contains(error.message, name);
    assert_contains(error.message, part);
}

TEST(matrices_are_read_however_they_are_laid_out) {
    expect("a.txt", MATRIX, 1, plain, "");
    expect("a.txt", "\xef\xbb\xbf# camera 1\r\nCONTOUR\r\n" MATRIX "0 0 0 1", 1, plain, "");
    expect("a.txt", "% From frame 3\nP = [[-160.0,0,400,640],[-120,300,0,780],[-0.5,0,0,2]];", 1, plain, "");
    expect("a.txt", "-160 0 400 640 -120 300 0 780 -0,5 0 0 2", 1, plain, "");
    expect("a.xml", "<?xml version=\"1.0\"?>\n<camera>" MATRIX "</camera>", 1, plain, "");
    expect("a.txt", "2\nleft\n" MATRIX "right\n" MATRIX, 2, plain, "right");
}

TEST(lists_of_k_r_and_t_are_read_with_their_names) {
    expect("a.txt", "K:\n" K "R:\n" R "t:\n" T, 1, plain, "");
    expect("a.txt", "2\n0001.png " PARTS_LINE "\n0002.png " PARTS_LINE "\n", 2, plain, "0002.png");
    expect("a.txt", "7 " PARTS_LINE "\n8 " PARTS_LINE "\n", 2, plain, "8");
    expect("a.txt", K R T "-0.2 0.05 0.01 -0.02 0.1\n", 1, distorted, "");
}

TEST(opencv_files_are_read_with_their_distortion) {
    expect("a.xml",
           "<opencv_storage><CameraMatrix type_id=\"opencv-matrix\"><rows>3</rows><cols>3</cols><dt>f</dt>"
           "<data>" K "</data></CameraMatrix><DistortionCoeffs><data>-2.e-01 0.05 0.01 -0.02 0.1</data>"
           "</DistortionCoeffs><rvec><data>0. 1.5707963 0.</data></rvec><tvec>" T "</tvec></opencv_storage>",
           1, distorted, "");
    expect(
        "a.yml",
        "%YAML:1.0\n---\nimage_width: 640\ncamera_matrix: !!opencv-matrix\n   rows: 3\n   cols: 3\n   dt: d\n"
        "   data: [ 800., 0., 320., 0., 600.,\n       240., 0., 0., 1. ]\n"
        "dist_coeffs: [-0.2, 0.05, 0.01, -0.02, 0.1]\nR: [[0, 0, 1], [0, 1, 0], [-1, 0, 0]]\nT: [0, 1, 4]\n",
        1, distorted, "");
    expect("a.json", "{\"K\": [800,0,320,0,600,240,0,0,1], \"extrinsic\": [0,0,1,0, 0,1,0,1, -1,0,0,4]}", 1,
           plain, "");
}

TEST(colmap_models_are_read_in_their_own_pixel_convention) {
    const char *images = "# Image list\n2 0.70710678 0 0.70710678 0 0 1 4 5 view 10.jpg\n\n"
                         "1 1 0 0 0 0 0 0 3 view 9.jpg\n1.5 2.5 -1 3.5 4.5 7\n";
    test_write_text("model/images.txt", images);
    expect("model/cameras.txt",
           "# List\n3 SIMPLE_RADIAL 640 480 1 2 3 0\n5 PINHOLE 640 480 800 600 320.5 240.5\n", 2, plain,
           "view 10.jpg");
    expect("model/cameras.txt",
           "5 FULL_OPENCV 640 480 800 600 320.5 240.5 -0.2 0.05 0.01 -0.02 0.1 0 0 0\n3 SIMPLE_PINHOLE 9 9 1 "
           "2 3",
           2, distorted, "");
    // The angle is atan(0.559017) = 0.509740, which k1 = 0.1 makes 0.522984: 0.935543 of the tangent.
    expect("model/cameras.txt",
           "5 OPENCV_FISHEYE 640 480 800 600 320 240 0.1 0 0 0\n3 SIMPLE_PINHOLE 9 9 1 2 3", 2,
           (km_vec3){694.217f, 380.331f}, "");
    expect_refusal("model/cameras.txt", "5 FOV 640 480 1 1 1 1 1", "unknown camera model");
    expect_refusal("model/cameras.txt", "5 PINHOLE 640 480 1 1", "a height and 4 numbers");
}

TEST(what_is_no_camera_is_refused_with_the_cause) {
    expect_refusal("a.txt", "", "no camera");
    expect_refusal("a.txt", "1 2 3 4\n5 6 7 8\n9 10 11\n", "11 numbers");
    expect_refusal("a.txt", "1 0 0 0\n2 0 0 0\n0 0 1 1\n", "full rank");
    expect_refusal("a.txt", K K T, "a rotation");
    expect_refusal("a.xml", "<a><K>" K "</K></a>", "\"translation\"");
    expect_refusal("a.xml", "<a>\n<K></a>", ":2: not valid XML");
}

// With k1 = -0.3 alone, a tangent of 1.8 would come back to 0.05.
TEST(a_lens_shows_nothing_beyond_where_its_model_folds) {
    km_lens lens = km_lens_of(KM_LENS_BROWN, (double[]){-0.3}, 1);
    assert_near(km_lens_distort(&lens, (km_vec3){1, 0, 1}).x, 0.7, 1e-6);
    require(isnan(km_lens_distort(&lens, (km_vec3){1.8f, 0, 1}).x));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(matrices_are_read_however_they_are_laid_out),
        cmocka_unit_test(lists_of_k_r_and_t_are_read_with_their_names),
        cmocka_unit_test(opencv_files_are_read_with_their_distortion),
        cmocka_unit_test(colmap_models_are_read_in_their_own_pixel_convention),
        cmocka_unit_test(what_is_no_camera_is_refused_with_the_cause),
        cmocka_unit_test(a_lens_shows_nothing_beyond_where_its_model_folds),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
