// The C client's tokens and TLS.
#include "tests/client/certificate.h"
#include "tests/client/live.h"

#include <stdio.h>

static test_client bearer_of(const test_server *server, const char *room, const char *token) {
    test_client c = test_client_open(server, room, (km_client_options){0});
    require(km_client_set_token(c.client, token) == KM_CLIENT_OK);
    return c;
}

TEST(a_refused_token_is_not_tried_again) {
    test_server server = test_serve_at(0, "--key-file", test_key_file());
    test_client c = bearer_of(&server, NULL, NULL);
    test_expect_end(&c, 4004, "needs a token");
    c = bearer_of(&server, "hall", test_mint("--rooms", "attic").out);
    test_expect_end(&c, 4006, "room");
    c = bearer_of(&server, NULL, test_mint("--seconds", "1").out);
    test_expect_end(&c, 4005, "expired");
    test_server_stop(&server);
}

TEST(the_longest_token_travels_and_a_longer_one_is_refused) {
    test_server server = test_serve_at(0, "--key-file", test_key_file());
    char token[3074] = "";
    test_client c = bearer_of(&server, NULL, memset(token, 'a', 3072));
    assert_int_equal(km_client_set_token(c.client, memset(token, 'a', 3073)), KM_CLIENT_LIMIT);
    test_expect_end(&c, 4004, "token");
    test_server_stop(&server);
}

TEST(a_token_that_was_renewed_in_time_carries_the_session_on) {
    test_server server = test_serve_at(0, "--key-file", test_key_file());
    test_client c = bearer_of(&server, NULL, test_mint("--seconds", "4").out);
    test_client_spawn(&c, (km_client_entry){0});
    require(km_client_set_token(c.client, test_mint("--seconds", "600").out) == KM_CLIENT_OK);
    const km_client_news *news = test_client_await(&c, KM_CLIENT_DISCONNECTED);
    require(news->code == 4005 && news->seconds >= 0);
    require(test_client_await(&c, KM_CLIENT_SPAWNED)->resumed);
    km_visit_close(&c);
    test_server_stop(&server);
}

static void provide(test_client *c, const char *token) {
    test_client_await(c, KM_CLIENT_TOKEN_WANTED);
    assert_null(km_client_socket_next(c->socket, 0.1));
    require(km_client_set_token(c->client, token) == KM_CLIENT_OK);
}

TEST(a_provider_is_asked_at_each_connection_and_must_give_a_new_token) {
    test_server server = test_serve_at(0, "--key-file", test_key_file());
    test_process brief = test_mint("--seconds", "1");
    for (int renews = 0; renews <= 1; renews++) {
        test_client c = test_client_open(&server, NULL, (km_client_options){.asks_for_tokens = true});
        provide(&c, brief.out);
        assert_int_equal(test_client_await(&c, KM_CLIENT_DISCONNECTED)->code, 4005);
        provide(&c, renews ? test_mint("--seconds", "600").out : brief.out);
        if (renews) {
            test_client_spawn(&c, (km_client_entry){0});
            km_visit_close(&c);
        } else {
            test_expect_end(&c, 4005, "the same one");
        }
    }
    test_server_stop(&server);
}

TEST(a_spawn_over_the_tokens_count_costs_only_that_character) {
    test_server server = test_serve_at(0, "--key-file", test_key_file());
    test_client c = bearer_of(&server, NULL, test_mint("--count", "1").out);
    uint32_t spare;
    require(km_client_spawn(c.client, NULL, &c.character) == KM_CLIENT_OK);
    require(km_client_spawn(c.client, NULL, &spare) == KM_CLIENT_OK);
    const km_client_news *news = test_client_await(&c, KM_CLIENT_GONE);
    assert_int_equal(news->character, spare);
    assert_contains(news->text, "at most 1 ");
    test_round_trip(&c);
    require(km_client_remove(c.client, c.character) == KM_CLIENT_OK);
    test_client_spawn(&c, (km_client_entry){0});
    test_round_trip(&c);
    km_visit_close(&c);
    test_server_stop(&server);
}

static test_client trusting(const test_server *server, const char *ca_file) {
    test_client c = test_client_open(server, NULL, (km_client_options){.no_reconnect = true});
    require(km_client_socket_trust(c.socket, ca_file) == KM_CLIENT_OK);
    return c;
}

#define serve_with(port, chain)                                                                              \
    test_serve_at(port, "--tls-certificate", chain, "--tls-key", test_path("private.pem"), "--key-file",     \
                  test_key_file(), "--guests", "player")

TEST(wss_carries_a_session_from_one_server_to_the_next) {
    const char *chain = test_certify("chain.pem", TEST_FOR_LOOPBACK);
    test_server server = serve_with(0, chain);
    test_client c = test_client_open(&server, NULL, (km_client_options){0});
    require(km_client_socket_trust(c.socket, chain) == KM_CLIENT_OK);
    test_client_spawn(&c, (km_client_entry){.view.basis = true});
    test_client_await(&c, KM_CLIENT_FRAME);
    test_server_kill(&server);
    server = serve_with(server.port, chain);
    require(test_client_await(&c, KM_CLIENT_SPAWNED)->resumed);
    test_client_await(&c, KM_CLIENT_FRAME);
    km_visit_close(&c);
    test_server_stop(&server);
}

TEST(wss_refuses_an_unknown_authority_and_another_name) {
    const char *stranger = test_certify("stranger.pem", TEST_FOR_LOOPBACK),
               *chain = test_certify("chain.pem", "subjectAltName=DNS:localhost");
    test_server server = serve_with(0, chain), by_name = server;
    snprintf(by_name.url, sizeof by_name.url, "wss://localhost:%u/stream", server.port);
    test_client c = trusting(&by_name, chain);
    test_client_await(&c, KM_CLIENT_CONNECTED);
    km_visit_close(&c);
    c = trusting(&by_name, NULL);
    test_expect_end(&c, 1006, "not trusted for localhost: self-signed");
    c = trusting(&by_name, stranger);
    test_expect_end(&c, 1006, "not trusted");
    c = trusting(&server, chain);
    test_expect_end(&c, 1006, "IP address mismatch");
    c = trusting(&server, test_path("absent.pem"));
    test_expect_end(&c, 1000, "absent.pem: cannot read");
    test_server_stop(&server);

    chain = test_certify("chain.pem", "subjectAltName=DNS:another.invalid");
    server = serve_with(server.port, chain);
    c = trusting(&by_name, chain);
    test_expect_end(&c, 1006, "hostname mismatch");
    test_server_stop(&server);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_refused_token_is_not_tried_again),
        cmocka_unit_test(the_longest_token_travels_and_a_longer_one_is_refused),
        cmocka_unit_test(a_token_that_was_renewed_in_time_carries_the_session_on),
        cmocka_unit_test(a_provider_is_asked_at_each_connection_and_must_give_a_new_token),
        cmocka_unit_test(a_spawn_over_the_tokens_count_costs_only_that_character),
        cmocka_unit_test(wss_carries_a_session_from_one_server_to_the_next),
        cmocka_unit_test(wss_refuses_an_unknown_authority_and_another_name),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
