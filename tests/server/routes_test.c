// The HTTP side of the port.
#include "base/random.h"
#include "tests/server/websocket.h"

#include <math.h>
#include <sys/stat.h>
#include <unistd.h>

#define PAGE "<!doctype html><title>A page</title>"
#define PRIVATE "not for the web"

static test_server server;

static int start(void **state) {
    (void)state;
    test_write_text("web/index.html", PAGE);
    test_write_text("web/assets/main.js", "export {};");
    test_write_text("web/assets/a name.wasm", "wasm");
    test_write_text("web/empty.css", "");
    test_write_text("web/.hidden", PRIVATE);
    test_write_text("web-private/file.txt", PRIVATE);
    test_write_text("outside.txt", PRIVATE);
    server = test_serve("--web", test_path("web"), "--threads", "2", "--max-sessions", "2");
    return 0;
}

TEST(files_come_with_their_types) {
    static const struct {
        const char *target, *type, *body;
    } cases[] = {
        {"/", "text/html", PAGE},
        {"/?character=demo", "text/html", PAGE},
        {"/assets/main.js", "text/javascript", "export {};"},
        {"/assets/a%20name.wasm", "application/wasm", "wasm"},
        {"/empty.css", "text/css", ""},
        {"/healthz", "text/plain", "ok\n"},
    };
    int socket = test_connect(&server); // One connection serves them all.
    for (size_t i = 0; i < KM_COUNT_OF(cases); i++) {
        test_response head = test_request(socket, "HEAD", cases[i].target, "");
        assert_int_equal(head.status, 200);
        assert_int_equal(head.length, strlen(cases[i].body));
        test_response response = test_request(socket, "GET", cases[i].target, "");
        assert_int_equal(response.status, 200);
        assert_contains(response.head, cases[i].type);
        assert_contains(response.head, "nosniff");
        assert_string_equal(response.body, cases[i].body);
    }
    close(socket);
}

TEST(a_large_file_arrives_whole_while_others_are_served) {
    enum { SIZE = 8 << 20 };
    uint8_t *bytes = KM_NEW(uint8_t, SIZE), *received = KM_NEW(uint8_t, SIZE);
    km_random random = {1};
    for (size_t i = 0; i < SIZE; i++) {
        bytes[i] = (uint8_t)km_random_bits(&random);
    }
    test_write("web/large.bin", bytes, SIZE);
    int socket = test_connect(&server), quitter = test_connect(&server);
    assert_int_equal(test_request(socket, "GET", "/large.bin", "").length, SIZE);
    assert_int_equal(test_request(quitter, "GET", "/large.bin", "").length, SIZE);
    close(quitter);
    assert_int_equal(test_get(&server, "/healthz").status, 200);
    require(test_receive(socket, received, SIZE));
    require(memcmp(received, bytes, SIZE) == 0);
    assert_string_equal(test_request(socket, "GET", "/", "").body, PAGE);
    close(socket);
    free(bytes);
    free(received);
}

TEST(only_plain_files_inside_the_folder_are_served) {
    require(mkfifo(test_path("web/pipe"), 0600) == 0);
    const char *targets[] = {"/missing.js",
                             "/assets",
                             "/assets/",
                             "/pipe",
                             "/.hidden",
                             "/%2ehidden",
                             "/../outside.txt",
                             "/assets/../../outside.txt",
                             "/%2e%2e/outside.txt",
                             "/%2e%2e%2foutside.txt",
                             "/%252e%252e/outside.txt",
                             "/..\\outside.txt",
                             "/index.html%00.js",
                             "/%zz",
                             "-private/file.txt",
                             test_path("outside.txt")};
    for (size_t i = 0; i < KM_COUNT_OF(targets); i++) {
        test_response response = test_get(&server, targets[i]);
        bool is_hung_up_on = response.status == 0; // As libwebsockets does for a bad escape.
        if (response.status != 404 && response.status != 403 && !is_hung_up_on) {
            test_fail_at(__FILE__, __LINE__, "%s gave status %d", targets[i], response.status);
        }
        assert_null(strstr(response.body, PRIVATE));
    }
}

TEST(a_request_is_not_echoed) {
    test_response response = test_get(&server, "/<b>marker</b>");
    assert_int_equal(response.status, 404);
    assert_null(strstr(response.body, "marker"));
    assert_null(strstr(response.head, "marker"));
}

static int status_of(const char *method, const char *target, const char *headers) {
    int socket = test_connect(&server);
    int status = test_request(socket, method, target, headers).status;
    close(socket);
    return status;
}

TEST(other_methods_are_refused) {
    assert_int_equal(status_of("POST", "/", "Content-Length: 0\r\n"), 405);
    assert_int_equal(status_of("POST", "/metrics", "Content-Length: 1000000\r\n"), 405);
    assert_int_equal(status_of("DELETE", "/index.html", ""), 405);
    assert_int_equal(status_of("OPTIONS", "/", ""), 405);
    assert_int_equal(status_of("CONNECT", "/", ""), 0);
}

TEST(the_websocket_is_at_stream_and_nowhere_else) {
    assert_int_equal(status_of("GET", "/stream", TEST_UPGRADE), 101);
    assert_int_equal(status_of("GET", "/stream?a=b", TEST_UPGRADE), 101);
    assert_int_equal(status_of("GET", "/stream", ""), 426);
    assert_int_equal(status_of("GET", "/", TEST_UPGRADE), 404);
    assert_int_equal(status_of("GET", "/streams", TEST_UPGRADE), 404);
    assert_int_equal(status_of("GET", "/stream/and/more", TEST_UPGRADE), 404);
    assert_int_equal(status_of("GET", "/", "Connection: Upgrade\r\nUpgrade: h2c\r\n"), 400);
}

TEST(headers_may_be_long_but_not_endless) {
    char *cookies = km_format("Cookie: a=%012000d\r\n", 0),
         *too_many = km_format("Cookie: a=%020000d\r\n", 0);
    assert_int_equal(status_of("GET", "/", cookies), 200);
    assert_int_not_equal(status_of("GET", "/", too_many), 200);
    free(cookies);
    free(too_many);
}

TEST(bytes_that_are_not_http_end_only_their_connection) {
    static const char tls_hello[] = "\x16\x03\x01\x02\x00\x01\x00\x01\xfc\x03\x03\r\n\r\n";
    int socket = test_connect(&server);
    test_send(socket, tls_hello, sizeof tls_hello);
    test_await_close(socket);
    assert_int_equal(test_get(&server, "/healthz").status, 200);
}

TEST(a_full_server_is_healthy_but_not_ready) {
    test_websocket first = test_greet(&server, true, 0);
    assert_int_equal(test_get(&server, "/readyz").status, 200);
    test_websocket second = test_greet(&server, true, 0);
    assert_int_equal(test_get(&server, "/readyz").status, 503);
    assert_int_equal(test_get(&server, "/healthz").status, 200);

    test_websocket third = test_websocket_open(&server);
    test_send_message(&third, TEST_HELLO(.version = 1));
    test_expect_error(&third, 1013, "the server is full");

    test_websocket_close(&first);
    test_await_metric(&server, "kinemesh_sessions", 1, 1);
    assert_int_equal(test_get(&server, "/readyz").status, 200);
    test_websocket_close(&second);
    test_await_metric(&server, "kinemesh_connections", 0, 0);
}

TEST(metrics_count_what_happened) {
    double bytes_before = test_metric(&server, "kinemesh_sent_bytes_total");
    test_websocket websocket = test_join(&server, true, 0);
    test_send_message(&websocket, TEST_COMMAND(.id = 1));
    require(test_expect(&websocket, REPLY, reply)->refusal);
    test_send_message(&websocket, TEST_ADVANCE(5));
    for (uint64_t i = 0; i < 5; i++) {
        assert_int_equal(test_expect(&websocket, TICK, tick)->number, i);
    }
    assert_contains(test_get(&server, "/metrics").head, "text/plain; version=0.0.4");
    assert_int_equal(test_metric(&server, "kinemesh_workers"), 2);
    assert_int_equal(test_metric(&server, "kinemesh_sessions"), 1);
    assert_int_equal(test_metric(&server, "kinemesh_instances{character=\"demo\"}"), 1);
    assert_int_equal(test_metric(&server, "kinemesh_ticks_total{result=\"sent\"}"), 5);
    assert_int_equal(test_metric(&server, "kinemesh_commands_total{result=\"refused\"}"), 1);
    assert_int_equal(test_metric(&server, "kinemesh_sent_bytes_total") - bytes_before,
                     websocket.payload_bytes);
    assert_between(test_metric(&server, "process_resident_memory_bytes"), 1e6, INFINITY);
    test_websocket_close(&websocket);
    test_await_metric(&server, "kinemesh_instances{character=\"demo\"}", 0, 0);
}

TEST(the_server_stops_cleanly_after_all_that) {
    test_server_stop(&server);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(files_come_with_their_types),
        cmocka_unit_test(a_large_file_arrives_whole_while_others_are_served),
        cmocka_unit_test(only_plain_files_inside_the_folder_are_served),
        cmocka_unit_test(a_request_is_not_echoed),
        cmocka_unit_test(other_methods_are_refused),
        cmocka_unit_test(the_websocket_is_at_stream_and_nowhere_else),
        cmocka_unit_test(headers_may_be_long_but_not_endless),
        cmocka_unit_test(bytes_that_are_not_http_end_only_their_connection),
        cmocka_unit_test(a_full_server_is_healthy_but_not_ready),
        cmocka_unit_test(metrics_count_what_happened),
        cmocka_unit_test(the_server_stops_cleanly_after_all_that),
    };
    return cmocka_run_group_tests(tests, start, NULL);
}
