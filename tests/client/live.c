#include "tests/client/live.h"

#include <signal.h>
#include <stdio.h>
#include <sys/wait.h>

const char *test_port_text(uint16_t port) {
    static char text[8];
    snprintf(text, sizeof text, "%u", port);
    return text;
}

void test_server_kill(test_server *server) {
    require(kill(server->process.id, SIGKILL) == 0);
    require(waitpid(server->process.id, NULL, 0) == server->process.id);
}

test_client test_client_open(const test_server *server, const char *room, km_client_options options) {
    options.fixed_views = true;
    options.silence_seconds = options.silence_seconds > 0 ? options.silence_seconds : TEST_PATIENCE_SECONDS;
    test_client client = {km_client_create(&options)};
    char *url = km_format("%s%s%s", server->url, room ? "?room=" : "", room ? room : "");
    client.socket = km_client_socket_open(client.client, url);
    free(url);
    return client;
}

const km_client_news *test_client_spawn(test_client *client, km_client_entry entry) {
    require(km_client_spawn(client->client, &entry, &client->character) == KM_CLIENT_OK);
    return test_client_await(client, KM_CLIENT_SPAWNED);
}

km_client_placement test_place_of(const test_client *client, uint32_t character) {
    km_client_placement placement;
    require(km_client_read(client->client, character, &(km_client_buffers){0}, &placement) == KM_CLIENT_OK);
    return placement;
}

void test_expect_end(test_client *client, uint32_t code, const char *words) {
    const km_client_news *news = test_client_await(client, KM_CLIENT_DISCONNECTED);
    assert_contains(news->text, words);
    assert_int_equal(news->code, code);
    require(news->seconds < 0);
    km_visit_close(client);
}

int test_round_trip(test_client *client) {
    test_client_order(client, &(km_command){.motion = "idle"});
    int frames = 0;
    const km_client_news *news;
    do {
        news = test_client_receive(client);
        frames += news->kind == KM_CLIENT_FRAME;
        if (news->text || news->kind == KM_CLIENT_PONG) {
            test_fail_at(__FILE__, __LINE__, "%s", news->text ? news->text : "a PONG that nobody asked for");
        }
    } while (news->kind != KM_CLIENT_REPLY);
    return frames;
}
