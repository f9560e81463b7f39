// A room is on one server, whichever proxy its members come through and whatever befalls the servers.
#include "tests/deploy/cluster.h"

#include <signal.h>
#include <stdio.h>

static test_guest open_room(const test_cluster *cluster, const char *room) {
    test_guest owner = test_enter(&cluster->front, room, NULL);
    test_spawn(&owner, TEST_SPAWN(.id = 1));
    return owner;
}

static void visit(const test_server *front, const char *room, const test_guest *owner) {
    test_guest visitor = test_meet(front, room, owner->figures->identity);
    test_websocket_close(&visitor.websocket);
}

static void visit_through_both(const test_cluster *cluster, const char *room, const test_guest *owner) {
    visit(&cluster->front, room, owner);
    visit(&cluster->second_front, room, owner);
}

static int count_rooms(const test_cluster *cluster, int server) {
    return (int)test_metric(&cluster->servers[server], "kinemesh_rooms");
}

static int find_only_room(const test_cluster *cluster) {
    int server = 0;
    while (count_rooms(cluster, server) == 0) {
        require(++server < TEST_SERVERS);
    }
    return server;
}

// Proxies tell each other of rooms a moment later, and at first they take a second or so to meet.
static void await_shared_table(const test_cluster *cluster) {
    const char *pattern = "^haproxy_sticktable_used.*rooms.* [1-9]";
    for (int naps = 0; !test_proxy_says(&cluster->second_inside, "/metrics", pattern);) {
        test_nap(&naps, "the second proxy to hear of the room");
    }
}

TEST(rooms_are_spread_and_each_is_whole) {
    test_cluster cluster = test_cluster_start(NULL);
    test_guest owners[24];
    for (int i = 0; i < (int)KM_COUNT_OF(owners); i++) {
        char room[80];
        snprintf(room, sizeof room, "%063d", i); // The longest names, which differ only at the end.
        owners[i] = open_room(&cluster, room);
        visit_through_both(&cluster, room, &owners[i]);
    }
    for (int i = 0; i < TEST_SERVERS; i++) {
        require(count_rooms(&cluster, i) > 0);
    }
    for (size_t i = 0; i < KM_COUNT_OF(owners); i++) {
        test_websocket_close(&owners[i].websocket);
    }
    test_cluster_stop(&cluster);
}

TEST(a_name_is_read_as_the_server_reads_it) {
    test_cluster cluster = test_cluster_start(NULL);
    test_guest owner = open_room(&cluster, "hall");
    const char *spellings[] = {"%68all",   "h%61ll",      "ha%6Cl",     "hal%6c",
                               "hall&a=1", "hall&room=b", "hall&room=c"};
    for (size_t i = 0; i < KM_COUNT_OF(spellings); i++) {
        visit(&cluster.front, spellings[i], &owner);
    }
    test_websocket_close(&owner.websocket);
    test_cluster_stop(&cluster);
}

TEST(a_full_server_keeps_its_room_and_gets_no_other) {
    test_cluster cluster = test_cluster_start("KINEMESH_MAX_SESSIONS=8");
    test_guest guests[8] = {open_room(&cluster, "hall")};
    int home = find_only_room(&cluster);
    await_shared_table(&cluster);
    for (size_t i = 1; i < KM_COUNT_OF(guests); i++) {
        guests[i] = test_meet(&cluster.front, "hall", guests->figures->identity);
    }
    test_cluster_await(&cluster, "rooms", home, "NOLB");
    test_cluster_await(&cluster, "sessions", home, "DOWN");
    for (int i = 0; i < 2; i++) {
        test_guest late = test_knock(i ? &cluster.front : &cluster.second_front, "hall", NULL);
        assert_int_equal(test_expect(&late.websocket, ERROR, error)->code, 1013);
        test_websocket_close(&late.websocket);
    }
    for (char room[] = "a"; *room <= 'l'; ++*room) {
        test_guest other = test_enter(&cluster.front, room, NULL);
        test_websocket_close(&other.websocket);
    }

    test_websocket_close(&guests[7].websocket);
    test_await_metric(&cluster.servers[home], "kinemesh_sessions", 7, 7);
    visit(&cluster.front, "hall", guests);
    for (int i = 0; i < 7; i++) {
        test_websocket_close(&guests[i].websocket);
    }
    test_cluster_stop(&cluster);
}

static void reload_first_proxy(const test_cluster *cluster) {
    require(kill(test_cluster_number(cluster, "proxy", 0, "pid"), SIGUSR2) == 0);
    for (int naps = 0;
         !test_proxy_says(&cluster->inside, "/stats;csv", "^players,FRONTEND,,,0,0,") ||
         !test_proxy_says(&cluster->inside, "/metrics", "^haproxy_sticktable_used.*rooms.* 1");) {
        test_nap(&naps, "a new proxy that knows the room");
    }
}

TEST(a_room_moves_as_one_and_stays_when_its_old_server_is_back) {
    test_cluster cluster = test_cluster_start(NULL);
    test_guest owner = open_room(&cluster, "hall");
    int home = find_only_room(&cluster);
    await_shared_table(&cluster);
    test_snapshot snapshot = owner.figures->snapshot;
    test_cluster_order(&cluster, "kill", home);
    test_websocket_close(&owner.websocket);
    owner = test_enter(&cluster.front, "hall", NULL);
    assert_string_equal(test_resume(&owner, &snapshot)->fresh_start, "");
    visit(&cluster.front, "hall", &owner);

    test_cluster_order(&cluster, "start", home);
    visit_through_both(&cluster, "hall", &owner);
    reload_first_proxy(&cluster);
    visit_through_both(&cluster, "hall", &owner);
    assert_int_equal(count_rooms(&cluster, home), 0);
    test_ask(&owner, TEST_GO_TO(0, 0, 1)); // The reload has not cut it off.
    test_websocket_close(&owner.websocket);
    test_cluster_stop(&cluster);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rooms_are_spread_and_each_is_whole),
        cmocka_unit_test(a_name_is_read_as_the_server_reads_it),
        cmocka_unit_test(a_full_server_keeps_its_room_and_gets_no_other),
        cmocka_unit_test(a_room_moves_as_one_and_stays_when_its_old_server_is_back),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
