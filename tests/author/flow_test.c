// Blends of a cloth that has slid by known amounts. With a folder, it also writes the pictures there.
#include "author/optical_flow.h"
#include "base/file.h"
#include "codec/look_blend.h"
#include "tests/puppet/costume.h"
#include "tests/support/test.h"

#include <kinemesh/looks.h>

enum { SIDE = 256, BORDER = 12, NOT_DIMMED = 0, DIMMED = 1 };

static const char *picture_folder;

// The cloth slides one way as `frame` runs from 0 to 100, by up to 9 pixels, and another way from 1,000 on.
static km_vec3 slid(uint32_t light, uint32_t frame, float u, float v) {
    float first = (float)(frame % 1000) / 100, second = (float)(frame - frame % 1000) / 100000;
    km_vec3 colour = costume_cloth(u + first * (0.012f + 0.016f * sinf(5 * v)) - second * 0.02f * v,
                                   v + first * 0.02f * cosf(4 * u + v) + second * 0.015f);
    return km_scale(colour, light == DIMMED ? 1 - 0.25f * first : 1);
}

static km_picture view(km_pixels pixels) {
    return (km_picture){pixels.width, pixels.height, pixels.rgba};
}

static double psnr(km_pixels a, km_pixels b) {
    double sum = 0, count = 0;
    for (uint32_t y = BORDER; y < SIDE - BORDER; y++) {
        for (uint32_t i = 0; i < 4 * (SIDE - 2 * BORDER); i++) {
            sum += pow(km_pixel(&a, BORDER, y)[i] - km_pixel(&b, BORDER, y)[i], 2);
            count += i % 4 != 3;
        }
    }
    return 10 * log10(255.0 * 255 * count / sum);
}

static void keep_picture(const char *name, const char *kind, km_pixels pixels) {
    if (picture_folder) {
        char *path = km_format("%s/%s-%s.png", picture_folder, name, kind);
        km_buffer bytes = {0};
        km_png_encode(&pixels, &bytes);
        require(km_file_write(path, bytes.bytes, bytes.size, NULL) == KM_OK);
        km_buffer_free(&bytes);
        free(path);
    }
    free(pixels.rgba);
}

// The reference is none of the looks that are blended, as it mostly is not in a character.
static void expect_gain(const char *name, uint32_t light, const uint32_t *frames, const float *weights,
                        uint32_t count, uint32_t true_frame) {
    const costume style = {slid, SIDE};
    km_pixels usual = costume_picture(style, light, 20020), truth = costume_picture(style, light, true_frame),
              faded = km_pixels_create(SIDE, SIDE), flowed = km_pixels_create(SIDE, SIDE);
    km_flow_reference *reference = km_flow_reference_create(&usual);
    km_blend_term terms[KM_MAX_MIXED_LOOKS];
    for (uint32_t i = 0; i < count; i++) {
        km_pixels texture = costume_picture(style, light, frames[i]);
        terms[i] = (km_blend_term){view(texture), view(km_optical_flow(reference, &texture)), weights[i]};
    }
    km_blend_looks(terms, count, 0, SIDE, SIDE, faded.rgba, (ptrdiff_t)4 * SIDE);
    km_blend_looks(terms, count, KM_FLOW_UNIT, SIDE, SIDE, flowed.rgba, (ptrdiff_t)4 * SIDE);
    print_message("%s: cross-fade %.1f dB, with flow %.1f dB\n", name, psnr(faded, truth),
                  psnr(flowed, truth));
    assert_between(psnr(flowed, truth), psnr(faded, truth) + 10, 100);
    keep_picture(name, "true", truth);
    keep_picture(name, "faded", faded);
    keep_picture(name, "flowed", flowed);
    for (uint32_t i = 0; i < count; i++) {
        free((void *)terms[i].texture.rgba);
        free((void *)terms[i].flow.rgba);
    }
    km_flow_reference_free(reference);
    free(usual.rgba);
}

TEST(flow_beats_a_cross_fade_halfway_between_two_looks) {
    expect_gain("halfway", NOT_DIMMED, (uint32_t[]){0, 100}, (float[]){0.5f, 0.5f}, 2, 50);
}

TEST(flow_beats_a_cross_fade_while_the_light_changes) {
    expect_gain("dimmed", DIMMED, (uint32_t[]){0, 100}, (float[]){0.7f, 0.3f}, 2, 30);
}

TEST(flow_beats_a_cross_fade_among_three_looks) {
    expect_gain("three", NOT_DIMMED, (uint32_t[]){0, 100, 100000}, (float[]){0.3f, 0.4f, 0.3f}, 3, 30040);
}

static km_vec3 shifted(uint32_t clip, uint32_t frame, float u, float v) {
    (void)clip;
    return costume_cloth(u - 0.02f * (float)frame, v + 0.01f * (float)frame);
}

TEST(a_flow_says_where_the_detail_has_gone_and_is_absent_if_nowhere) {
    km_pixels rest = costume_picture((costume){shifted, 128}, 0, 0),
              moved = costume_picture((costume){shifted, 128}, 0, 1);
    km_flow_reference *reference = km_flow_reference_create(&rest);
    require(!km_optical_flow(reference, &rest).rgba);
    km_pixels flow = km_optical_flow(reference, &moved);
    const uint8_t *middle = km_pixel(&flow, flow.width / 2, flow.height / 2);
    assert_near((middle[0] - 128) * (double)KM_FLOW_UNIT, 0.02, 0.002);
    assert_near((middle[1] - 128) * (double)KM_FLOW_UNIT, -0.01, 0.002);
    km_flow_reference_free(reference);
    free(rest.rgba);
    free(moved.rgba);
    free(flow.rgba);
}

int main(int count, char **words) {
    picture_folder = count > 1 ? words[1] : NULL;
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(flow_beats_a_cross_fade_halfway_between_two_looks),
        cmocka_unit_test(flow_beats_a_cross_fade_while_the_light_changes),
        cmocka_unit_test(flow_beats_a_cross_fade_among_three_looks),
        cmocka_unit_test(a_flow_says_where_the_detail_has_gone_and_is_absent_if_nowhere),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
