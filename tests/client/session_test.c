// The C client and its socket, against a real server.
#include "tests/server/twin.h"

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

static void compare_motions(const km_client_motion *got, km_motion_info wanted) {
    assert_string_equal(got->name, wanted.name);
    require(got->loops == wanted.loops && got->seconds == wanted.seconds);
    assert_int_equal(got->parameter_count, wanted.parameter_count);
    for (uint32_t i = 0; i < wanted.parameter_count; i++) {
        km_client_parameter a = got->parameters[i];
        km_parameter_info b = wanted.parameters[i];
        assert_string_equal(a.name, b.name);
        assert_string_equal(a.unit, b.unit);
        require(a.minimum == b.minimum && a.maximum == b.maximum && a.initial == b.initial);
    }
}

TEST(the_character_arrives_as_its_file_has_it) {
    test_client c = test_client_join(&server, true, 0);
    const km_client_model *got = km_client_state_of(c.client, c.character)->model;
    const km_character_info *wanted = km_character_describe(demo);
    assert_string_equal(km_client_offer(c.client, 0), "demo");
    assert_null(km_client_offer(c.client, 1));
    require(got->checksum == wanted->checksum && got->height == wanted->height && got->has_basis);
    require(got->vertex_count == wanted->vertex_count && got->triangle_count == wanted->triangle_count);
    assert_memory_equal(got->triangles, wanted->triangles, 3 * sizeof(uint32_t) * wanted->triangle_count);
    assert_memory_equal(got->colours, wanted->colours, 4 * wanted->vertex_count);
    assert_int_equal(got->motion_count, wanted->motion_count);
    for (uint32_t i = 0; i < wanted->motion_count; i++) {
        compare_motions(&got->motions[i], km_character_motion(demo, i));
    }
    km_visit_close(&c);
}

#define POINTS(...)                                                                                          \
    .points = (const float[]){__VA_ARGS__}, .point_count = sizeof(float[]){__VA_ARGS__} / (3 * sizeof(float))
#define VALUE(name, value) .values = &(km_client_value){name, value}, .value_count = 1

TEST(every_kind_of_command_and_event_travels) {
    const struct {
        km_client_command given;
        km_command meant;
        uint64_t frames;
    } steps[] = {
        {{KM_CLIENT_REACH, POINTS(-0.2f, 1.3f, 0.5f)}, {KM_COMMAND_REACH, .target = {-0.2f, 1.3f, 0.5f}}, 90},
        {{KM_CLIENT_GO_TO, POINTS(0.5f, 0, 2), VALUE("speed", 1.5)},
         {KM_COMMAND_GO_TO, .target = {0.5f, 0, 2}, .value_count = 1, .values = {{"speed", 1.5f}}},
         150},
        {{KM_CLIENT_PATH, POINTS(1, 0, 4, 3, 0, 5)},
         {KM_COMMAND_PATH, .point_count = 2, .points = {{1, 4}, {3, 5}}},
         45},
        {{KM_CLIENT_HEAD, POINTS(-3, 0, 0), VALUE("speed", 2)},
         {KM_COMMAND_HEAD, .value_count = 2, .values = {{"heading", -90}, {"speed", 2}}},
         30},
        {{KM_CLIENT_MOTION, .motion = "move", VALUE("turn", 15)},
         {KM_COMMAND_MOTION, .motion = "move", .value_count = 1, .values = {{"turn", 15}}},
         15},
        {{KM_CLIENT_SET, VALUE("speed", 3)},
         {KM_COMMAND_SET, .value_count = 1, .values = {{"speed", 3}}},
         15},
    };
    test_client c = test_client_join(&server, true, 0);
    test_twin twin = test_twin_open(demo);
    for (uint32_t i = 0; i < KM_COUNT_OF(steps); i++) {
        km_client_command command = steps[i].given;
        command.tag = 100 + i;
        test_twin_command(&twin, &steps[i].meant);
        require(km_client_steer(c.client, c.character, &command) == KM_CLIENT_OK);
        const km_client_news *news = test_client_receive(&c);
        require(news->kind == KM_CLIENT_REPLY && news->tag == 100 + i && !news->text &&
                news->tick == twin.next_frame);
        test_client_advance(&c, twin.next_frame + steps[i].frames);
        for (uint64_t frame = 0; frame < steps[i].frames; frame++) {
            test_twin_follow(&twin, &c);
        }
    }
    assert_int_equal(twin.kinds_followed, (2U << KM_EVENT_PATH_FINISHED) - 1);
    test_twin_close(&twin);
    km_visit_close(&c);
}

static void expect_mistake(test_client *c, km_client_command command, const char *words) {
    assert_int_not_equal(km_client_steer(c->client, c->character, &command), KM_CLIENT_OK);
    assert_contains(km_client_error(c->client), words);
}

TEST(mistakes_are_named) {
    test_client c = test_client_join(&server, true, 0);
    expect_mistake(&c, (km_client_command){77}, "no kind of command");
    expect_mistake(&c, (km_client_command){KM_CLIENT_GO_TO}, "0 points");
    expect_mistake(&c, (km_client_command){KM_CLIENT_SET, .value_count = 4}, "at most 3");
    require(km_client_steer(c.client, c.character, &(km_client_command){.motion = "fly"}) == KM_CLIENT_OK);
    assert_contains(test_client_await(&c, KM_CLIENT_REPLY)->text, "fly");

    require(km_client_spawn(c.client, &(km_client_entry){"nobody"}, &c.character) == KM_CLIENT_OK);
    require(km_client_steer(c.client, c.character, &(km_client_command){.motion = "idle", .tag = 5}) ==
            KM_CLIENT_OK);
    assert_contains(test_client_await(&c, KM_CLIENT_GONE)->text, "no character is named \"nobody\"");
    assert_int_equal(test_client_await(&c, KM_CLIENT_REPLY)->tag, 5);
    expect_mistake(&c, (km_client_command){.motion = "idle"}, "there is no character");
    km_visit_close(&c);
}

TEST(requests_beyond_the_servers_limit_wait_their_turn) {
    test_client c = test_client_join(&server, true, 0);
    require(km_client_requests_left(c.client) > 0);
    int count = 0;
    while (km_client_ping(c.client, count) == KM_CLIENT_OK) {
        count++;
    }
    require(count == 4096 && km_client_requests_left(c.client) == 0);
    for (int i = 0; i < count; i++) {
        const km_client_news *news = test_client_receive(&c);
        require(news->kind == KM_CLIENT_PONG && news->seconds == i);
    }
    km_visit_close(&c);
}

static uint32_t add(test_client *c, km_client_view view, float x) {
    uint32_t character = 0;
    require(km_client_spawn(c->client, &(km_client_entry){"demo", {x}, .view = view}, &character) ==
            KM_CLIENT_OK);
    return character;
}

static km_client_placement placement_of(const test_client *c, uint32_t character) {
    km_client_placement placement;
    require(km_client_read(c->client, character, &(km_client_buffers){0}, &placement) == KM_CLIENT_OK);
    return placement;
}

static double rms_error(const test_client *c, uint32_t character, test_twin *twin) {
    uint32_t count = twin->info->vertex_count;
    km_vec3 *truth = KM_NEW(km_vec3, count), *received = test_client_positions(c, character);
    test_twin_blend(twin);
    km_pose_place(demo, twin->step.pose.placement, twin->points, &truth->x);
    double squares = 0;
    for (uint32_t i = 0; i < count; i++) {
        squares += km_distance_squared(truth[i], received[i]);
    }
    free(truth);
    free(received);
    return sqrt(squares / count);
}

TEST(each_character_has_its_own_place_view_and_commands) {
    test_client c = test_client_join(&server, true, 0);
    test_twin twins[] = {test_twin_open(demo), test_twin_open(demo)};
    uint32_t characters[] = {c.character, add(&c, (km_client_view){.basis = true}, -2)};
    add(&c, (km_client_view){.basis = true, .hidden = true}, 0);
    km_player_start_at(&twins[1].player, demo, (km_placement){-2});
    test_twin_command(&twins[1], &(km_command){.motion = "move"});
    require(km_client_steer(c.client, characters[1], &(km_client_command){.motion = "move"}) == KM_CLIENT_OK);
    uint64_t before = km_client_count(c.client)->setup_bytes;
    test_client_advance(&c, 45);
    for (uint64_t tick = 0; tick < 45; tick++) {
        for (uint32_t i = 0; i < 2; i++) {
            const km_client_news *news = test_client_await(&c, KM_CLIENT_FRAME);
            require(news->character == characters[i] && news->tick == tick);
            test_twin_step(&twins[i]);
            const km_client_state *now = km_client_state_of(c.client, characters[i]);
            require(now->motion == twins[i].step.motion && now->view.basis == i);
            assert_near(now->seconds, (double)tick / 30, 1e-9);
            assert_between(rms_error(&c, characters[i], &twins[i]), 0, 0.002);
        }
    }
    // One basis, and no second description.
    assert_between(km_client_count(c.client)->setup_bytes - before - twins[0].info->basis_size, 1, 200);
    test_twin_close(&twins[0]);
    test_twin_close(&twins[1]);
    km_visit_close(&c);
}

TEST(a_removed_characters_frames_and_number_do_not_reach_its_successor) {
    test_client c = test_client_join(&server, true, 0);
    uint32_t first = add(&c, (km_client_view){0}, 1);
    test_client_advance(&c, 5);
    test_client_await(&c, KM_CLIENT_FRAME);
    require(km_client_remove(c.client, first) == KM_CLIENT_OK);
    require(km_client_remove(c.client, add(&c, (km_client_view){0}, 2)) == KM_CLIENT_OK);
    uint32_t second = add(&c, (km_client_view){.basis = true}, 8);
    assert_int_equal(km_client_remove(c.client, first), KM_CLIENT_INVALID);
    test_client_advance(&c, 6);
    uint64_t survivor_frames = 1;
    const km_client_news *news;
    do {
        news = test_client_await(&c, KM_CLIENT_FRAME);
        survivor_frames += news->character == c.character;
        assert_near(placement_of(&c, news->character).position[0], 8.0 * (news->character == second), 0.1);
    } while (news->character != second || news->tick != 5);
    assert_int_equal(survivor_frames, 6);
    km_visit_close(&c);
}

// A vertex that is left out lands on a neighbour, some centimetres away. At the origin it would be a metre
// off.
#define COARSE_ERROR 0.15

TEST(a_view_may_change_between_any_two_frames) {
    test_client c = test_client_join(&server, true, 0);
    test_twin twin = test_twin_open(demo);
    const km_client_state *now = km_client_state_of(c.client, c.character);
    require(now->model->level_count > 1);
    const km_client_view views[] = {
        {.level = 1}, {.basis = true}, {.level = now->model->level_count}, {0}, {.basis = true}};
    for (uint64_t i = 0; i < KM_COUNT_OF(views); i++) {
        require(km_client_set_view(c.client, c.character, &views[i]) == KM_CLIENT_OK);
        assert_null(test_client_await(&c, KM_CLIENT_VIEW)->text);
        test_client_advance(&c, i + 1);
        test_client_await(&c, KM_CLIENT_FRAME);
        test_twin_step(&twin);
        require(now->view.basis == views[i].basis && now->view.level == views[i].level);
        assert_between(rms_error(&c, c.character, &twin), views[i].level ? 0.002 : 0,
                       views[i].level ? COARSE_ERROR : 0.002);
    }
    require(km_client_set_view(c.client, c.character, &(km_client_view){.precision = 256}) == KM_CLIENT_OK);
    assert_contains(test_client_await(&c, KM_CLIENT_VIEW)->text, "up to 255");
    test_twin_close(&twin);
    km_visit_close(&c);
}

TEST(a_view_that_the_server_lowers_for_a_budget_is_followed) {
    test_client c = test_client_join(&server, true, 0);
    test_twin twin = test_twin_open(demo);
    const km_client_state *now = km_client_state_of(c.client, c.character);
    km_client_set_budget(c.client, 200);
    test_client_advance(&c, 300);
    while (now->view.level == 0 && now->tick < 200) {
        test_client_await(&c, KM_CLIENT_FRAME);
    }
    while (twin.next_frame <= now->tick) {
        test_twin_step(&twin);
    }
    require(now->view.level > 0);
    assert_between(rms_error(&c, c.character, &twin), 0, COARSE_ERROR);
    test_twin_close(&twin);
    km_visit_close(&c);
}

// The reply comes from the session, so all that was said before the command has reached it.
static uint64_t present_tick(test_client *c, int *frames) {
    test_client_order(c, &(km_command){.motion = "idle"});
    const km_client_news *news;
    while ((news = test_client_receive(c))->kind != KM_CLIENT_REPLY) {
        *frames += news->kind == KM_CLIENT_FRAME;
    }
    return news->tick;
}

TEST(a_paused_client_gets_no_frames_and_comes_back_to_the_present) {
    test_client c = test_client_join(&server, false, 0);
    test_client_await(&c, KM_CLIENT_FRAME);
    km_client_set_paused(c.client, true);
    int frames = 0, naps = 0;
    uint64_t paused_at = present_tick(&c, &frames), tick;
    for (frames = 0; (tick = present_tick(&c, &frames)) < paused_at + 20;) {
        test_nap(&naps, "the session to play on");
    }
    assert_int_equal(frames, 0);
    km_client_set_paused(c.client, false);
    assert_between(test_client_await(&c, KM_CLIENT_FRAME)->tick, tick, INFINITY);
    km_visit_close(&c);
}

static test_client client_of(const char *url) {
    test_client c = {km_client_create(NULL)};
    c.socket = km_client_socket_open(c.client, url);
    return c;
}

TEST(a_port_with_no_server_is_tried_again_ever_later) {
    int own = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    socklen_t size = sizeof address;
    require(bind(own, (struct sockaddr *)&address, size) == 0);
    require(getsockname(own, (struct sockaddr *)&address, &size) == 0);
    char url[64];
    snprintf(url, sizeof url, "ws://127.0.0.1:%u/stream", ntohs(address.sin_port));
    test_client c = client_of(url);
    for (int i = 0; i < 4; i++) {
        const km_client_news *news = test_client_await(&c, KM_CLIENT_DISCONNECTED);
        assert_contains(news->text, "cannot connect");
        assert_between(news->seconds, i ? 0.025 * exp2(i) : 0, i ? 0.05 * exp2(i) : 0);
    }
    km_visit_close(&c);
    close(own);
}

TEST(a_bad_address_is_refused_for_good) {
    const char *forms[] = {"http://127.0.0.1:%u/stream", "ws://127.0.0.1:%ux/stream",
                           "ws://[127.0.0.1:%u/stream", "ws://:%u/stream",
                           "ws://127.0.0.1:%u/stream\r\nCookie:a"};
    for (size_t i = 0; i < KM_COUNT_OF(forms); i++) {
        char url[64];
        snprintf(url, sizeof url, forms[i], server.port);
        test_client c = client_of(url);
        const km_client_news *news = test_client_receive(&c);
        require(news->kind == KM_CLIENT_DISCONNECTED && news->seconds < 0);
        assert_contains(news->text, "ws://HOST:PORT/stream");
        assert_null(km_client_socket_next(c.socket, 0.01));
        km_visit_close(&c);
    }
}

TEST(an_engine_that_never_waits_gets_its_frames) {
    test_client c = client_of(server.url);
    add(&c, (km_client_view){0}, 0);
    for (int naps = 0; km_client_count(c.client)->frames < 40;) {
        while (km_client_socket_next(c.socket, 0)) {
        }
        test_nap(&naps, "frames");
    }
    km_visit_close(&c);
}

TEST(after_a_restart_the_characters_are_where_they_were) {
    test_client c = test_client_join(&server, false, 0);
    test_client_order(&c, &(km_command){KM_COMMAND_GO_TO, .target = {1, 0, 1}});
    test_client_await(&c, KM_CLIENT_PATH_FINISHED);
    const km_client_model *model = km_client_state_of(c.client, c.character)->model;
    test_server_stop(&server);
    const km_client_news *news = test_client_await(&c, KM_CLIENT_DISCONNECTED);
    require(news->code == 1001 && news->seconds == 0);
    assert_string_equal(news->text, "the server is stopping");

    char port[8];
    snprintf(port, sizeof port, "%u", server.port);
    server = test_server_start(TEST_WORDS(test_program, "serve", "--port", port));
    assert_int_equal(test_client_await(&c, KM_CLIENT_FRAME)->character, c.character);
    assert_ptr_equal(km_client_state_of(c.client, c.character)->model, model);
    assert_near(placement_of(&c, c.character).position[0], 1, 0.05);
    km_visit_close(&c);
    test_server_stop(&server);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_character_arrives_as_its_file_has_it),
        cmocka_unit_test(every_kind_of_command_and_event_travels),
        cmocka_unit_test(mistakes_are_named),
        cmocka_unit_test(requests_beyond_the_servers_limit_wait_their_turn),
        cmocka_unit_test(each_character_has_its_own_place_view_and_commands),
        cmocka_unit_test(a_removed_characters_frames_and_number_do_not_reach_its_successor),
        cmocka_unit_test(a_view_may_change_between_any_two_frames),
        cmocka_unit_test(a_view_that_the_server_lowers_for_a_budget_is_followed),
        cmocka_unit_test(a_paused_client_gets_no_frames_and_comes_back_to_the_present),
        cmocka_unit_test(a_port_with_no_server_is_tried_again_ever_later),
        cmocka_unit_test(a_bad_address_is_refused_for_good),
        cmocka_unit_test(an_engine_that_never_waits_gets_its_frames),
        cmocka_unit_test(after_a_restart_the_characters_are_where_they_were),
    };
    demo = test_character_open(test_demo);
    int failures = cmocka_run_group_tests(tests, start, NULL);
    km_character_close(demo);
    return failures;
}
