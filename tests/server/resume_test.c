// Sessions that outlive their server: killed, drained or reloaded.
#include "tests/puppet/puppet.h"
#include "tests/server/guest.h"

#include <signal.h>
#include <sys/wait.h>

#define serve_with_key(...) test_serve("--key-file", test_key_file(), "--guests", "player", __VA_ARGS__)
#define LEAVE                                                                                                \
    TEST_MESSAGE(ClientMessage, client_message, .body_case = KINEMESH__CLIENT_MESSAGE__BODY_LEAVE,           \
                 .leave = TEST_MESSAGE(Leave, leave, ))

static test_guest set_off(const test_server *server) {
    test_guest guest = test_enter(server, NULL, NULL);
    require(!test_spawn(&guest, TEST_SPAWN(.id = 1))->resumed);
    test_ask(&guest, TEST_GO_TO(0, 1, 4));
    return guest;
}

static void expect_arrival(const test_server *server, const test_figure *old) {
    test_guest guest = test_enter(server, NULL, NULL);
    const Kinemesh__Spawned *spawned = test_resume(&guest, &old->snapshot);
    assert_string_equal(spawned->fresh_start, "");
    require(spawned->resumed);
    assert_string_equal(spawned->identity, old->identity);
    test_listen_until(&guest, guest.figures->frames > 0);
    assert_between(guest.figures->z, old->z - 0.02, 4.1);
    test_listen_until(&guest, hypot(guest.figures->x - 1, guest.figures->z - 4) < 0.1);
    test_websocket_close(&guest.websocket);
}

TEST(another_server_finishes_a_killed_ones_path) {
    test_server first = serve_with_key(test_demo), second = serve_with_key(test_demo);
    test_guest guest = set_off(&first);
    test_listen_until(&guest, guest.figures->z > 1);
    require(kill(first.process.id, SIGKILL) == 0 && waitpid(first.process.id, NULL, 0) > 0);
    expect_arrival(&second, guest.figures);
    assert_int_equal(test_metric(&second, "kinemesh_resumes_total{result=\"resumed\"}"), 1);
    test_websocket_close(&guest.websocket);
    test_server_stop(&second);
}

static void expect_fresh_start(const test_server *server, const test_snapshot *snapshot, const char *words) {
    test_guest guest = test_enter(server, NULL, NULL);
    const Kinemesh__Spawned *spawned = test_resume(&guest, snapshot);
    require(!spawned->resumed);
    assert_contains(spawned->fresh_start, words);
    test_listen_until(&guest, guest.figures->frames > 0);
    assert_near(guest.figures->x, -50, 0.1);
    test_websocket_close(&guest.websocket);
}

TEST(servers_without_a_key_do_not_take_each_others_snapshots) {
    test_server first = test_serve(test_demo), second = test_serve(test_demo);
    test_guest guest = set_off(&first);
    expect_fresh_start(&second, &guest.figures->snapshot, "This server has no key");
    assert_int_equal(test_metric(&second, "kinemesh_resumes_total{result=\"fresh_start\"}"), 1);
    expect_arrival(&first, guest.figures);
    test_websocket_close(&guest.websocket);
    test_server_stop(&first);
    test_server_stop(&second);
}

TEST(snapshots_keep_coming_even_while_paused_and_old_ones_expire) {
    test_server server = test_serve("--snapshot-seconds", "1");
    test_guest guest = set_off(&server);
    test_snapshot old = guest.figures->snapshot;
    test_send_message(&guest.websocket, TEST_BODY(PAUSE, Pause, pause, .paused = true));
    test_listen_until(&guest, guest.figures->snapshots >= 8);
    expect_fresh_start(&server, &old, "expired");
    test_websocket_close(&guest.websocket);
    test_server_stop(&server);
}

TEST(sigterm_moves_clients_and_exits_when_they_have_gone) {
    test_server first = serve_with_key("--drain-seconds", "3600"), second = serve_with_key(test_demo);
    test_guest guest = test_enter(&first, NULL, NULL);
    test_spawn(&guest, TEST_SPAWN(.id = 1));
    require(kill(first.process.id, SIGTERM) == 0);
    test_listen_until(&guest, guest.is_asked_to_move);
    assert_int_equal(test_get(&first, "/readyz").status, 503);
    assert_int_equal(test_get(&first, "/healthz").status, 200);
    assert_int_equal(test_metric(&first, "kinemesh_draining"), 1);
    int socket = test_connect(&first);
    assert_int_equal(test_request(socket, "GET", "/stream", TEST_UPGRADE).status, 503);
    test_await_close(socket);

    test_send_message(&guest.websocket, TEST_GO_TO(0, 1, 4));
    test_send_message(&guest.websocket, LEAVE);
    test_listen_until(&guest, guest.websocket.message->body_case == KINEMESH__SERVER_MESSAGE__BODY_ERROR);
    assert_int_equal(guest.websocket.message->error->code, 1012);
    assert_int_equal(guest.websocket.message->n_snapshots, 1);
    test_websocket_close(&guest.websocket);
    test_finish(&first.process);
    test_expect_status(&first.process, 0);
    expect_arrival(&second, guest.figures);
    test_server_stop(&second);
}

TEST(a_client_that_stays_is_dismissed_at_the_deadline_or_a_second_sigterm) {
    for (int twice = 0; twice < 2; twice++) {
        test_server server = test_serve("--notice-seconds", "0", "--drain-seconds", twice ? "3600" : "2");
        test_guest guest = set_off(&server);
        require(kill(server.process.id, SIGTERM) == 0);
        test_listen_until(&guest, guest.is_asked_to_move);
        require(!twice || kill(server.process.id, SIGTERM) == 0);
        test_expect_error(&guest.websocket, 1001, "the server is stopping");
        test_finish(&server.process);
        test_expect_status(&server.process, 0);
    }
}

static void reload(const test_server *server, const char *result, int count) {
    char *name = km_format("kinemesh_reloads_total{result=\"%s\"}", result);
    require(kill(server->process.id, SIGHUP) == 0);
    test_await_metric(server, name, count, count);
    free(name);
}

static void expect_playing(test_guest *guest) {
    guest->figures->frames = 0;
    test_ask(guest, TEST_GO_TO(0, 0, 0));
    test_listen_until(guest, guest->figures->frames > 20);
}

static size_t count_offered(const test_server *server) {
    test_guest guest = test_enter(server, NULL, NULL);
    size_t count = guest.websocket.message->welcome->n_characters;
    test_websocket_close(&guest.websocket);
    return count;
}

TEST(sighup_offers_new_characters_and_keeps_the_old_when_they_are_bad) {
    km_character_close(test_build(puppet_write_athlete("a", ""), "hero.kmc"));
    km_character_close(test_build(puppet_write_athlete("a", "tolerance: 0.1\n"), "rebuilt.kmc"));
    require(test_run(TEST_WORDS("cp", test_demo, test_path("demo.kmc"))).status == 0);
    test_server server = test_serve("--config", test_write_text("server.yaml", "characters: [hero.kmc]\n"));
    test_guest guest = set_off(&server);

    test_write_text("hero.kmc", "cut short");
    reload(&server, "failed", 1);
    expect_playing(&guest);
    assert_int_equal(count_offered(&server), 1);

    test_write_text("server.yaml", "characters: [rebuilt.kmc, demo.kmc]\n");
    reload(&server, "done", 1);
    expect_playing(&guest);
    assert_int_equal(count_offered(&server), 2);
    expect_fresh_start(&server, &guest.figures->snapshot, "another build");
    test_ask_in_vain(&guest, TEST_SPAWN(.character = "demo"), "demo");
    test_websocket_close(&guest.websocket);
    test_server_stop(&server);
    assert_contains(server.process.err, "keeping the old characters");
    assert_contains(server.process.err, "hero.kmc");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(another_server_finishes_a_killed_ones_path),
        cmocka_unit_test(servers_without_a_key_do_not_take_each_others_snapshots),
        cmocka_unit_test(snapshots_keep_coming_even_while_paused_and_old_ones_expire),
        cmocka_unit_test(sigterm_moves_clients_and_exits_when_they_have_gone),
        cmocka_unit_test(a_client_that_stays_is_dismissed_at_the_deadline_or_a_second_sigterm),
        cmocka_unit_test(sighup_offers_new_characters_and_keeps_the_old_when_they_are_bad),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
