// What the client refuses in a description or a frame.
#include "clients/c/replica.h"
#include "proto/wire_material.h"
#include "tests/server/websocket.h"

#include <math.h>
#include <string.h>

static void expect_flaw(const Kinemesh__Description *description, const char *words) {
    km_asset asset;
    km_error error;
    assert_int_equal(km_asset_open(description, &asset, &error), KM_ERROR_FORMAT);
    assert_contains(error.message, words);
    km_asset_close(&asset);
}

#define expect_flaw_after(change, words)                                                                     \
    do {                                                                                                     \
        Kinemesh__Description bad = *good;                                                                   \
        (change);                                                                                            \
        expect_flaw(&bad, (words));                                                                          \
    } while (0)

TEST(a_description_or_frame_that_does_not_fit_is_refused) {
    test_server server = test_serve("--threads", "1");
    test_websocket websocket = test_greet(&server, true, 0);
    test_send_message(&websocket, TEST_SPAWN(.id = 1));
    const Kinemesh__Description *good = test_expect(&websocket, DESCRIPTION, description);
    expect_flaw_after(bad.fps = NAN, "fps");
    expect_flaw_after(bad.point_unit = 0, "point_unit");
    expect_flaw_after(bad.point_count--, "vertex_points");
    expect_flaw_after((bad.point_count += 100, bad.n_levels = 0), "point_count");
    expect_flaw_after(bad.n_vertex_points = 10, "triangles");
    expect_flaw_after(bad.colours.len--, "colours");
    expect_flaw_after(bad.n_uvs = 2, "uvs");
    expect_flaw_after(bad.n_materials = 1, "triangle_materials");
    expect_flaw_after(bad.start_motion = bad.n_motions, "start_motion");
    Kinemesh__Level *level = TEST_MESSAGE(Level, level, .point_count = 5);
    expect_flaw_after((bad.levels = &level, bad.n_levels = 1), "levels");
    char hash[5000] = "";
    Kinemesh__BasisSummary *basis =
        TEST_MESSAGE(BasisSummary, basis_summary, memset(hash, 'a', sizeof hash - 1));
    expect_flaw_after(bad.basis = basis, "basis");
    expect_flaw_after(bad.stream_model.len /= 2, "model");

    km_asset asset;
    km_replica replica = {.asset = &asset};
    km_error error;
    assert_ok(km_asset_open(good, &asset, &error), error);
    Kinemesh__Event *event = TEST_MESSAGE(Event, event, .kind = 1, .subject = 99);
    const struct {
        const Kinemesh__Frame *frame;
        const char *words;
    } cases[] = {
        {TEST_MESSAGE(Frame, frame, .heading = INFINITY), "heading"},
        {TEST_MESSAGE(Frame, frame, .state = TEST_MESSAGE(MotionState, motion_state, .motion = 99)),
         "motion 99"},
        {TEST_MESSAGE(Frame, frame, .n_events = 1, .events = &event), "motion 99"},
        {TEST_MESSAGE(Frame, frame, .instance = 0), "frame"},
        {TEST_MESSAGE(Frame, frame, .coefficients = {1, (uint8_t[]){16}}), "without a basis"},
    };
    for (size_t i = 0; i < KM_COUNT_OF(cases); i++) {
        assert_int_equal(km_replica_apply(&replica, NULL, cases[i].frame, &error), KM_ERROR_FORMAT);
        assert_contains(error.message, cases[i].words);
    }
    km_replica_close(&replica);
    km_asset_close(&asset);
    test_websocket_close(&websocket);
    test_server_stop(&server);
}

TEST(materials_are_checked_and_what_is_unknown_in_them_is_passed_over) {
    Kinemesh__Image *image =
        TEST_MESSAGE(Image, image, .media_type = "image/jpeg", .data = {1, (uint8_t[]){7}});
    const Kinemesh__Description *description =
        TEST_MESSAGE(Description, description, .n_images = 1, .images = &image);
    km_material sent = {"skin", {0.1f, 0.2f, 0.3f, 0.4f},       0.5f, 0.6f, 0.7f, KM_ALPHA_MASK, true,
                        0,      {KM_WRAP_CLAMP, KM_WRAP_MIRROR}},
                got;
    Kinemesh__Material message = km_material_to_wire(&sent);
    require(km_material_from_wire(&message, description, &got));
    assert_memory_equal(got.colour, sent.colour, sizeof sent.colour);
    require(got.metallic == 0.5f && got.roughness == 0.6f && got.alpha_cutoff == 0.7f && got.double_sided);
    require(got.alpha_mode == KM_ALPHA_MASK && got.wrap[0] == KM_WRAP_CLAMP && got.wrap[1] == KM_WRAP_MIRROR);
    require(got.image == 0 && km_image_from_wire(image).type == KM_IMAGE_JPEG);

    image->media_type = "image/avif";
    message.alpha_mode = 9;
    require(km_material_from_wire(&message, description, &got));
    require(got.image == KM_NO_IMAGE && got.alpha_mode == KM_ALPHA_OPAQUE);
    message.image = 1;
    assert_false(km_material_from_wire(&message, description, &got));
    message.image = 0;
    message.roughness = NAN;
    assert_false(km_material_from_wire(&message, description, &got));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_description_or_frame_that_does_not_fit_is_refused),
        cmocka_unit_test(materials_are_checked_and_what_is_unknown_in_them_is_passed_over),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
