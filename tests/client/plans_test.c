// Key-frame plans, from a real server.
#include "tests/client/live.h"

#include <kinemesh/plan.h>

static const km_client_key_frame keys[] = {{"jog", 10}, {"jump_low", 20}, {"run", 30}};
static test_server server;

static int start(void **state) {
    (void)state;
    server = test_serve_keyed(0);
    return 0;
}

static int stop(void **state) {
    (void)state;
    test_server_stop(&server);
    return 0;
}

static void ask(test_client *c, km_client_plan_request request) {
    request.key_count = request.keys ? request.key_count : KM_COUNT_OF(keys);
    request.keys = request.keys ? request.keys : keys;
    require(km_client_find_plan(c->client, &request) == KM_CLIENT_OK);
}

// Counts the news of each kind, up to the frame of `tick`.
static void play_to(test_client *c, uint64_t tick, int counts[KM_CLIENT_PLAN_FINISHED + 1]) {
    test_client_advance(c, tick + 1);
    const km_client_news *news;
    do {
        news = test_client_receive(c);
        counts[news->kind]++;
    } while (news->kind != KM_CLIENT_FRAME || news->tick < tick);
}

TEST(the_takes_are_those_of_the_character_file) {
    km_character *character = test_character_open(test_demo);
    test_client c = test_client_join(&server, true, 0);
    require(km_client_state_of(c.client, c.character)->model->can_plan);
    require(km_client_list_takes(c.client, NULL, 7) == KM_CLIENT_OK);
    const km_client_news *news = test_client_await(&c, KM_CLIENT_TAKES);
    require(news->tag == 7 && !news->text && news->take_count > 10);
    assert_int_equal(news->take_count, km_character_describe(character)->take_count);
    for (uint32_t i = 0; i < news->take_count; i++) {
        km_take_info take = km_character_take(character, i);
        const km_client_take *got = &news->takes[i];
        assert_string_equal(got->name, take.name);
        require(got->first_frame == take.first_frame && got->frame_count == take.frame_count);
        require(got->first_connected == take.first_connected && got->connected_count == take.connected_count);
    }
    require(km_client_list_takes(c.client, "nobody", 8) == KM_CLIENT_OK);
    news = test_client_await(&c, KM_CLIENT_TAKES);
    require(news->tag == 8 && !news->takes && news->text);
    assert_contains(news->text, "nobody");
    km_visit_close(&c);
    km_character_close(character);
}

TEST(a_performed_plan_lasts_its_frames_and_covers_its_distance) {
    test_client c = test_client_join(&server, true, 0);
    ask(&c, (km_client_plan_request){.tag = 3, .performer = c.character, true, true, 32, 18, 500});
    test_client_advance(&c, 900); // It must wait for the plan, or the ticks would be spent without it.
    const km_client_news *news = test_client_receive(&c);
    require(news->kind == KM_CLIENT_PLAN && news->tag == 3 && news->character == c.character && news->plan);
    km_client_plan plan = *news->plan;
    assert_near(plan.metres, 32, 0.5);
    assert_near(plan.seconds, 18, 0.5);
    require(plan.key_count == 3 && plan.key_starts[0] == 0 && plan.key_starts[2] == plan.frame_count - 1);
    require(plan.bound <= plan.cost && plan.solve_ms > 0 && plan.segment_count >= 3);
    const km_client_segment *last = &plan.segments[plan.segment_count - 1];
    require(strcmp(plan.segments[0].clip, "jog") == 0 && plan.segments[0].first_frame == 10);
    require(strcmp(last->clip, "run") == 0 && last->last_frame == 30);
    assert_int_equal(last->start + last->last_frame - last->first_frame, plan.frame_count - 1);

    uint64_t first = test_client_await(&c, KM_CLIENT_PLAN_STARTED)->tick;
    km_client_placement before = test_place_of(&c, c.character);
    double metres = 0;
    while ((news = test_client_receive(&c))->kind != KM_CLIENT_PLAN_FINISHED) {
        km_client_placement now = test_place_of(&c, c.character);
        if (news->tick < first + plan.frame_count) {
            metres += hypot(now.position[0] - before.position[0], now.position[2] - before.position[2]);
        }
        before = now;
    }
    assert_near((double)(news->tick - first), plan.frame_count, 1);
    assert_near(metres, plan.metres, 0.01 * plan.metres); // Its ends are blended with live motion.
    km_visit_close(&c);
}

TEST(more_plans_than_the_server_takes_at_once_are_found_and_not_played) {
    test_client c = test_client_join(&server, true, 0);
    for (uint32_t seconds = 20; seconds < 29; seconds++) {
        ask(&c, (km_client_plan_request){.tag = seconds, .has_seconds = true, .seconds = (float)seconds});
    }
    for (int i = 0; i < 9; i++) {
        const km_client_news *news = test_client_await(&c, KM_CLIENT_PLAN);
        require(news->plan && !news->text && news->character == 0);
        assert_near(news->plan->seconds, news->tag, 0.45);
    }
    int counts[KM_CLIENT_PLAN_FINISHED + 1] = {0};
    play_to(&c, 90, counts);
    assert_int_equal(counts[KM_CLIENT_PLAN_STARTED], 0);
    km_visit_close(&c);
}

TEST(a_command_that_follows_at_once_ends_the_plan) {
    test_client c = test_client_join(&server, true, 0);
    ask(&c, (km_client_plan_request){.performer = c.character});
    test_client_order(&c, &(km_command){KM_COMMAND_GO_TO, .target = {0, 0, 1}});
    int counts[KM_CLIENT_PLAN_FINISHED + 1] = {0};
    play_to(&c, 600, counts);
    require(counts[KM_CLIENT_PLAN] == 1 && counts[KM_CLIENT_PATH_FINISHED] == 1);
    assert_int_equal(counts[KM_CLIENT_PLAN_FINISHED], 0);
    km_visit_close(&c);
}

TEST(a_plan_does_not_pass_to_the_character_that_comes_next) {
    test_client c = test_client_join(&server, true, 0);
    ask(&c, (km_client_plan_request){.performer = c.character, true, true, 400, 300, 500});
    km_client_socket_next(c.socket, 0);
    require(km_client_remove(c.client, c.character) == KM_CLIENT_OK);
    require(km_client_spawn(c.client, NULL, &c.character) == KM_CLIENT_OK);
    int counts[KM_CLIENT_PLAN_FINISHED + 1] = {0};
    play_to(&c, 90, counts);
    require(counts[KM_CLIENT_PLAN] == 1 && counts[KM_CLIENT_PLAN_STARTED] == 0);
    km_visit_close(&c);
}

static void expect_refusal(test_client *c, const km_client_key_frame *chosen, uint32_t count,
                           const char *words) {
    ask(c, (km_client_plan_request){chosen, .key_count = count, .performer = c->character});
    const km_client_news *news = test_client_await(c, KM_CLIENT_PLAN);
    require(news->text && !news->plan);
    assert_contains(news->text, words);
}

TEST(a_bad_request_is_refused_with_its_reason_and_the_connection_goes_on) {
    test_client c = test_client_join(&server, true, 0);
    static km_client_key_frame many[KM_MAX_KEY_FRAMES + 1];
    for (size_t i = 0; i < KM_COUNT_OF(many); i++) {
        many[i].clip = "reach_high_right_near";
    }
    expect_refusal(&c, (km_client_key_frame[]){{"jog"}, {"fly"}}, 2, "no clip \"fly\"");
    expect_refusal(&c, (km_client_key_frame[]){{"jog"}, {"jog", 999}}, 2, "no frame 999");
    expect_refusal(&c, many, KM_MAX_KEY_FRAMES, "larger than the server takes");
    const km_client_plan_request invalid[] = {{keys, .key_count = 1},
                                              {NULL, .key_count = 2},
                                              {many, .key_count = KM_COUNT_OF(many)},
                                              {keys, .key_count = 2, .performer = c.character + 1}};
    for (size_t i = 0; i < KM_COUNT_OF(invalid); i++) {
        assert_int_equal(km_client_find_plan(c.client, &invalid[i]), KM_CLIENT_INVALID);
    }
    test_round_trip(&c);
    km_visit_close(&c);
}

TEST(a_plan_that_a_lost_server_left_unanswered_is_performed_at_the_next) {
    test_server own = test_serve_keyed(0);
    test_client c = test_client_open(&own, NULL, (km_client_options){0});
    test_client_spawn(&c, (km_client_entry){0});
    test_server_kill(&own);
    ask(&c, (km_client_plan_request){.tag = 5, .performer = c.character});
    uint32_t size;
    require(km_client_output(c.client, &size)); // Sent, as far as the client knows.
    own = test_serve_keyed(own.port);
    const km_client_news *news = test_client_await(&c, KM_CLIENT_PLAN);
    require(news->tag == 5 && news->plan);
    test_client_await(&c, KM_CLIENT_PLAN_STARTED);
    km_visit_close(&c);
    test_server_stop(&own);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_takes_are_those_of_the_character_file),
        cmocka_unit_test(a_performed_plan_lasts_its_frames_and_covers_its_distance),
        cmocka_unit_test(more_plans_than_the_server_takes_at_once_are_found_and_not_played),
        cmocka_unit_test(a_command_that_follows_at_once_ends_the_plan),
        cmocka_unit_test(a_plan_does_not_pass_to_the_character_that_comes_next),
        cmocka_unit_test(a_bad_request_is_refused_with_its_reason_and_the_connection_goes_on),
        cmocka_unit_test(a_plan_that_a_lost_server_left_unanswered_is_performed_at_the_next),
    };
    return cmocka_run_group_tests(tests, start, stop);
}
