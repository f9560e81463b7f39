// Takes and live joints, to a real server.
#include "tests/client/live.h"
#include "tests/puppet/jogger.h"

static const jogger jog = {2.5f};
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

static void send_take(test_client *c, jogger style, jogger_file file, km_client_drive_request request) {
    char *text = jogger_text(style, file);
    request.take = text;
    request.take_size = (uint32_t)strlen(text);
    require(km_client_drive(c->client, c->character, &request) == KM_CLIENT_OK);
    free(text);
}

static const km_client_view *view_of(const test_client *c) {
    return &km_client_state_of(c->client, c->character)->view;
}

// How far the vertex that has moved most has come since `before`, which is replaced.
static float step_from(const test_client *c, km_vec3 **before) {
    km_vec3 *now = test_client_positions(c, c->character);
    float most = 0;
    for (uint32_t v = 0; v < km_client_state_of(c->client, c->character)->model->source_vertex_count; v++) {
        most = fmaxf(most, km_distance(now[v], (*before)[v]));
    }
    free(*before);
    *before = now;
    return most;
}

TEST(a_take_in_many_parts_leaves_the_basis_stream_and_returns_without_a_jump) {
    test_client c = test_client_open(&server, NULL, (km_client_options){.stepped = true});
    test_client_spawn(&c, (km_client_entry){.view.basis = true});
    require(km_client_state_of(c.client, c.character)->model->can_drive);
    test_client_advance(&c, 1);
    test_client_await(&c, KM_CLIENT_FRAME);
    require(view_of(&c)->basis);
    km_vec3 *shape = test_client_positions(&c, c.character);
    send_take(&c, (jogger){1.2f}, (jogger_file){2, 1200}, (km_client_drive_request){.tag = 4});
    test_client_advance(&c, 120);
    const km_client_news *news = test_client_await(&c, KM_CLIENT_DRIVE);
    require(news->tag == 4 && news->character == c.character && !news->text);
    require(news->driving->frame_count == 61 && news->driving->warning_count == 0);
    assert_near(news->driving->seconds, 2, 0.04);
    int counts[KM_CLIENT_DRIVE_UNLIKE + 1] = {0};
    do {
        news = test_client_receive(&c);
        counts[news->kind]++;
        if (news->kind == KM_CLIENT_FRAME) {
            require(step_from(&c, &shape) < 0.25f);
            require(counts[KM_CLIENT_DRIVE_FINISHED] || !view_of(&c)->basis);
        }
    } while (news->kind != KM_CLIENT_FRAME || news->tick < 119);
    require(counts[KM_CLIENT_DRIVE_STARTED] == 1 && counts[KM_CLIENT_DRIVE_FINISHED] == 1);
    require(view_of(&c)->basis && counts[KM_CLIENT_DAMAGED] == 0);
    assert_near(test_place_of(&c, c.character).position[2], 2.4, 0.4);
    free(shape);
    km_visit_close(&c);
}

// In Unreal's space, where a mistake in the axes would lay the performer on the floor.
static km_client_skeleton in_unreal(float seconds) {
    km_client_skeleton made = {seconds};
    km_skeleton pose = jogger_at(jog, seconds);
    for (int j = 0; j < KM_CLIENT_JOINT_COUNT; j++) {
        km_vec3 at = km_scale(pose.joints[j], 100);
        memcpy(made.joints[j], (float[]){at.z, -at.x, at.y}, sizeof made.joints[j]);
    }
    return made;
}

TEST(live_joints_are_in_the_engines_space) {
    test_client c =
        test_client_open(&server, NULL, (km_client_options){KM_CLIENT_SPACE_UNREAL, .stepped = true});
    test_client_spawn(&c, (km_client_entry){0});
    km_client_skeleton skeletons[64];
    for (int i = 0; i < 64; i++) {
        skeletons[i] = in_unreal((float)i / 30);
    }
    km_client_drive_request request = {.samples = skeletons, .sample_count = 64};
    require(km_client_drive(c.client, c.character, &request) == KM_CLIENT_OK);
    require(km_client_send_joints(c.client, c.character, skeletons, 64, false, 1) == KM_CLIENT_OK);
    require(km_client_send_joints(c.client, c.character, skeletons, 1, false, 2) == KM_CLIENT_OK);
    require(km_client_send_joints(c.client, c.character, NULL, 0, true, 3) == KM_CLIENT_OK);
    test_client_advance(&c, 120);
    require(test_client_await(&c, KM_CLIENT_DRIVE)->driving->frame_count == 0);
    for (uint32_t tag = 1; tag <= 3; tag++) {
        const km_client_news *news = test_client_await(&c, KM_CLIENT_JOINTS);
        require(news->tag == tag && (news->text != NULL) == (tag == 2)); // Its time goes back.
    }
    const km_client_news *news;
    while ((news = test_client_receive(&c))->kind != KM_CLIENT_DRIVE_FINISHED) {
        require(news->kind != KM_CLIENT_DRIVE_UNLIKE);
    }
    assert_near(news->position[0], 250 * 63 / 30.0, 80);
    assert_near(news->position[1], 0, 40);
    km_visit_close(&c);
}

TEST(warnings_names_and_mending_reach_the_server_and_back) {
    test_client c = test_client_join(&server, true, 0);
    const char *names[KM_JOINT_COUNT];
    memcpy((void *)names, (const void *)km_joint_names, sizeof names);
    memcpy((void *)&names[KM_JOINT_LEFT_LEG], (const char *[]){"B1", "B2", "B3", "B4"}, 4 * sizeof *names);
    jogger_file odd = {1, 60, .names = names, .lost_frames = 3};
    km_client_drive_request named = {.names = (const char *[]){"head=Head", "left_foot=B3"}, .name_count = 2};
    send_take(&c, jog, odd, (km_client_drive_request){0});
    send_take(&c, jog, odd, named);
    const km_client_news *news = test_client_await(&c, KM_CLIENT_DRIVE);
    require(news->text && !news->driving);
    assert_contains(news->text, "left_foot");
    news = test_client_await(&c, KM_CLIENT_DRIVE);
    require(news->driving && news->driving->warning_count == 1);
    assert_contains(news->driving->warnings[0], "jumps at frame");
    named.mend = true;
    send_take(&c, (jogger){1, .cartwheel = 180}, odd, named);
    test_client_advance(&c, 60);
    require(test_client_await(&c, KM_CLIENT_DRIVE)->driving->warning_count == 0);
    test_client_await(&c, KM_CLIENT_DRIVE_UNLIKE);
    km_visit_close(&c);
}

TEST(bad_requests_are_refused_and_the_connection_goes_on) {
    test_client c = test_client_join(&server, true, 0);
    static km_client_skeleton many[65];
    const km_client_drive_request invalid[] = {{0},
                                               {"x", .samples = many, .take_size = 1, .sample_count = 1},
                                               {.samples = many, .sample_count = 65},
                                               {.sample_count = 1},
                                               {"x", .take_size = 1, .name_count = 1}};
    for (size_t i = 0; i < KM_COUNT_OF(invalid); i++) {
        assert_int_equal(km_client_drive(c.client, c.character, &invalid[i]), KM_CLIENT_INVALID);
    }
    uint32_t size = km_client_terms_of(c.client)->take_bytes + 1;
    void *huge = calloc(size, 1);
    require(km_client_drive(c.client, c.character, &(km_client_drive_request){huge, .take_size = size}) ==
            KM_CLIENT_OK);
    free(huge);
    assert_contains(test_client_await(&c, KM_CLIENT_DRIVE)->text, "larger than the server takes");
    require(km_client_send_joints(c.client, c.character, many, 1, false, 0) == KM_CLIENT_OK);
    assert_contains(test_client_await(&c, KM_CLIENT_JOINTS)->text, "not being driven");
    test_round_trip(&c);
    km_visit_close(&c);
}

TEST(a_take_that_a_lost_server_had_part_of_is_sent_whole_to_the_next) {
    test_server own = test_serve_keyed(0);
    test_client c = test_client_open(&own, NULL, (km_client_options){0});
    test_client_spawn(&c, (km_client_entry){0});
    test_server_kill(&own);
    send_take(&c, jog, (jogger_file){2, 240}, (km_client_drive_request){.tag = 5});
    uint32_t size;
    require(km_client_output(c.client, &size)); // Sent, as far as the client knows.
    own = test_serve_keyed(own.port);
    const km_client_news *news = test_client_await(&c, KM_CLIENT_DRIVE);
    require(news->tag == 5 && news->driving && news->driving->frame_count == 61);
    test_client_await(&c, KM_CLIENT_DRIVE_STARTED);
    km_visit_close(&c);
    test_server_stop(&own);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_take_in_many_parts_leaves_the_basis_stream_and_returns_without_a_jump),
        cmocka_unit_test(live_joints_are_in_the_engines_space),
        cmocka_unit_test(warnings_names_and_mending_reach_the_server_and_back),
        cmocka_unit_test(bad_requests_are_refused_and_the_connection_goes_on),
        cmocka_unit_test(a_take_that_a_lost_server_had_part_of_is_sent_whole_to_the_next),
    };
    return cmocka_run_group_tests(tests, start, stop);
}
