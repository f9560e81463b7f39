// Several connections that see the same characters.
#include "tests/server/guest.h"

#include <math.h>

#define REMOVE(number) TEST_BODY(REMOVE, Remove, remove, .instance = (number))

static void finish(test_server *server, test_guest *a, test_guest *b) {
    test_websocket_close(&a->websocket);
    test_websocket_close(&b->websocket);
    test_await_metric(server, "kinemesh_rooms", 0, 0);
    test_await_metric(server, "kinemesh_instances{character=\"demo\"}", 0, 0);
    test_server_stop(server);
}

TEST(all_see_a_character_and_it_obeys_only_its_owner) {
    test_server server = test_serve("--threads", "2");
    test_guest other = test_enter(&server, "hall", NULL), owner = test_enter(&server, "hall", NULL);
    test_spawn(&owner, TEST_SPAWN(.label = "<b>Ada</b>\xff"));
    test_listen_until(&other, other.figures->frames > 0);
    assert_memory_equal(other.figures->label, "<b>Ada</b>", 10);
    require(!strchr(other.figures->label, '\xff'));
    assert_string_equal(other.figures->identity, owner.figures->identity);

    test_ask_in_vain(&other, TEST_GO_TO(0, -9, 0), "belongs to another connection");
    test_ask_in_vain(&other, REMOVE(0), "belongs to another connection");
    test_ask(&owner, TEST_GO_TO(0, 1, 2));
    test_listen_until(&other, other.figures->has_finished_path); // The owner reads nothing meanwhile.
    assert_between(hypot(other.figures->x - 1, other.figures->z - 2), 0, 0.1);
    assert_int_equal(other.figures->snapshots, 0);

    test_ask(&owner, REMOVE(0));
    test_listen_until(&other, !other.figures->is_here);
    finish(&server, &owner, &other);
}

TEST(each_connection_has_its_own_views) {
    test_server server = test_serve(test_demo);
    test_guest owner = test_enter(&server, "hall", NULL),
               other = {test_websocket_open_at(&server, "/stream?a=b&room=hall")};
    test_spawn(&owner, TEST_SPAWN(.id = 1));
    test_send_message(
        &other.websocket,
        TEST_HELLO(.version = 1, .view = TEST_MESSAGE(View, view, .stream = KINEMESH__STREAM__STREAM_BASIS)));
    test_listen_until(&other, other.figures->frames > 0);
    test_listen_until(&owner, owner.figures->frames > 0);
    require(other.figures->is_basis && !owner.figures->is_basis);
    test_ask(&other, TEST_BODY(SET_VIEW, SetView, set_view, .instance = 0));
    test_listen_until(&other, !other.figures->is_basis);
    finish(&server, &owner, &other);
}

TEST(rooms_are_apart_and_say_when_they_are_complete) {
    test_server server = test_serve(test_demo);
    test_guest owner = test_enter(&server, "hall", NULL), other = test_enter(&server, "Hall", NULL);
    test_spawn(&owner, TEST_SPAWN(.id = 1));
    test_listen_until(&other, other.is_complete);
    require(!other.figures->is_here);
    assert_int_equal(test_metric(&server, "kinemesh_rooms"), 2);
    finish(&server, &owner, &other);
}

TEST(a_character_waits_a_while_for_its_owner) {
    test_server server = test_serve(test_demo);
    test_guest other = test_enter(&server, "hall", NULL), owner = test_enter(&server, "hall", NULL),
               again = test_enter(&server, "hall", NULL);
    test_spawn(&owner, TEST_SPAWN(.id = 1));
    test_listen_until(&other, other.figures->frames > 0);
    test_websocket_close(&owner.websocket);
    test_await_metric(&server, "kinemesh_sessions", 2, 2);
    require(test_resume(&again, &owner.figures->snapshot)->resumed);
    test_ask(&again, TEST_GO_TO(0, 0, 5));
    test_listen_until(&other, other.figures->has_finished_path);
    assert_int_equal(other.departures, 0);

    test_websocket_close(&again.websocket);
    test_listen_until(&other, !other.figures->is_here);
    test_websocket_close(&other.websocket);
    test_server_stop(&server);
}

TEST(resuming_takes_a_character_over) {
    test_server server = test_serve(test_demo);
    test_guest old = test_enter(&server, "hall", NULL), new = test_enter(&server, "hall", NULL);
    test_spawn(&old, TEST_SPAWN(.x = 3));
    require(test_resume(&new, &old.figures->snapshot)->resumed);
    test_listen_until(&old, old.departures == 1);
    require(old.figures->is_here && !old.figures[1].is_here);
    test_ask_in_vain(&old, TEST_GO_TO(0, 0, 0), "belongs to another connection");
    test_snapshot *snapshot = &new.figures->snapshot;
    test_ask_in_vain(&new, TEST_SPAWN(.snapshot = {snapshot->size, snapshot->bytes}),
                     "is instance 0 already");
    assert_int_equal(test_metric(&server, "kinemesh_instances{character=\"demo\"}"), 1);
    finish(&server, &old, &new);
}

// The guest requires that no Frame comes for a number between its leaving and its next arrival.
TEST(a_slow_viewer_is_told_when_a_number_has_gone_to_another_character) {
    test_server server = test_serve(test_demo);
    test_guest owner = test_enter(&server, "hall", NULL), slow = test_enter(&server, "hall", NULL);
    for (int i = 0; i < 30; i++) {
        test_spawn(&owner, TEST_SPAWN(.x = (float)i, .label = "early"));
        test_listen_until(&owner, owner.figures->frames > 0);
        test_ask(&owner, REMOVE(0));
        owner.figures->is_here = false;
    }
    test_spawn(&owner, TEST_SPAWN(.x = -7, .label = "last"));
    test_listen_until(&slow, strcmp(slow.figures->label, "last") == 0 && slow.figures->frames > 0);
    assert_near(slow.figures->x, -7, 0.1);
    finish(&server, &owner, &slow);
}

TEST(bad_names_and_stepped_rooms_are_refused) {
    test_server server = test_serve(test_demo);
    const char *names[] = {"", "a%20b", "a%2Fb", "%C3%A9",
                           "aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa"};
    for (size_t i = 0; i < KM_COUNT_OF(names); i++) {
        test_guest guest = test_knock(&server, names[i], NULL);
        test_expect_error(&guest.websocket, 4000, "a room's name is 1 to 63");
    }
    test_websocket websocket = test_websocket_open_at(&server, "/stream?room=hall");
    test_send_message(&websocket, TEST_HELLO(.version = 1, .clock = KINEMESH__CLOCK__CLOCK_STEPPED));
    test_expect_error(&websocket, 4000, "cannot be stepped");
    test_server_stop(&server);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(all_see_a_character_and_it_obeys_only_its_owner),
        cmocka_unit_test(each_connection_has_its_own_views),
        cmocka_unit_test(rooms_are_apart_and_say_when_they_are_complete),
        cmocka_unit_test(a_character_waits_a_while_for_its_owner),
        cmocka_unit_test(resuming_takes_a_character_over),
        cmocka_unit_test(a_slow_viewer_is_told_when_a_number_has_gone_to_another_character),
        cmocka_unit_test(bad_names_and_stepped_rooms_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
