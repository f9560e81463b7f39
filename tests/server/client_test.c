// The C client library.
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
    server = test_serve("--threads", "1");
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
    expect_flaw_after(bad.point_count += 100, "point_count");
    expect_flaw_after(bad.n_vertex_points = 10, "triangles");
    expect_flaw_after(bad.colours.len--, "colours");
    expect_flaw_after(bad.n_uvs = 2, "uvs");
    expect_flaw_after(bad.n_materials = 1, "triangle_materials");
    expect_flaw_after(bad.start_motion = bad.n_motions, "start_motion");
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
