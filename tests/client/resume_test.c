// The C client outlasts its server.
#include "tests/client/live.h"
#include "tests/puppet/puppet.h"

#include <signal.h>

static void walk_past(test_client *c, double z) {
    for (int frames = 0;
         test_place_of(c, test_client_await(c, KM_CLIENT_FRAME)->character).position[2] < z;) {
        require(++frames < 30 * TEST_PATIENCE_SECONDS);
    }
}

static test_client set_off(const test_server *server, km_client_view view) {
    test_client c = test_client_open(server, NULL, (km_client_options){0});
    const km_client_news *news = test_client_spawn(&c, (km_client_entry){.view = view});
    require(!news->resumed && !news->text);
    test_client_order(&c, &(km_command){KM_COMMAND_GO_TO, .target = {0, 0, 500}});
    walk_past(&c, 1);
    return c;
}

TEST(a_killed_servers_character_walks_on_at_another) {
    test_server server = test_serve_keyed(0);
    test_client c = set_off(&server, (km_client_view){.basis = true, .precision = 40});
    const km_client_state *now = km_client_state_of(c.client, c.character);
    const km_client_model *model = now->model;
    test_server_kill(&server);
    const km_client_news *news = test_client_await(&c, KM_CLIENT_DISCONNECTED);
    require(news->code == 1006 && news->seconds == 0);
    double lost_at = test_place_of(&c, c.character).position[2];
    require(lost_at >= 1);

    server = test_serve_keyed(server.port);
    news = test_client_await(&c, KM_CLIENT_SPAWNED);
    require(news->character == c.character && news->resumed && !news->text && now->model == model);
    test_client_await(&c, KM_CLIENT_FRAME);
    require(test_place_of(&c, c.character).position[2] > lost_at - 0.1);
    require(now->view.basis && now->view.precision == 40);
    walk_past(&c, lost_at + 1);
    km_visit_close(&c);
    test_server_stop(&server);
}

TEST(another_key_gives_a_fresh_start_at_the_last_place_and_says_why) {
    test_server server = test_serve_keyed(0);
    test_client c = set_off(&server, (km_client_view){0});
    test_server_kill(&server);
    test_client_await(&c, KM_CLIENT_DISCONNECTED);
    double lost_at = test_place_of(&c, c.character).position[2];
    server = test_serve_at(server.port, "--guests", "player", "--key-file",
                           test_write_text("other-key", "a second example key, which only tests use"));
    const km_client_news *news = test_client_await(&c, KM_CLIENT_SPAWNED);
    require(!news->resumed && news->text);
    assert_contains(news->text, "another key");
    test_client_await(&c, KM_CLIENT_FRAME);
    assert_near(test_place_of(&c, c.character).position[2], lost_at, 0.05);
    km_visit_close(&c);
    test_server_stop(&server);
}

TEST(another_build_brings_its_model_and_the_nearest_view) {
    km_character_close(test_build(puppet_write_athlete("biped", ""), "biped.kmc"));
    const char *beast = puppet_write("beast", 4, &(puppet_clip){"walk", 2.5f, 1.2f, 0.9f}, 1, "");
    km_character_close(test_build(beast, "beast.kmc"));
    test_server server =
        test_serve_at(0, test_path("biped.kmc"), "--key-file", test_key_file(), "--guests", "player");
    test_client c = test_client_open(&server, NULL, (km_client_options){0});
    test_client_spawn(&c, (km_client_entry){.view.basis = true});
    test_client_await(&c, KM_CLIENT_FRAME);
    const km_client_state *now = km_client_state_of(c.client, c.character);
    uint32_t vertex_count = now->model->vertex_count;
    test_server_kill(&server);

    server = test_serve_at(server.port, test_path("beast.kmc"), "--key-file", test_key_file(), "--guests",
                           "player", "--private-basis", "*");
    const km_client_news *news = test_client_await(&c, KM_CLIENT_SPAWNED);
    require(news->text && now->model->vertex_count > vertex_count && !now->has_frame);
    assert_contains(news->text, "another build");
    test_client_await(&c, KM_CLIENT_FRAME);
    require(!now->view.basis);
    free(test_client_positions(&c, c.character));
    km_visit_close(&c);
    test_server_stop(&server);
}

static void steer(test_client *c, km_client_command command) {
    require(km_client_steer(c->client, c->character, &command) == KM_CLIENT_OK);
}

TEST(a_draining_server_is_left_at_once_and_no_command_is_lost) {
    test_server server = test_serve_at(0, "--key-file", test_key_file(), "--guests", "player",
                                       "--notice-seconds", "0", "--drain-seconds", "100");
    test_client c = set_off(&server, (km_client_view){0});
    // These fill every place that the server has for a request, and are not due for a long time.
    for (int i = 0; i < 300; i++) {
        steer(&c, (km_client_command){.motion = "idle", .seconds = 1e6});
    }
    test_client_await(&c, KM_CLIENT_FRAME);
    require(kill(server.process.id, SIGTERM) == 0);
    const km_client_news *news = test_client_await(&c, KM_CLIENT_DISCONNECTED);
    require(news->code == 1012 && news->seconds == 0);
    test_finish(&server.process);
    test_expect_status(&server.process, 0);

    server = test_serve_keyed(server.port);
    require(test_client_await(&c, KM_CLIENT_SPAWNED)->resumed);
    walk_past(&c, test_place_of(&c, c.character).position[2] + 1);
    assert_int_equal(km_client_requests_left(c.client), 0);
    km_visit_close(&c);
    test_server_stop(&server);
}

TEST(a_silent_server_is_given_up_but_a_quiet_one_is_not) {
    test_server server = test_serve_keyed(0);
    test_client c = test_client_open(&server, NULL, (km_client_options){.silence_seconds = 3});
    km_client_set_paused(c.client, true);
    test_client_spawn(&c, (km_client_entry){0});
    assert_null(km_client_socket_next(c.socket, 4));

    require(kill(server.process.id, SIGSTOP) == 0);
    steer(&c, (km_client_command){.motion = "move", .tag = 7});
    const km_client_news *news = test_client_receive(&c);
    require(news->kind == KM_CLIENT_DISCONNECTED && news->seconds == 0);
    assert_contains(news->text, "said nothing for 3 s");
    steer(&c, (km_client_command){.motion = "jump", .tag = 8});
    require(kill(server.process.id, SIGCONT) == 0);
    require(test_client_await(&c, KM_CLIENT_SPAWNED)->resumed);
    for (uint32_t tag = 7; tag <= 8; tag++) {
        news = test_client_receive(&c);
        require(news->kind == KM_CLIENT_REPLY && news->tag == tag && !news->text);
    }
    assert_null(km_client_socket_next(c.socket, 0.3)); // It is still paused.
    km_visit_close(&c);
    test_server_stop(&server);
}

TEST(a_full_crowd_resumes_within_the_limits_on_requests_and_rate) {
    enum { CROWD = 1024 };
    test_server server = test_serve_keyed(0);
    test_client c = test_client_open(&server, NULL, (km_client_options){0});
    for (int i = 0; i < CROWD; i++) {
        km_client_entry entry = {.position = {(float)i}, .view = {.basis = true, .interval = 30}};
        require(km_client_spawn(c.client, &entry, &c.character) == KM_CLIENT_OK);
    }
    for (int i = 0; i < CROWD; i++) {
        test_client_await(&c, KM_CLIENT_SPAWNED);
    }
    test_server_kill(&server);
    server = test_serve_at(server.port, "--key-file", test_key_file(), "--guests", "player",
                           "--max-command-rate", "500");
    test_client_await(&c, KM_CLIENT_CONNECTED);
    for (int i = 0; i < CROWD; i++) {
        require(test_client_await(&c, KM_CLIENT_SPAWNED)->resumed);
    }
    while (test_client_await(&c, KM_CLIENT_FRAME)->character != c.character) {
    }
    assert_near(test_place_of(&c, c.character).position[0], CROWD - 1, 0.1);
    assert_int_equal(test_metric(&server, "kinemesh_resumes_total{result=\"resumed\"}"), CROWD);
    km_visit_close(&c);
    test_server_stop(&server);
}

TEST(a_character_that_finds_the_server_full_asks_again) {
    test_server server = test_serve_keyed(0);
    test_client c = set_off(&server, (km_client_view){0});
    test_server_kill(&server);
    server = test_serve_at(server.port, "--key-file", test_key_file(), "--guests", "player",
                           "--max-characters", "1");
    test_client other = test_client_join(&server, false, 0);
    test_await_metric(&server, "kinemesh_instances{character=\"demo\"}", 1, 1);
    test_client_await(&c, KM_CLIENT_CONNECTED);
    uint64_t before = km_client_count(c.client)->setup_bytes;
    for (int naps = 0; km_client_count(c.client)->setup_bytes == before; test_nap(&naps, "the refusal")) {
        assert_null(km_client_socket_next(c.socket, 0));
    }
    km_visit_close(&other);
    require(test_client_await(&c, KM_CLIENT_SPAWNED)->resumed);
    km_visit_close(&c);
    test_server_stop(&server);
}

TEST(without_reconnecting_the_application_may_resume_on_a_socket_of_its_choice) {
    test_server first = test_serve_keyed(0), second = test_serve_keyed(0);
    test_client c = test_client_open(&first, NULL, (km_client_options){.no_reconnect = true});
    test_client_spawn(&c, (km_client_entry){0});
    test_server_kill(&first);
    require(test_client_await(&c, KM_CLIENT_DISCONNECTED)->seconds < 0);
    assert_null(km_client_socket_next(c.socket, 0.2));
    for (int i = 0; i < 2; i++) {
        km_client_socket_close(c.socket);
        c.socket = km_client_socket_open(c.client, second.url);
        require(test_client_await(&c, KM_CLIENT_SPAWNED)->resumed);
    }
    km_visit_close(&c);
    test_server_stop(&second);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_killed_servers_character_walks_on_at_another),
        cmocka_unit_test(another_key_gives_a_fresh_start_at_the_last_place_and_says_why),
        cmocka_unit_test(another_build_brings_its_model_and_the_nearest_view),
        cmocka_unit_test(a_draining_server_is_left_at_once_and_no_command_is_lost),
        cmocka_unit_test(a_silent_server_is_given_up_but_a_quiet_one_is_not),
        cmocka_unit_test(a_full_crowd_resumes_within_the_limits_on_requests_and_rate),
        cmocka_unit_test(a_character_that_finds_the_server_full_asks_again),
        cmocka_unit_test(without_reconnecting_the_application_may_resume_on_a_socket_of_its_choice),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
