// The C client library.
#include "base/vector.h"
#include "clients/c/replica.h"
#include "proto/wire_material.h"
#include "tests/server/twin.h"
#include "tests/server/websocket.h"

#include <arpa/inet.h>
#include <math.h>
#include <stdio.h>
#include <unistd.h>

static test_server server;
static km_character *demo;

static int start(void **state) {
    (void)state;
    server = test_serve("--threads", "1", "--max-load", "1000");
    return 0;
}

static void compare_motions(km_motion_info got, km_motion_info wanted) {
    assert_string_equal(got.name, wanted.name);
    require(got.loops == wanted.loops && got.seconds == wanted.seconds);
    assert_int_equal(got.parameter_count, wanted.parameter_count);
    for (uint32_t i = 0; i < wanted.parameter_count; i++) {
        km_parameter_info a = got.parameters[i], b = wanted.parameters[i];
        assert_string_equal(a.name, b.name);
        assert_string_equal(a.unit, b.unit);
        require(a.minimum == b.minimum && a.maximum == b.maximum && a.initial == b.initial);
    }
}

TEST(the_character_arrives_as_its_file_has_it) {
    km_client *client = test_client_join(&server, true, 0);
    test_twin twin = test_twin_open(demo);
    const km_character_info *got = km_client_character(client), *wanted = twin.info;
    assert_string_equal(km_client_offer(client, 0), "demo");
    assert_null(km_client_offer(client, 1));
    require(got->checksum == wanted->checksum && got->fps == wanted->fps && got->height == wanted->height);
    require(got->vertex_count == wanted->vertex_count && got->triangle_count == wanted->triangle_count);
    assert_memory_equal(got->triangles, wanted->triangles, 3 * sizeof(uint32_t) * wanted->triangle_count);
    assert_memory_equal(got->colours, wanted->colours, 4 * wanted->vertex_count);
    require(got->motion_count == wanted->motion_count && got->start_motion == wanted->start_motion);
    for (uint32_t i = 0; i < wanted->motion_count; i++) {
        compare_motions(km_client_motion(client, i), km_character_motion(twin.character, i));
    }
    test_twin_close(&twin);
    km_client_close(client);
}

TEST(every_kind_of_command_and_event_travels) {
    static const struct {
        km_command command;
        uint64_t frames;
    } steps[] = {
        {{.kind = KM_COMMAND_REACH, .target = {-0.2f, 1.3f, 0.5f}}, 90},
        {{.kind = KM_COMMAND_GO_TO, .target = {0.5f, 0, 2}, .value_count = 1, .values = {{"speed", 1.4f}}},
         150},
        {{.kind = KM_COMMAND_PATH, .point_count = 2, .points = {{1, 4}, {3, 5}}}, 45},
        {{.kind = KM_COMMAND_HEAD, .value_count = 2, .values = {{"heading", -70}, {"speed", 2}}}, 30},
        {{.kind = KM_COMMAND_MOTION, .motion = "move", .value_count = 1, .values = {{"turn", 15}}}, 15},
        {{.kind = KM_COMMAND_SET, .value_count = 1, .values = {{"speed", 3}}}, 15},
    };
    km_client *client = test_client_join(&server, true, 0);
    test_twin twin = test_twin_open(demo);
    unsigned kinds_seen = 0;
    for (uint32_t i = 0; i < KM_COUNT_OF(steps); i++) {
        km_error error;
        test_twin_command(&twin, &steps[i].command);
        assert_ok(km_client_command(client, &steps[i].command, KM_CLIENT_NOW, i, &error), error);
        km_news news = test_client_receive(client);
        require(news.kind == KM_NEWS_REPLY && news.reply.id == i && !news.reply.refusal);
        assert_ok(km_client_advance(client, twin.next_frame + steps[i].frames, &error), error);
        for (uint64_t frame = 0; frame < steps[i].frames; frame++) {
            news = test_client_receive(client);
            for (uint32_t left = test_twin_follow(&twin, client, &news.frame); left > 0; left--) {
                kinds_seen |= 1U << news.frame.events[left - 1].kind;
            }
        }
    }
    assert_int_equal(kinds_seen, (2U << KM_EVENT_PATH_FINISHED) - 1);
    test_twin_close(&twin);
    km_client_close(client);
}

TEST(it_keeps_to_the_servers_limit_on_requests) {
    km_client *client = test_client_join(&server, true, 0);
    km_error error;
    km_news news;
    assert_ok(km_client_receive(client, 0, &news, &error), error);
    assert_int_equal(news.kind, KM_NEWS_NONE);
    while (km_client_requests_left(client) > 0) {
        assert_ok(km_client_ping(client, &error), error);
    }
    assert_int_equal(km_client_ping(client, &error), KM_ERROR_LIMIT);
    news = test_client_receive(client);
    assert_int_equal(news.kind, KM_NEWS_PONG);
    assert_between(news.round_trip_seconds, 0, TEST_PATIENCE_SECONDS);
    assert_ok(km_client_ping(client, &error), error);
    km_client_close(client);
}

static km_client *connect_stepped(void) {
    km_client_options options = {.stepped = true, .timeout_seconds = TEST_PATIENCE_SECONDS};
    km_client *client = NULL;
    km_error error;
    assert_ok(km_client_connect(server.url, &options, &client, &error), error);
    return client;
}

static uint32_t add(km_client *client, km_client_view view, float x, float heading) {
    uint32_t instance = 0;
    km_error error;
    assert_ok(km_client_add(client, &(km_client_entry){"demo", view, x, 0, heading}, &instance, &error),
              error);
    return instance;
}

static void advance(km_client *client, uint64_t until) {
    km_error error;
    assert_ok(km_client_advance(client, until, &error), error);
}

static km_client_frame expect_frame(km_client *client, uint32_t instance, uint64_t number) {
    km_news news = test_client_receive(client);
    assert_int_equal(news.kind, KM_NEWS_FRAME);
    assert_int_equal(news.frame.instance, instance);
    assert_int_equal(news.frame.number, number);
    return news.frame;
}

// Between an instance, at its frame's place, and the twin's pose.
static double rms_error(const km_client *client, const km_client_frame *frame, test_twin *twin) {
    uint32_t count = twin->info->vertex_count;
    km_vec3 *truth = KM_NEW(km_vec3, count), *received = KM_NEW(km_vec3, count);
    test_twin_blend(twin);
    km_pose_place(demo, frame->placement, twin->points, &truth->x);
    km_client_positions_of(client, frame->instance, &received->x);
    double squares = 0;
    for (uint32_t i = 0; i < count; i++) {
        squares += pow(km_distance(truth[i], received[i]), 2);
    }
    free(truth);
    free(received);
    return sqrt(squares / count);
}

TEST(each_character_has_its_own_place_view_and_commands) {
    static const km_command walk = {.kind = KM_COMMAND_MOTION, .motion = "move"};
    km_client *client = connect_stepped();
    test_twin twins[] = {test_twin_open(demo), test_twin_open(demo)};
    assert_int_equal(add(client, (km_client_view){0}, 3, 90), 0);
    assert_int_equal(add(client, (km_client_view){.basis = true}, -2, 0), 1);
    uint64_t before = km_client_count(client).setup_bytes;
    assert_int_equal(add(client, (km_client_view){.basis = true, .hidden = true}, 0, 0), 2);
    assert_between(km_client_count(client).setup_bytes - before, 1, 100); // No second description or basis.

    km_error error;
    test_twin_command(&twins[1], &walk);
    assert_ok(km_client_steer(client, 1, &walk, KM_CLIENT_NOW, 77, &error), error);
    assert_int_equal(km_client_steer(client, 3, &walk, KM_CLIENT_NOW, 78, &error), KM_ERROR_INVALID);
    advance(client, 45);
    km_news news = test_client_receive(client);
    require(news.kind == KM_NEWS_REPLY && news.reply.id == 77 && !news.reply.refusal);
    for (uint64_t number = 0; number < 45; number++) {
        for (uint32_t i = 0; i < 2; i++) {
            km_client_frame frame = expect_frame(client, i, number);
            test_twin_step(&twins[i]);
            assert_int_equal(frame.motion, twins[i].step.motion);
            assert_int_equal(frame.view.basis, i);
            assert_near(frame.placement.x, i ? twins[1].step.pose.placement.x - 2 : 3, 0.05);
            assert_near(frame.placement.heading, twins[i].step.pose.placement.heading + (i ? 0 : 90), 0.1);
            assert_between(rms_error(client, &frame, &twins[i]), 0, 0.002);
        }
    }
    test_twin_close(&twins[0]);
    test_twin_close(&twins[1]);
    km_client_close(client);
}

TEST(a_removed_characters_unread_frames_do_not_reach_its_successor) {
    km_client *client = connect_stepped();
    add(client, (km_client_view){0}, 0, 0);
    add(client, (km_client_view){0}, 1, 0);
    advance(client, 5);
    expect_frame(client, 0, 0);
    km_error error;
    assert_ok(km_client_remove(client, 1, &error), error);
    assert_int_equal(km_client_remove(client, 1, &error), KM_ERROR_INVALID);
    assert_int_equal(add(client, (km_client_view){.basis = true}, 8, 0), 1);
    advance(client, 6);
    uint64_t survivor_frames = 1;
    for (km_client_frame frame = {0}; frame.instance != 1 || frame.number != 5;) {
        frame = test_client_receive(client).frame;
        survivor_frames += frame.instance == 0;
        assert_near(frame.placement.x, 8.0 * frame.instance, 0.1);
    }
    assert_int_equal(survivor_frames, 6);
    km_client_close(client);
}

// A vertex that is left out lands on a neighbour, some centimetres away. At the origin it would be a metre
// off.
#define COARSE_ERROR 0.15

TEST(a_view_may_change_between_any_two_frames) {
    km_client *client = connect_stepped();
    test_twin twin = test_twin_open(demo);
    add(client, (km_client_view){0}, 0, 0);
    uint32_t coarsest = km_client_level_count(client, 0);
    require(coarsest > 1);
    const km_client_view views[] = {{.level = 1}, {.basis = true}, {.level = coarsest}, {0}, {.basis = true}};
    km_error error;
    for (uint64_t i = 0; i < KM_COUNT_OF(views); i++) {
        assert_ok(km_client_set_view(client, 0, views[i], &error), error);
        advance(client, i + 1);
        km_client_frame frame = expect_frame(client, 0, i);
        test_twin_step(&twin);
        require(frame.view.basis == views[i].basis && frame.view.level == views[i].level);
        assert_int_equal(frame.point_count<twin.info->point_count, views[i].level> 0);
        assert_between(rms_error(client, &frame, &twin), 0, views[i].level > 0 ? COARSE_ERROR : 0.002);
    }
    assert_int_equal(km_client_set_view(client, 0, (km_client_view){.precision = 256}, &error),
                     KM_ERROR_INVALID);
    test_twin_close(&twin);
    km_client_close(client);
}

TEST(a_view_that_the_server_lowers_for_a_budget_is_followed) {
    km_client *client = connect_stepped();
    test_twin twin = test_twin_open(demo);
    add(client, (km_client_view){0}, 0, 0);
    km_error error;
    assert_ok(km_client_set_budget(client, 200, &error), error);
    advance(client, 300);
    km_client_frame frame = {0};
    while (frame.view.level == 0 && frame.number < 200) {
        frame = test_client_receive(client).frame;
    }
    while (twin.next_frame <= frame.number) {
        test_twin_step(&twin);
    }
    require(frame.view.level > 0 && frame.point_count < twin.info->point_count);
    assert_between(rms_error(client, &frame, &twin), 0, COARSE_ERROR);
    test_twin_close(&twin);
    km_client_close(client);
}

static void expect_no_connection(const char *url, km_status status, const char *words) {
    km_client_options options = {.timeout_seconds = 0.5};
    km_client *client = NULL;
    km_error error;
    assert_int_equal(km_client_connect(url, &options, &client, &error), status);
    assert_contains(error.message, words);
}

TEST(a_port_with_no_server_is_reported) {
    int own = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    socklen_t size = sizeof address;
    require(bind(own, (struct sockaddr *)&address, size) == 0);
    require(getsockname(own, (struct sockaddr *)&address, &size) == 0);
    char url[64];
    snprintf(url, sizeof url, "ws://127.0.0.1:%u/stream", ntohs(address.sin_port));
    expect_no_connection(url, KM_ERROR_IO, "cannot connect");
    require(listen(own, 1) == 0);
    expect_no_connection(url, KM_ERROR_IO, "no WebSocket opened within 0.5 s");
    close(own);
}

TEST(a_bad_address_is_refused) {
    const char *forms[] = {"http://127.0.0.1:%u/stream", "ws://127.0.0.1:%ux/stream",
                           "ws://[127.0.0.1:%u/stream", "ws://:%u/stream",
                           "ws://127.0.0.1:%u/stream\r\nCookie:a"};
    for (size_t i = 0; i < KM_COUNT_OF(forms); i++) {
        char url[64];
        snprintf(url, sizeof url, forms[i], server.port);
        expect_no_connection(url, KM_ERROR_INVALID, "ws://HOST:PORT/stream");
    }
}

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
    expect_flaw_after(bad.stream_model.len /= 2, "model");

    km_asset asset;
    km_replica replica = {.asset = &asset};
    km_error error;
    assert_ok(km_asset_open(good, &asset, &error), error);
    assert_int_equal(km_asset_set_basis(&asset, (const uint8_t *)"other", 5, &error), KM_ERROR_FORMAT);
    assert_contains(error.message, "hash");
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
        assert_int_equal(km_replica_apply(&replica, 0, cases[i].frame, &error), KM_ERROR_FORMAT);
        assert_contains(error.message, cases[i].words);
    }
    km_replica_close(&replica);
    km_asset_close(&asset);
    test_websocket_close(&websocket);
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

TEST(a_stopping_server_is_reported_in_its_own_words) {
    km_client *client = test_client_join(&server, true, 0);
    test_server_stop(&server);
    km_news news;
    km_error error;
    assert_int_equal(km_client_receive(client, TEST_PATIENCE_SECONDS, &news, &error), KM_ERROR_IO);
    assert_contains(error.message, "code 1001: the server is stopping");
    km_client_close(client);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_character_arrives_as_its_file_has_it),
        cmocka_unit_test(every_kind_of_command_and_event_travels),
        cmocka_unit_test(it_keeps_to_the_servers_limit_on_requests),
        cmocka_unit_test(each_character_has_its_own_place_view_and_commands),
        cmocka_unit_test(a_removed_characters_unread_frames_do_not_reach_its_successor),
        cmocka_unit_test(a_view_may_change_between_any_two_frames),
        cmocka_unit_test(a_view_that_the_server_lowers_for_a_budget_is_followed),
        cmocka_unit_test(a_port_with_no_server_is_reported),
        cmocka_unit_test(a_bad_address_is_refused),
        cmocka_unit_test(a_description_or_frame_that_does_not_fit_is_refused),
        cmocka_unit_test(materials_are_checked_and_what_is_unknown_in_them_is_passed_over),
        cmocka_unit_test(a_stopping_server_is_reported_in_its_own_words),
    };
    demo = test_character_open(test_demo);
    int failures = cmocka_run_group_tests(tests, start, NULL);
    km_character_close(demo);
    return failures;
}
