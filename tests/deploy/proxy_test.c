// Sessions and files through HAProxy.
#include "tests/deploy/cluster.h"

#include <signal.h>
#include <unistd.h>

static int count_sessions(const test_cluster *cluster, int server) {
    return (int)test_metric(&cluster->servers[server], "kinemesh_sessions");
}

static void close_all(test_guest *guests, size_t count) {
    for (size_t i = 0; i < count; i++) {
        test_websocket_close(&guests[i].websocket);
    }
}

TEST(a_session_goes_to_the_server_with_the_fewest) {
    test_cluster cluster = test_cluster_start(NULL);
    test_guest guests[6];
    test_cluster_order(&cluster, "drain", 0);
    for (size_t i = 0; i < KM_COUNT_OF(guests); i++) {
        if (i == 4) {
            test_cluster_order(&cluster, "start", 0);
        }
        guests[i] = test_enter(&cluster.front, NULL, NULL);
    }
    for (int i = 0; i < TEST_SERVERS; i++) {
        assert_int_equal(count_sessions(&cluster, i), 2);
    }
    close_all(guests, KM_COUNT_OF(guests));
    test_cluster_stop(&cluster);
}

static test_guest set_off(const test_cluster *cluster) {
    test_guest guest = test_enter(&cluster->front, NULL, NULL);
    test_spawn(&guest, TEST_SPAWN(.x = 20));
    test_ask(&guest, TEST_GO_TO(0, 20, 2));
    return guest;
}

// The first try must do: test_enter() makes no other.
static void resume(const test_cluster *cluster, test_guest *guest) {
    test_snapshot snapshot = guest->figures->snapshot;
    test_websocket_close(&guest->websocket);
    *guest = test_enter(&cluster->front, NULL, NULL);
    assert_string_equal(test_resume(guest, &snapshot)->fresh_start, "");
}

static void expect_arrival(test_guest *guest) {
    guest->figures->frames = 0;
    test_listen_until(guest, guest->figures->frames > 0 && guest->figures->z > 1.8);
    assert_near(guest->figures->x, 20, 0.2);
}

// The server that is hit has the fewest connections, so until a check fails it is the proxy's first choice.
TEST(a_killed_or_stopping_server_costs_no_try) {
    test_cluster cluster = test_cluster_start("KINEMESH_DRAIN_SECONDS=3600");
    test_guest guests[TEST_SERVERS], latecomers[TEST_SERVERS];
    for (int i = 0; i < TEST_SERVERS; i++) {
        guests[i] = set_off(&cluster);
    }
    require(kill(test_cluster_number(&cluster, "server", 0, "pid"), SIGKILL) == 0);
    for (int i = 0; i < TEST_SERVERS; i++) {
        resume(&cluster, &guests[i]);
    }
    for (int i = 0; i < TEST_SERVERS; i++) {
        expect_arrival(&guests[i]);
    }

    test_cluster_order(&cluster, "start", 0);
    test_guest holder = test_enter(&cluster.servers[0], NULL, NULL); // Keeps it there, to answer 503.
    require(kill(test_cluster_number(&cluster, "server", 0, "pid"), SIGTERM) == 0);
    test_await_metric(&cluster.servers[0], "kinemesh_draining", 1, 1);
    for (int i = 0; i < TEST_SERVERS; i++) {
        latecomers[i] = test_enter(&cluster.front, NULL, NULL);
    }
    close_all(&holder, 1);
    close_all(guests, TEST_SERVERS);
    close_all(latecomers, TEST_SERVERS);
    test_cluster_stop(&cluster);
}

static void move(const test_cluster *cluster, test_guest *guest) {
    test_send_message(&guest->websocket, TEST_BODY(LEAVE, Leave, leave));
    test_listen_until(guest, guest->websocket.message->body_case == KINEMESH__SERVER_MESSAGE__BODY_ERROR);
    assert_int_equal(guest->websocket.message->error->code, 1012);
    resume(cluster, guest);
}

TEST(a_rolling_restart_replaces_every_server_and_loses_no_session) {
    test_cluster cluster = test_cluster_start("KINEMESH_DRAIN_SECONDS=3600");
    test_guest guests[TEST_SERVERS];
    int old_processes[TEST_SERVERS], moves = 0;
    for (int i = 0; i < TEST_SERVERS; i++) {
        guests[i] = set_off(&cluster);
        old_processes[i] = test_cluster_number(&cluster, "server", i, "pid");
    }
    test_process roll = test_start(TEST_WORDS("sh", "-c", "\"$0\" roll \"$1\"; echo $? >\"$2\"",
                                              test_cluster_program, cluster.state, test_path("rolled")));
    for (int turn = 0; access(test_path("rolled"), F_OK) != 0; turn++) {
        require(turn < 30 * TEST_SERVERS * TEST_PATIENCE_SECONDS);
        test_guest *guest = &guests[turn % TEST_SERVERS];
        test_listen(guest);
        if (guest->is_asked_to_move) {
            move(&cluster, guest);
            moves++;
        }
    }
    test_finish(&roll);
    assert_string_equal(roll.err, "");
    require(moves >= TEST_SERVERS);
    for (int i = 0; i < TEST_SERVERS; i++) {
        assert_int_not_equal(test_cluster_number(&cluster, "server", i, "pid"), old_processes[i]);
        expect_arrival(&guests[i]);
    }
    close_all(guests, TEST_SERVERS);
    test_cluster_stop(&cluster);
}

TEST(a_silent_websocket_outlasts_the_time_out_for_requests) {
    test_cluster cluster = test_cluster_start(NULL);
    test_guest guest = test_enter(&cluster.front, NULL, NULL);
    sleep(7);
    test_expect_quiet(&guest.websocket);
    close_all(&guest, 1);
    test_cluster_stop(&cluster);
}

TEST(metrics_stay_inside_however_they_are_spelt) {
    test_cluster cluster = test_cluster_start(NULL);
    const char *spellings[] = {"/metrics",  "/metrics?a", "/%6detrics",
                               "//metrics", "/./metrics", "/a/../metrics"};
    for (size_t i = 0; i < KM_COUNT_OF(spellings); i++) {
        assert_contains(test_get(&cluster.servers[0], spellings[i]).body, "kinemesh_sessions");
        assert_int_equal(test_get(&cluster.front, spellings[i]).status, 403);
    }
    assert_int_equal(test_get(&cluster.front, "/metrics%").status, 400);
    assert_int_equal(test_get(&cluster.front, "/stats").status, 404);
    require(test_proxy_says(&cluster.inside, "/metrics", "^haproxy_backend_active_servers.*sessions.* 3$"));
    test_cluster_stop(&cluster);
}

TEST(a_file_is_found_when_only_one_server_has_it) {
    test_cluster cluster = test_cluster_start(NULL);
    test_write_text("web/new.txt", "new");
    test_cluster_order(&cluster, "drain", 1);
    test_process start =
        test_run(TEST_WORDS(test_cluster_program, "start", cluster.state, "2", "--web", test_path("web")));
    test_expect_status(&start, 0);
    for (int i = 0; i < 2 * TEST_SERVERS; i++) {
        assert_string_equal(test_get(&cluster.front, "/new.txt").body, "new");
    }
    test_cluster_stop(&cluster);
}

TEST(one_address_gets_only_so_many_connections) {
    test_cluster cluster = test_cluster_start("PROXY_PER_ADDRESS=2");
    test_guest guests[] = {test_enter(&cluster.front, NULL, NULL), test_enter(&cluster.front, NULL, NULL)};
    int third = test_connect(&cluster.front);
    assert_int_equal(test_request(third, "GET", "/healthz", "").status, 0);
    close(third);
    close_all(guests, KM_COUNT_OF(guests));
    test_cluster_stop(&cluster);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_session_goes_to_the_server_with_the_fewest),
        cmocka_unit_test(a_killed_or_stopping_server_costs_no_try),
        cmocka_unit_test(a_rolling_restart_replaces_every_server_and_loses_no_session),
        cmocka_unit_test(a_silent_websocket_outlasts_the_time_out_for_requests),
        cmocka_unit_test(metrics_stay_inside_however_they_are_spelt),
        cmocka_unit_test(a_file_is_found_when_only_one_server_has_it),
        cmocka_unit_test(one_address_gets_only_so_many_connections),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
