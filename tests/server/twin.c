#include "tests/server/twin.h"

#include "base/vector.h"
#include "proto/wire.h"

km_character *test_character_open(const char *path) {
    km_character *character = NULL;
    km_error error;
    assert_ok(km_character_open(path, &character, &error), error);
    return character;
}

test_twin test_twin_open(const km_character *character) {
    test_twin twin = {.character = character, .info = km_character_describe(character)};
    twin.points = KM_NEW(int16_t, 3 * (size_t)twin.info->point_stride);
    km_player_start(&twin.player, twin.character);
    return twin;
}

void test_twin_close(test_twin *twin) {
    km_buffer_free(&twin->events);
    free(twin->points);
}

void test_twin_command(test_twin *twin, const km_command *command) {
    km_outcome outcome;
    km_error error;
    assert_ok(km_player_command(&twin->player, twin->character, command, &outcome, &error), error);
}

void test_twin_step(test_twin *twin) {
    km_player_step(&twin->player, twin->character, 1 / twin->info->fps, &twin->step);
    km_buffer_append(&twin->events, twin->step.events, twin->step.event_count * sizeof(km_event));
    twin->next_frame++;
}

void test_twin_blend(test_twin *twin) {
    km_pose_blend(twin->character, &twin->step.pose, twin->points);
}

static void compare_vertices(test_twin *twin, const km_client *client) {
    uint32_t count = twin->info->vertex_count;
    km_vec3 *truth = KM_NEW(km_vec3, count), *received = KM_NEW(km_vec3, count);
    test_twin_blend(twin);
    km_pose_place(twin->character, twin->step.pose.placement, twin->points, &truth->x);
    km_client_positions(client, &received->x);
    for (uint32_t vertex = 0; vertex < count; vertex++) {
        assert_between(km_distance(truth[vertex], received[vertex]), 0, TEST_WORST_ERROR);
    }
    free(truth);
    free(received);
}

uint32_t test_twin_follow(test_twin *twin, const km_client *client, const km_client_frame *frame) {
    require(frame->number >= twin->next_frame);
    while (twin->next_frame <= frame->number) {
        test_twin_step(twin);
    }
    size_t count = twin->events.size / sizeof(km_event);
    assert_int_equal(frame->event_count, KM_MIN(count, KM_WIRE_MAX_EVENTS));
    for (uint32_t i = 0; i < frame->event_count; i++) {
        km_event got = frame->events[i],
                 wanted = ((km_event *)twin->events.bytes)[count - frame->event_count + i];
        require(got.kind == wanted.kind && got.subject == wanted.subject && got.x == wanted.x &&
                got.z == wanted.z);
    }
    twin->events.size = 0;

    assert_int_equal(frame->motion, twin->step.motion);
    for (uint32_t i = 0; i < km_character_motion(twin->character, frame->motion).parameter_count; i++) {
        require(frame->parameters[i] == twin->step.parameters[i]);
    }
    compare_vertices(twin, client);
    return frame->event_count;
}

km_client *test_client_join(const test_server *server, bool stepped, uint32_t window) {
    km_client_options options = {
        .stepped = stepped, .window = window, .fixed_views = true, .timeout_seconds = TEST_PATIENCE_SECONDS};
    km_client *client = NULL;
    km_error error;
    assert_ok(km_client_connect(server->url, &options, &client, &error), error);
    assert_ok(km_client_spawn(client, "", &error), error);
    return client;
}

km_news test_client_receive(km_client *client) {
    km_news news;
    km_error error;
    assert_ok(km_client_receive(client, TEST_PATIENCE_SECONDS, &news, &error), error);
    require(news.kind != KM_NEWS_NONE);
    return news;
}
