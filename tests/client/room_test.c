// C clients that share a room.
#include "tests/client/live.h"

static test_client watch(const test_server *server, km_client_view view) {
    test_client viewer = test_client_open(server, "hall", (km_client_options){.others_view = view});
    require(km_client_set_token(viewer.client, test_mint("--role", "viewer", "--rooms", "hall").out) ==
            KM_CLIENT_OK);
    return viewer;
}

static test_client enter(const test_server *server, const char *label, float x) {
    test_client owner = test_client_open(server, "hall", (km_client_options){0});
    test_client_spawn(&owner, (km_client_entry){.position = {x}, .label = label});
    return owner;
}

TEST(a_viewer_sees_the_owners_character_and_cannot_command_it) {
    test_server server = test_serve_keyed(0);
    test_client owner = enter(&server, "Ada <b>", 3),
                viewer = watch(&server, (km_client_view){true, .precision = 32});
    const km_client_news *news = test_client_await(&viewer, KM_CLIENT_ARRIVED);
    uint32_t seen = news->character, refused;
    const km_client_state *shown = km_client_state_of(viewer.client, seen),
                          *own = km_client_state_of(owner.client, owner.character);
    require(!news->resumed && !shown->is_own && own->is_own && *shown->identity);
    require(km_client_terms_of(viewer.client)->is_viewer && !km_client_terms_of(owner.client)->is_viewer);
    assert_string_equal(shown->label, "Ada <b>");
    assert_string_equal(shown->identity, own->identity);
    test_client_await(&viewer, KM_CLIENT_FRAME);
    require(shown->view.basis && shown->view.precision == 32);
    assert_near(test_place_of(&viewer, seen).position[0], 3, 0.05);

    assert_int_equal(km_client_steer(viewer.client, seen, &(km_client_command){.motion = "jump"}),
                     KM_CLIENT_INVALID);
    assert_int_equal(km_client_remove(viewer.client, seen), KM_CLIENT_INVALID);
    assert_contains(km_client_error(viewer.client), "another client");
    require(km_client_spawn(viewer.client, NULL, &refused) == KM_CLIENT_OK);
    news = test_client_await(&viewer, KM_CLIENT_GONE);
    assert_int_equal(news->character, refused);
    assert_contains(news->text, "may only watch");

    // Without a Remove, it would still be there when the server has seen the owner go.
    km_visit_close(&owner);
    test_await_metric(&server, "kinemesh_sessions", 1, 1);
    test_client late = watch(&server, (km_client_view){0});
    while ((news = test_client_receive(&late))->kind != KM_CLIENT_ROOM_COMPLETE) {
        assert_int_not_equal(news->kind, KM_CLIENT_ARRIVED);
    }
    assert_int_equal(test_client_await(&viewer, KM_CLIENT_GONE)->character, seen);
    assert_null(km_client_state_of(viewer.client, seen));
    km_visit_close(&late);
    km_visit_close(&viewer);
    test_server_stop(&server);
}

TEST(others_keep_their_number_and_view_on_another_server_until_the_room_is_complete) {
    test_server server = test_serve_keyed(0);
    test_client stays = enter(&server, "stays", 1), goes = enter(&server, "goes", 2),
                viewer = watch(&server, (km_client_view){0});
    uint32_t stayer = test_client_await(&viewer, KM_CLIENT_ARRIVED)->character,
             goer = test_client_await(&viewer, KM_CLIENT_ARRIVED)->character;
    require(km_client_set_view(viewer.client, stayer, &(km_client_view){.level = 1}) == KM_CLIENT_OK);
    assert_null(test_client_await(&viewer, KM_CLIENT_VIEW)->text);
    while (test_client_await(&viewer, KM_CLIENT_FRAME)->character != goer) {
    }
    test_server_kill(&server);
    km_visit_close(&goes);
    server = test_serve_keyed(server.port);
    require(test_client_await(&stays, KM_CLIENT_SPAWNED)->resumed);

    const km_client_news *news = test_client_await(&viewer, KM_CLIENT_ARRIVED);
    require(news->character == stayer && news->resumed);
    assert_near(test_place_of(&viewer, goer).position[0], 2, 0.05);
    assert_int_equal(test_client_await(&viewer, KM_CLIENT_GONE)->character, goer);
    assert_int_equal(test_client_receive(&viewer)->kind, KM_CLIENT_ROOM_COMPLETE);
    for (int frames = 0; frames < 20; frames++) { // More than the window, which may be in the old view.
        assert_int_equal(test_client_await(&viewer, KM_CLIENT_FRAME)->character, stayer);
    }
    assert_int_equal(km_client_state_of(viewer.client, stayer)->view.level, 1);
    km_visit_close(&stays);
    km_visit_close(&viewer);
    test_server_stop(&server);
}

TEST(a_snapshot_takes_the_character_over) {
    test_server server = test_serve_keyed(0);
    test_client first = enter(&server, "hero", 4),
                second = test_client_open(&server, "hall", (km_client_options){0});
    km_client_entry entry = {0};
    entry.snapshot = km_client_snapshot(first.client, first.character, &entry.snapshot_size);
    uint32_t shown = test_client_await(&second, KM_CLIENT_ARRIVED)->character;
    require(km_client_spawn(second.client, &entry, &second.character) == KM_CLIENT_OK);
    assert_int_equal(test_client_await(&second, KM_CLIENT_GONE)->character, shown);
    require(test_client_await(&second, KM_CLIENT_SPAWNED)->resumed);
    test_round_trip(&second);

    assert_int_equal(test_client_await(&first, KM_CLIENT_TAKEN_OVER)->character, first.character);
    const km_client_news *news = test_client_receive(&first);
    require(news->kind == KM_CLIENT_ARRIVED && news->character == first.character);
    assert_null(km_client_snapshot(first.client, first.character, &entry.snapshot_size));
    assert_int_equal(km_client_remove(first.client, first.character), KM_CLIENT_INVALID);
    assert_int_equal(test_client_await(&first, KM_CLIENT_FRAME)->character, first.character);
    km_visit_close(&first);
    test_round_trip(&second);
    km_visit_close(&second);
    test_server_stop(&server);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_viewer_sees_the_owners_character_and_cannot_command_it),
        cmocka_unit_test(others_keep_their_number_and_view_on_another_server_until_the_room_is_complete),
        cmocka_unit_test(a_snapshot_takes_the_character_over),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
