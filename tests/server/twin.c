#include "tests/server/twin.h"

#include "clients/c/inner.h"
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

test_client test_client_join(const test_server *server, bool stepped, uint32_t window) {
    km_client_options options = {
        .stepped = stepped, .window = window, .fixed_views = true, .silence_seconds = TEST_PATIENCE_SECONDS};
    test_client client = {km_client_create(&options)};
    client.socket = km_client_socket_open(client.client, server->url);
    require(km_client_spawn(client.client, NULL, &client.character) == KM_CLIENT_OK);
    test_client_await(&client, KM_CLIENT_SPAWNED);
    return client;
}

const km_client_news *test_client_receive(test_client *client) {
    const km_client_news *news = km_client_socket_next(client->socket, TEST_PATIENCE_SECONDS);
    require(news);
    return news;
}

const km_client_news *test_client_await(test_client *client, uint32_t kind) {
    const km_client_news *news;
    while ((news = test_client_receive(client))->kind != kind) {
        if (news->kind == KM_CLIENT_GONE || (news->kind == KM_CLIENT_DISCONNECTED && news->seconds < 0)) {
            test_fail_at(__FILE__, __LINE__, "%s", news->text);
        }
    }
    return news;
}

void test_client_order(test_client *client, const km_command *command) {
    require(km_client_order(client->client, client->character, command, 0, 0) == KM_OK);
}

void test_client_advance(test_client *client, uint64_t until) {
    require(km_client_advance(client->client, until) == KM_CLIENT_OK);
}

km_vec3 *test_client_positions(const test_client *client, uint32_t character) {
    uint32_t count = km_client_state_of(client->client, character)->model->vertex_count;
    km_client_buffers buffers = {KM_NEW(km_vec3, count), .vertex_capacity = count, .in_world = true};
    require(km_client_read(client->client, character, &buffers, NULL) == KM_CLIENT_OK);
    return buffers.positions;
}

static void compare_frame(test_twin *twin, const test_client *client) {
    const km_client_state *state = km_client_state_of(client->client, client->character);
    assert_int_equal(state->motion, twin->step.motion);
    for (uint32_t i = 0; i < km_character_motion(twin->character, state->motion).parameter_count; i++) {
        require(state->parameters[i] == twin->step.parameters[i]);
    }
    km_vec3 *truth = KM_NEW(km_vec3, twin->info->vertex_count),
            *received = test_client_positions(client, client->character);
    test_twin_blend(twin);
    km_pose_place(twin->character, twin->step.pose.placement, twin->points, &truth->x);
    for (uint32_t vertex = 0; vertex < twin->info->vertex_count; vertex++) {
        assert_between(km_distance(truth[vertex], received[vertex]), 0, TEST_WORST_ERROR);
    }
    free(truth);
    free(received);
}

const km_client_news *test_twin_follow(test_twin *twin, test_client *client) {
    const km_client_news *news = test_client_receive(client);
    if (news->kind == KM_CLIENT_REPLY) {
        return news;
    }
    require(news->tick >= twin->next_frame);
    while (twin->next_frame <= news->tick) {
        test_twin_step(twin);
    }
    size_t count = twin->events.size / sizeof(km_event);
    for (size_t i = count - KM_MIN(count, KM_WIRE_MAX_EVENTS); i < count; i++) {
        km_event wanted = ((km_event *)twin->events.bytes)[i];
        assert_int_equal(news->kind, KM_CLIENT_MOTION_STARTED + wanted.kind);
        assert_int_equal(wanted.kind == KM_EVENT_FOOT_DOWN ? news->foot : news->motion, wanted.subject);
        require(news->position[0] == wanted.x && news->position[2] == wanted.z);
        twin->events_followed++;
        twin->kinds_followed |= 1U << wanted.kind;
        news = test_client_receive(client);
    }
    twin->events.size = 0;
    assert_int_equal(news->kind, KM_CLIENT_FRAME);
    compare_frame(twin, client);
    return news;
}
