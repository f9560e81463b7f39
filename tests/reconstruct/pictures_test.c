#include "base/random.h"
#include "capture/reconstruct/backdrop.h"
#include "capture/reconstruct/matte.h"
#include "tests/support/program.h"

#define BYTES(text) (text), sizeof(text) - 1

// Each image is 3 by 2: black, white, black above white, white, black.
static void expect_pattern(const char *bytes, size_t size) {
    km_pixels pixels;
    km_error error;
    assert_ok(km_image_decode("image", bytes, size, &pixels, &error), error);
    require(pixels.width == 3 && pixels.height == 2);
    for (size_t i = 0; i < 24; i++) {
        assert_int_equal(pixels.rgba[i], i % 4 == 3 || "010110"[i / 4] == '1' ? 255 : 0);
    }
    free(pixels.rgba);
    require(km_image_decode("image", bytes, size - 1, &pixels, &error) != KM_OK);
}

TEST(every_pnm_form_is_read_and_is_refused_if_cut_off) {
    expect_pattern(BYTES("P1\n# comment\n3 2\n101\n0 0 1"));
    expect_pattern(BYTES("P2 3 2 15 0 15 0 # comment\n15 15 0"));
    expect_pattern(BYTES("P3\r\n3 2\r\n1\r\n0 0 0 1 1 1 0 0 0 1 1 1 1 1 1 0 0 0"));
    expect_pattern(BYTES("P4\n3 2\n\xa0\x20"));
    expect_pattern(BYTES("P5 3 2 10\n\0\n\0\n\n\0"));
    expect_pattern(BYTES("P5 3 2 1023\n\0\0\3\xff\0\0\3\xff\3\xff\0\0"));
    expect_pattern(BYTES("P6 3 2 1\n\0\0\0\1\1\1\0\0\0\1\1\1\1\1\1\0\0\0"));
    expect_pattern(
        BYTES("P7\nWIDTH 3\nHEIGHT 2\nDEPTH 2\nMAXVAL 1\nTUPLTYPE X\nENDHDR\n\0\1\1\1\0\1\1\1\1\1\0\1"));
    expect_pattern(BYTES("Pf\n3 2\n-1.0\n\0\0\x80\x3f\0\0\x80\x3f\0\0\0\0\0\0\0\0\0\0\x80\x3f\0\0\0\0"));
}

// Frame k is grey 20 k. The name would be an option to ffmpeg, an address, or a command to a shell.
TEST(video_frames_come_in_any_order) {
    const char *path = test_path("-i a:b;$(c) 'd'.mp4");
    test_succeed(test_run(TEST_WORDS("/usr/bin/env", "ffmpeg", "-v", "error", "-f", "lavfi", "-i",
                                     "color=s=32x16:r=24:d=0.5,format=rgb24,geq=r=20*N:g=20*N:b=20*N", "-c:v",
                                     "mpeg4", "-bf", "2", "-q:v", "1", path)));
    km_video *video;
    km_video_facts facts;
    km_error error;
    assert_ok(km_video_open(path, &video, &facts, &error), error);
    require(facts.width == 32 && facts.height == 16 && facts.frame_count == 12 && facts.fps == 24);
    const uint32_t order[] = {1, 0, 2, 9, 9, 4, 11};
    for (size_t i = 0; i < KM_COUNT_OF(order); i++) {
        km_pixels pixels;
        assert_ok(km_video_read(video, order[i], &pixels, &error), error);
        assert_near(km_pixel(&pixels, 8, 8)[1], 20.0 * order[i], 4);
        free(pixels.rgba);
    }
    km_video_close(video);
    require(km_video_open(test_write_text("bad.avi", "no video"), &video, &facts, &error) != KM_OK);
    assert_contains(error.message, "bad.avi: ffmpeg finds no video");
}

enum { SIDE = 96, RADIUS = 25 };

static bool is_subject(uint32_t x, uint32_t y) {
    return hypotf((float)x - 40, (float)y - 40) < RADIUS;
}

// A disc on a stage, which is darkened to `shade` in a band beneath it.
static km_pixels scene(km_vec3 stage, km_vec3 subject, float shade, float noise) {
    km_pixels picture = km_pixels_create(SIDE, SIDE);
    km_random random = {(uint64_t)(shade * 100)};
    for (uint32_t i = 0; i < SIDE * SIDE; i++) {
        uint32_t x = i % SIDE, y = i / SIDE;
        km_vec3 grain = {km_random_between(&random, -noise, noise), km_random_between(&random, -noise, noise),
                         0};
        km_vec3 colour = is_subject(x, y) ? subject : km_scale(stage, y > 60 && y < 80 ? shade : 1);
        km_colour_to_bytes(km_add(colour, grain), km_pixel(&picture, x, y));
    }
    return picture;
}

// Wrong pixels may make up a tenth of a pixel's width all round the disc, or of `slack` times that.
static void expect_disc(km_matting matting, km_pixels picture, const km_pixels *backdrop, double slack) {
    matting.tolerance = 1;
    matting.kind = matting.kind == KM_MATTING_GUESSED ? km_matting_guess(&picture) : matting.kind;
    km_mask mask = km_matte(&matting, &picture, backdrop);
    int wrong = 0;
    for (uint32_t i = 0; i < SIDE * SIDE; i++) {
        wrong += km_voxel_is_solid(&mask, i) != is_subject(i % SIDE, i / SIDE);
    }
    assert_between(wrong, 0, slack * 0.2 * KM_PI * RADIUS);
    km_voxels_free(&mask), free(picture.rgba);
}

static const km_vec3 black = {0}, white = {1, 1, 1}, green = {0.2f, 0.6f, 0.3f}, blue = {0.1f, 0.2f, 0.7f},
                     skin = {0.8f, 0.6f, 0.5f}, charcoal = {0.1f, 0.1f, 0.1f};

TEST(silhouettes_are_taken_in_either_polarity_and_any_range) {
    km_matting given = {KM_MATTING_GIVEN};
    expect_disc(given, scene(black, white, 1, 0), NULL, 0);
    expect_disc(given, scene(white, black, 1, 0), NULL, 0);
    expect_disc(given, scene(black, km_scale(white, 1.0f / 255), 1, 0), NULL, 0);
    km_pixels cut_out = scene(skin, skin, 1, 0);
    for (uint32_t i = 0; i < SIDE * SIDE; i++) {
        cut_out.rgba[4 * i + 3] = is_subject(i % SIDE, i / SIDE) ? 255 : 0;
    }
    expect_disc((km_matting){0}, cut_out, NULL, 0);
}

TEST(a_screen_is_keyed_out_with_its_shadows) {
    expect_disc((km_matting){KM_MATTING_CHROMA_KEY, .key = {0, 1, 0}}, scene(green, skin, 0.5f, 0.03f), NULL,
                1);
    expect_disc((km_matting){0}, scene(green, charcoal, 0.5f, 0.03f), NULL, 1);
    expect_disc((km_matting){0}, scene(blue, green, 0.5f, 0.03f), NULL, 1);
}

TEST(a_threshold_finds_light_and_dark_subjects) {
    expect_disc((km_matting){0}, scene(black, skin, 1, 0.03f), NULL, 1);
    expect_disc((km_matting){0}, scene(white, skin, 1, 0.03f), NULL, 1);
    expect_disc((km_matting){KM_MATTING_THRESHOLD, .threshold = 0.3f}, scene(white, charcoal, 0.5f, 0.03f),
                NULL, 1);
}

TEST(background_subtraction_leaves_out_shadows_but_not_dark_clothes) {
    km_pixels empty = scene(skin, skin, 1, 0.01f), backdrop;
    km_buffer png = {0};
    km_png_encode(&empty, &png);
    km_recording recording = {km_format("%s", test_write("empty.png", png.bytes, png.size))};
    km_error error;
    assert_ok(km_recording_open(&recording, NULL, &error), error);
    assert_ok(km_backdrop_learn(&recording, &backdrop, &error), error);
    expect_disc((km_matting){KM_MATTING_BACKGROUND}, scene(skin, blue, 0.65f, 0.01f), &backdrop, 4);
    expect_disc((km_matting){KM_MATTING_BACKGROUND}, scene(skin, km_scale(skin, 0.3f), 0.65f, 0.01f),
                &backdrop, 4);
    km_recording_close(&recording), km_buffer_free(&png), free(empty.rgba), free(backdrop.rgba);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_pnm_form_is_read_and_is_refused_if_cut_off),
        cmocka_unit_test(video_frames_come_in_any_order),
        cmocka_unit_test(silhouettes_are_taken_in_either_polarity_and_any_range),
        cmocka_unit_test(a_screen_is_keyed_out_with_its_shadows),
        cmocka_unit_test(a_threshold_finds_light_and_dark_subjects),
        cmocka_unit_test(background_subtraction_leaves_out_shadows_but_not_dark_clothes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
