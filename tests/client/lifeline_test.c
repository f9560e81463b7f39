// The layer without I/O, on a clock of the test's own, against what no real server can be made to do on cue.
#include "tests/client/cases.h"

typedef struct rig {
    km_client *client;
    uint32_t character;
    double now;
    Kinemesh__ClientMessage *said; // The latest.
} rig;

static void pass(rig *r, double seconds) {
    for (int i = 0; i < (int)(seconds * 10 + 0.5); i++) {
        km_client_set_time(r->client, r->now += 0.1);
    }
}

// Requires that the next message is of that kind, or with NOT_SET that there is none.
#define said(r, CASE) said_body(r, KINEMESH__CLIENT_MESSAGE__BODY_##CASE)
static const Kinemesh__ClientMessage *said_body(rig *r, int body) {
    uint32_t size;
    const uint8_t *bytes = km_client_output(r->client, &size);
    if (r->said) {
        kinemesh__client_message__free_unpacked(r->said, NULL);
    }
    r->said = kinemesh__client_message__unpack(NULL, size, bytes);
    assert_int_equal(r->said->body_case, body);
    return r->said;
}

static const km_client_news *heard(rig *r, uint32_t kind) {
    const km_client_news *news = km_client_next(r->client);
    assert_int_equal(news ? news->kind : 0, kind);
    return news;
}

static void greet(rig *r) {
    km_client_start(r->client);
    require(said(r, HELLO)->hello->snapshots);
    Kinemesh__Limits *limits = TEST_MESSAGE(Limits, limits, 200, 8, 8, 3, 100);
    test_feed(r->client, TEST_SAYS(WELCOME, Welcome, welcome, 1, "", .limits = limits));
    km_buffer description = test_case_file("figure.description");
    km_client_feed(r->client, description.bytes, (uint32_t)description.size);
    km_buffer_free(&description);
    heard(r, KM_CLIENT_CONNECTED);
}

static void feed_with_snapshot(rig *r, Kinemesh__ServerMessage *message, const char *data) {
    message->n_snapshots = 1;
    message->snapshots =
        (Kinemesh__Snapshot *[]){TEST_MESSAGE(Snapshot, snapshot, 0, {strlen(data), (uint8_t *)data})};
    test_feed(r->client, message);
    message->snapshots = NULL;
}

static void grant(rig *r, uint32_t id, uint64_t tick) {
    Kinemesh__Spawned *spawned = TEST_MESSAGE(Spawned, spawned, 0, "puppet", 30, tick, "me", true);
    feed_with_snapshot(
        r, TEST_SAYS(REPLY, Reply, reply, id, KINEMESH__REPLY__RESULT_SPAWNED, .spawned = spawned), "first");
    heard(r, KM_CLIENT_SPAWNED);
}

static void rejoin(rig *r, uint64_t tick) {
    greet(r);
    grant(r, said(r, SPAWN)->spawn->id, tick);
}

static rig rig_open(void) {
    rig r = {km_client_create(NULL)};
    km_client_set_time(r.client, 0);
    require(km_client_spawn(r.client, NULL, &r.character) == KM_CLIENT_OK);
    rejoin(&r, 0);
    return r;
}

static void rig_close(rig *r) {
    kinemesh__client_message__free_unpacked(r->said, NULL);
    km_client_destroy(r->client);
}

// Returns the wait.
static double lose(rig *r, uint32_t code) {
    km_client_closed(r->client, code, NULL);
    return heard(r, KM_CLIENT_DISCONNECTED)->seconds;
}

static void steer(rig *r, km_client_command command) {
    require(km_client_steer(r->client, r->character, &command) == KM_CLIENT_OK);
}

TEST(only_some_close_codes_are_worth_another_try) {
    const uint32_t codes[] = {1001, 1006, 1012, 1013, 4002, /* Not these: */ 1000,
                              1002, 1009, 4000, 4001, 4003, 4004,
                              4005, 4006, 4007, 4008, 4009};
    for (size_t i = 0; i < KM_COUNT_OF(codes); i++) {
        rig r = rig_open();
        assert_between(lose(&r, codes[i]), i < 5 ? 0 : -1, i < 5 ? 0.1 : -1);
        rig_close(&r);
    }
}

TEST(the_waits_start_over_only_after_a_connection_that_lasted) {
    rig r = rig_open();
    double total = 0;
    for (int i = 0; i < 6; i++) {
        total += lose(&r, 1006);
        rejoin(&r, 0);
    }
    assert_between(total, 1.5, 3.1);
    require(lose(&r, 1012) > 1);
    rejoin(&r, 0);
    pass(&r, 1.1);
    km_client_receiving(r.client);
    require(lose(&r, 1006) == 0);
    rig_close(&r);
}

TEST(silence_earns_one_ping_and_then_the_end_but_the_applications_own_pause_does_not) {
    rig r = rig_open();
    km_client_set_time(r.client, r.now += 1000);
    said(&r, _NOT_SET);
    pass(&r, 2.2);
    said(&r, PING);
    said(&r, _NOT_SET);
    pass(&r, 2.2);
    heard(&r, 0);
    pass(&r, 0.2);
    assert_contains(heard(&r, KM_CLIENT_DISCONNECTED)->text, "nothing for 5 s");
    rejoin(&r, 0);
    pass(&r, 9.9);
    heard(&r, 0);
    pass(&r, 0.2);
    assert_contains(heard(&r, KM_CLIENT_DISCONNECTED)->text, "nothing for 10 s");
    rig_close(&r);
}

TEST(a_move_holds_requests_back_and_goes_on_from_the_last_snapshot) {
    rig r = rig_open();
    km_client_set_budget(r.client, 900);
    said(&r, BUDGET);
    test_feed(r.client, TEST_SAYS(MOVE, Move, move));
    heard(&r, 0);
    steer(&r, (km_client_command){.motion = "jump"});
    said(&r, LEAVE);
    said(&r, _NOT_SET);
    feed_with_snapshot(&r, TEST_SAYS(ERROR, Error, error, 1012, "moved"), "last");
    require(heard(&r, KM_CLIENT_DISCONNECTED)->seconds == 0);
    greet(&r);
    assert_int_equal(said(&r, BUDGET)->budget->bytes_per_second, 900);
    const Kinemesh__Spawn *spawn = said(&r, SPAWN)->spawn;
    require(spawn->snapshot.len == 4 && memcmp(spawn->snapshot.data, "last", 4) == 0);
    grant(&r, spawn->id, 0);
    assert_string_equal(said(&r, COMMAND)->command->motion->name, "jump");
    rig_close(&r);
}

static void carry_out(rig *r) {
    test_feed(r->client,
              TEST_SAYS(REPLY, Reply, reply, said(r, COMMAND)->command->id, KINEMESH__REPLY__RESULT_OUTCOME,
                        .outcome = TEST_MESSAGE(Outcome, outcome)));
}

TEST(a_command_that_no_snapshot_holds_is_repeated_without_a_second_reply) {
    rig r = rig_open();
    steer(&r, (km_client_command){KM_CLIENT_SET});
    carry_out(&r);
    heard(&r, KM_CLIENT_REPLY);
    lose(&r, 1006);
    rejoin(&r, 0);
    carry_out(&r);
    heard(&r, 0);
    feed_with_snapshot(&r, TEST_SAYS(TICK, Tick, tick), "second");
    heard(&r, 0);
    lose(&r, 1006);
    rejoin(&r, 0);
    said(&r, _NOT_SET);
    rig_close(&r);
}

TEST(a_timed_command_keeps_its_moment_and_a_stale_one_is_refused) {
    rig r = rig_open();
    steer(&r, (km_client_command){.motion = "jump", .tag = 1});
    steer(&r, (km_client_command){.motion = "wave", .tag = 2, .seconds = 20});
    said(&r, COMMAND);
    require(said(&r, COMMAND)->command->time == 20);
    lose(&r, 1006);
    pass(&r, 11);
    greet(&r);
    const km_client_news *news = heard(&r, KM_CLIENT_REPLY);
    assert_int_equal(news->tag, 1);
    assert_string_equal(news->text, "the connection was lost");
    grant(&r, said(&r, SPAWN)->spawn->id, 3000);
    assert_near(said(&r, COMMAND)->command->time, 100 + 20 - 11, 1e-6);
    require(lose(&r, 4000) < 0);
    assert_int_equal(heard(&r, KM_CLIENT_REPLY)->tag, 2);
    rig_close(&r);
}

TEST(a_command_over_the_servers_limits_is_refused_unsent) {
    rig r = rig_open();
    static const char name[] = "a-name-of-sixty-bytes-which-makes-the-message-far-too-large-";
    const km_client_value values[] = {{name}, {name}, {name}};
    steer(&r, (km_client_command){KM_CLIENT_PATH, .points = (float[12]){0}, .point_count = 4});
    steer(&r, (km_client_command){KM_CLIENT_SET, .values = values, .value_count = 3});
    said(&r, _NOT_SET);
    assert_contains(heard(&r, KM_CLIENT_REPLY)->text, "more points");
    assert_contains(heard(&r, KM_CLIENT_REPLY)->text, "larger");
    rig_close(&r);
}

TEST(its_own_character_that_waits_in_the_room_is_not_shown_twice) {
    rig r = rig_open();
    lose(&r, 1006);
    greet(&r);
    Kinemesh__Arrival *arrivals[] = {TEST_MESSAGE(Arrival, arrival, 0, "puppet", "me", ""),
                                     TEST_MESSAGE(Arrival, arrival, 1, "puppet", "you", "")};
    test_feed(r.client, TEST_SAYS(ROSTER, Roster, roster, .n_arrived = 2, .arrived = arrivals, .fps = 30));
    assert_string_equal(km_client_state_of(r.client, heard(&r, KM_CLIENT_ARRIVED)->character)->identity,
                        "you");
    test_feed(r.client, TEST_SAYS(ROSTER, Roster, roster, .n_left = 1, .left = (uint32_t[]){0}, .fps = 30));
    grant(&r, said(&r, SPAWN)->spawn->id, 0);
    rig_close(&r);
}

// Another build of the suite's figure. It has looks if `list` is not NULL.
static void describe_build(rig *r, uint64_t checksum, Kinemesh__Blob *list) {
    km_buffer recorded = test_case_file("figure.description");
    Kinemesh__ServerMessage *message = kinemesh__server_message__unpack(NULL, recorded.size, recorded.bytes);
    message->description->checksum = checksum;
    message->description->appearance = list;
    test_feed(r->client, message);
    heard(r, 0);
    message->description->appearance = NULL;
    kinemesh__server_message__free_unpacked(message, NULL);
    km_buffer_free(&recorded);
}

TEST(a_build_is_kept_until_its_half_fetched_blob_has_ended) {
    static uint8_t part[16384];
    rig r = {km_client_create(&(km_client_options){.looks = true})};
    km_client_set_time(r.client, 0);
    greet(&r);
    describe_build(&r, 1, TEST_MESSAGE(Blob, blob, "list", 3 * sizeof part));
    const Kinemesh__FetchBlob *first = said(&r, FETCH_BLOB)->fetch_blob;
    uint32_t size = first->size;
    test_feed(r.client,
              TEST_SAYS(REPLY, Reply, reply, first->id, KINEMESH__REPLY__RESULT_BLOB, .blob = {size, part}));
    heard(&r, 0);
    describe_build(&r, 2, NULL);
    pass(&r, 0.5);
    const Kinemesh__FetchBlob *second = said(&r, FETCH_BLOB)->fetch_blob;
    assert_string_equal(second->hash, "list");
    assert_int_equal(second->offset, size);
    rig_close(&r);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_some_close_codes_are_worth_another_try),
        cmocka_unit_test(the_waits_start_over_only_after_a_connection_that_lasted),
        cmocka_unit_test(silence_earns_one_ping_and_then_the_end_but_the_applications_own_pause_does_not),
        cmocka_unit_test(a_move_holds_requests_back_and_goes_on_from_the_last_snapshot),
        cmocka_unit_test(a_command_that_no_snapshot_holds_is_repeated_without_a_second_reply),
        cmocka_unit_test(a_timed_command_keeps_its_moment_and_a_stale_one_is_refused),
        cmocka_unit_test(a_command_over_the_servers_limits_is_refused_unsent),
        cmocka_unit_test(its_own_character_that_waits_in_the_room_is_not_shown_twice),
        cmocka_unit_test(a_build_is_kept_until_its_half_fetched_blob_has_ended),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
