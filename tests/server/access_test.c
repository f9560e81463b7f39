// Tokens, origins, TLS, and the limits on one client.
#include "tests/puppet/puppet.h"
#include "tests/server/guest.h"

#include <openssl/hmac.h>
#include <openssl/ssl.h>
#include <openssl/x509v3.h>
#include <signal.h>
#include <unistd.h>

#define serve_with_key(...) test_serve("--key-file", test_key_file(), __VA_ARGS__)
#define HS256 "{\"alg\":\"HS256\"}"
#define LATER "\"exp\":4e9"

typedef struct token {
    char text[1024];
} token;

static void append_base64url(token *made, const void *bytes, size_t size, const char *end) {
    char *at = made->text + strlen(made->text);
    EVP_EncodeBlock((uint8_t *)at, bytes, (int)size);
    for (; *at && *at != '='; at++) {
        *at = *at == '+' ? '-' : *at == '/' ? '_' : *at;
    }
    memcpy(at, end, strlen(end) + 1);
}

// As RFC 7515 has it, without the server's code. With no key it is unsigned.
static token sign(const char *header, const char *claims, const char *key) {
    token made = {""};
    uint8_t seal[32];
    append_base64url(&made, header, strlen(header), ".");
    append_base64url(&made, claims, strlen(claims), ".");
    if (key) {
        HMAC(EVP_sha256(), key, (int)strlen(key), (uint8_t *)made.text, strlen(made.text) - 1, seal, NULL);
        append_base64url(&made, seal, sizeof seal, "");
    }
    return made;
}

static void expect_shut_out(const test_server *server, const char *room, token given, int code,
                            const char *words) {
    test_guest guest = test_knock(server, room, given.text);
    assert_contains(test_expect(&guest.websocket, ERROR, error)->message, words);
    assert_int_equal(guest.websocket.message->error->code, code);
    test_websocket_close(&guest.websocket);
}

static void expect_let_in(const test_server *server, const char *room, token given) {
    test_guest guest = test_enter(server, room, given.text);
    test_websocket_close(&guest.websocket);
}

TEST(wrong_expired_and_unsigned_tokens_are_refused_and_never_logged) {
    test_server server = serve_with_key("--log-level", "debug");
    token good = sign(HS256, "{" LATER ",\"aud\":[\"x\",\"kinemesh\"],\"nbf\":1}", TEST_KEY), cut = good;
    cut.text[strlen(cut.text) - 4] = '\0';
    expect_let_in(&server, NULL, good);
    expect_shut_out(&server, NULL, (token){""}, 4004, "needs a token");
    expect_shut_out(&server, NULL, (token){"password"}, 4004, "not a JSON Web Token");
    expect_shut_out(&server, NULL, cut, 4004, "not signed with this server's key");
    expect_shut_out(&server, NULL, sign(HS256, "{" LATER "}", TEST_KEY "!"), 4004, "not signed with");
    expect_shut_out(&server, NULL, sign(HS256, "{" LATER "}", NULL), 4004, "not signed with");
    expect_shut_out(&server, NULL, sign("{\"alg\":\"none\"}", "{" LATER "}", NULL), 4004, "HS256");
    expect_shut_out(&server, NULL, sign("{\"alg\":\"RS256\"}", "{" LATER "}", TEST_KEY), 4004, "HS256");
    expect_shut_out(&server, NULL, sign(HS256, "{\"exp\":1000}", TEST_KEY), 4005, "expired");
    const char *claims[][2] = {{"{}", "\"exp\""},
                               {"[]", "not a JSON object"},
                               {"{" LATER ",\"nbf\":3.9e9}", "\"nbf\""},
                               {"{" LATER ",\"aud\":\"bank\"}", "\"aud\""},
                               {"{" LATER ",\"role\":\"Viewer\"}", "\"role\""},
                               {"{" LATER ",\"count\":0}", "\"count\""},
                               {"{" LATER ",\"characters\":\"a\"}", "\"characters\""}};
    for (size_t i = 0; i < KM_COUNT_OF(claims); i++) {
        expect_shut_out(&server, NULL, sign(HS256, claims[i][0], TEST_KEY), 4004, claims[i][1]);
    }
    test_server_stop(&server);
    assert_contains(server.process.err, "not signed with");
    require(!strstr(server.process.err, "eyJ") && !strstr(server.process.err, "password") &&
            !strstr(server.process.err, TEST_KEY));
}

TEST(a_token_limits_rooms_characters_role_and_count) {
    km_character_close(test_build(puppet_write_athlete("a", ""), "puppet.kmc"));
    test_server server = serve_with_key(test_path("puppet.kmc"), test_demo);
    expect_shut_out(&server, "hall", sign(HS256, "{" LATER "}", TEST_KEY), 4006, "the room \"hall\"");
    token narrow = sign(HS256, "{" LATER ",\"rooms\":[\"hall\",\"team-*\"]}", TEST_KEY);
    expect_shut_out(&server, "hall2", narrow, 4006, "hall2");
    expect_let_in(&server, "team-7", narrow);

    test_process minted = test_mint("--rooms", "hall", "--characters", "demo", "--count", "1");
    test_guest wide = test_enter(&server, "hall", narrow.text),
               player = test_enter(&server, "hall", minted.out);
    const Kinemesh__Welcome *welcome = player.websocket.message->welcome;
    require(welcome->n_characters == 1 && welcome->limits->instances == 1);
    test_spawn(&wide, TEST_SPAWN(.character = "puppet"));
    test_ask_in_vain(&player, TEST_SPAWN(.character = "puppet"), "puppet");
    assert_string_equal(test_spawn(&player, TEST_SPAWN(.id = 1))->character, "demo");
    test_listen_until(&player, player.figures[1].frames > 3);
    require(!player.figures[0].is_here);
    test_ask_in_vain(&player, TEST_BODY(SET_VIEW, SetView, set_view, .instance = 0), "has not been spawned");
    test_send_message(&player.websocket, TEST_SPAWN(.id = 2));
    test_expect_error(&player.websocket, 4009, "at most 1 character");

    minted = test_mint("--rooms", "*", "--role", "viewer");
    test_guest viewer = test_enter(&server, "hall", minted.out);
    assert_int_equal(viewer.websocket.message->welcome->role, KINEMESH__ROLE__ROLE_VIEWER);
    test_listen_until(&viewer, viewer.figures->frames > 0);
    test_ask_in_vain(&viewer, TEST_SPAWN(.id = 1), "may only watch");
    test_ask_in_vain(&viewer, TEST_GO_TO(0, 1, 1), "may only watch");
    test_websocket_close(&viewer.websocket);
    test_websocket_close(&wide.websocket);
    test_server_stop(&server);
}

TEST(a_session_ends_with_its_token_and_only_its_subject_resumes_it) {
    test_server server = serve_with_key(test_demo);
    test_process brief = test_mint("--subject", "ada", "--seconds", "5");
    test_guest guest = test_enter(&server, NULL, brief.out);
    test_spawn(&guest, TEST_SPAWN(.id = 1));
    test_expect_error(&guest.websocket, 4005, "expired");
    for (int is_same = 0; is_same < 2; is_same++) {
        test_process minted = test_mint("--subject", is_same ? "ada" : "bob");
        test_guest next = test_enter(&server, NULL, minted.out);
        assert_int_equal(test_resume(&next, &guest.figures->snapshot)->resumed, is_same);
        test_websocket_close(&next.websocket);
    }
    test_server_stop(&server);
}

TEST(guests_may_watch_and_an_older_key_still_opens) {
    const char *keys = test_write_text("keys", "\xef\xbb\xbf" TEST_KEY "-new\r\n\r\n" TEST_KEY "\r\n");
    test_server server = test_serve("--key-file", keys, "--guests", "viewer");
    expect_let_in(&server, NULL, sign(HS256, "{" LATER "}", TEST_KEY));
    expect_let_in(&server, NULL, sign(HS256, "{" LATER "}", TEST_KEY "-new"));
    expect_shut_out(&server, NULL, sign(HS256, "{" LATER "}", TEST_KEY "-old"), 4004, "not signed with");
    test_guest guest = test_enter(&server, "hall", NULL);
    test_ask_in_vain(&guest, TEST_SPAWN(.id = 1), "may only watch");
    test_websocket_close(&guest.websocket);
    test_server_stop(&server);
}

static int status_from(const test_server *server, const char *origin) {
    int socket = test_connect(server);
    char *headers = km_format(TEST_UPGRADE "Origin: %s\r\n", origin);
    int status = test_request(socket, "GET", "/stream", headers).status;
    free(headers);
    close(socket);
    return status;
}

TEST(only_pages_from_the_listed_origins_connect) {
    test_server server = test_serve("--origins", "https://a.example,https://*.b.example:8443");
    assert_int_equal(status_from(&server, "https://A.example"), 101);
    assert_int_equal(status_from(&server, "https://x.y.b.example:8443"), 101);
    const char *foreign[] = {"http://a.example",
                             "https://a.example.c.example",
                             "https://a.example:444",
                             "null",
                             "https://b.example:8443",
                             "https://xb.example:8443",
                             "https://c.example/.b.example:8443"};
    for (size_t i = 0; i < KM_COUNT_OF(foreign); i++) {
        assert_int_equal(status_from(&server, foreign[i]), 403);
    }
    assert_int_equal(test_metric(&server, "kinemesh_turned_away_total{reason=\"origin\"}"),
                     KM_COUNT_OF(foreign));
    expect_let_in(&server, NULL, (token){""});
    test_server_stop(&server);
}

TEST(a_client_over_its_command_rate_is_closed_but_acknowledging_is_free) {
    test_server server = test_serve("--max-command-rate", "2");
    test_guest guest = test_enter(&server, NULL, NULL);
    assert_int_equal(guest.websocket.message->welcome->limits->commands_per_second, 2);
    test_spawn(&guest, TEST_SPAWN(.id = 1));
    test_listen_until(&guest, guest.ticks > 20);
    for (int i = 0; i < 200; i++) {
        test_send_message(&guest.websocket, TEST_GO_TO(0, 1, 1));
    }
    test_expect_error(&guest.websocket, 4007, "more than 2 commands a second");
    test_server_stop(&server);
}

static void certify(const char *subject) {
    test_process made = test_run(TEST_WORDS("openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt",
                                            "ec_paramgen_curve:P-256", "-nodes", "-subj", subject, "-keyout",
                                            test_path("private.pem"), "-out", test_path("chain.pem")));
    test_expect_status(&made, 0);
}

// Whether /metrics, over TLS with a certificate for that name, holds those words.
static bool is_served(const test_server *server, const char *name, const char *words) {
    static const char request[] = "GET /metrics HTTP/1.1\r\nHost: a\r\nConnection: close\r\n\r\n";
    SSL_CTX *context = SSL_CTX_new(TLS_client_method());
    SSL *link = SSL_new(context);
    int socket = test_connect(server);
    require(SSL_set_fd(link, socket) == 1 && SSL_connect(link) == 1 &&
            SSL_write(link, request, sizeof request - 1) > 0);
    char answer[8192] = "";
    for (size_t size = 0, more; SSL_read_ex(link, answer + size, sizeof answer - 1 - size, &more) == 1;) {
        size += more;
    }
    bool holds =
        X509_check_host(SSL_get0_peer_certificate(link), name, 0, 0, NULL) == 1 && strstr(answer, words);
    SSL_free(link);
    SSL_CTX_free(context);
    close(socket);
    return holds;
}

TEST(tls_takes_a_renewed_certificate_and_keeps_the_old_for_a_bad_one) {
    certify("/CN=first.example");
    const char *chain = test_path("chain.pem"), *private = test_path("private.pem");
    test_server server =
        test_serve("--tls-certificate", chain, "--tls-key", private, "--handshake-seconds", "2");
    require(is_served(&server, "first.example", "200 OK"));
    assert_int_equal(test_get(&server, "/healthz").status, 0);
    test_await_close(test_connect(&server));

    certify("/CN=second.example");
    require(kill(server.process.id, SIGHUP) == 0);
    for (int naps = 0; !is_served(&server, "second.example", "200 OK");) {
        test_nap(&naps, "the new certificate");
    }
    test_write_text("private.pem", "no key");
    require(kill(server.process.id, SIGHUP) == 0);
    for (int naps = 0; !is_served(&server, "second.example", "reloads_total{result=\"failed\"} 1");) {
        test_nap(&naps, "the reload to fail");
    }
    test_server_stop(&server);
    test_process again =
        test_kinemesh("serve", "--port", "0", "--tls-certificate", chain, "--tls-key", private);
    test_expect_status(&again, 1);
    assert_contains(again.err, "private.pem: cannot use it as the certificate's key");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(wrong_expired_and_unsigned_tokens_are_refused_and_never_logged),
        cmocka_unit_test(a_token_limits_rooms_characters_role_and_count),
        cmocka_unit_test(a_session_ends_with_its_token_and_only_its_subject_resumes_it),
        cmocka_unit_test(guests_may_watch_and_an_older_key_still_opens),
        cmocka_unit_test(only_pages_from_the_listed_origins_connect),
        cmocka_unit_test(a_client_over_its_command_rate_is_closed_but_acknowledging_is_free),
        cmocka_unit_test(tls_takes_a_renewed_certificate_and_keeps_the_old_for_a_bad_one),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
