#include "tests/server/http.h"

#include <arpa/inet.h>
#include <errno.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <unistd.h>

static int connect_to(const test_server *server, bool narrowly) {
    int made = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0), on = 1, buffer_size = 4096;
    require(!narrowly || setsockopt(made, SOL_SOCKET, SO_RCVBUF, &buffer_size, sizeof buffer_size) == 0);
    struct timeval patience = {.tv_sec = TEST_PATIENCE_SECONDS};
    require(setsockopt(made, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience) == 0);
    require(setsockopt(made, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on) == 0);
    struct sockaddr_in address = {
        .sin_family = AF_INET, .sin_port = htons(server->port), .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    require(connect(made, (struct sockaddr *)&address, sizeof address) == 0);
    return made;
}

int test_connect(const test_server *server) {
    return connect_to(server, false);
}

int test_connect_narrowly(const test_server *server) {
    return connect_to(server, true);
}

void test_send(int socket, const void *bytes, size_t size) {
    // If the server has closed the connection, the next receive tells.
    ssize_t sent = send(socket, bytes, size, MSG_NOSIGNAL);
    require(sent >= 0 || errno == EPIPE || errno == ECONNRESET);
}

bool test_receive(int socket, void *bytes, size_t size) {
    for (size_t have = 0; have < size;) {
        ssize_t more = recv(socket, (char *)bytes + have, size - have, 0);
        if (more <= 0) {
            require(more == 0 || errno == ECONNRESET);
            return false;
        }
        have += (size_t)more;
    }
    return true;
}

void test_await_close(int socket) {
    char dropped[4096];
    while (test_receive(socket, dropped, sizeof dropped)) {
    }
    close(socket);
}

test_response test_request(int socket, const char *method, const char *target, const char *headers) {
    char *request = km_format("%s %s HTTP/1.1\r\nHost: 127.0.0.1\r\n%s\r\n", method, target, headers);
    test_send(socket, request, strlen(request));
    free(request);

    test_response response = {0};
    for (size_t size = 0; !strstr(response.head, "\r\n\r\n"); size++) {
        require(size + 1 < sizeof response.head);
        if (!test_receive(socket, response.head + size, 1)) {
            return response;
        }
    }
    response.status = (int)strtol(response.head + strlen("HTTP/1.1"), NULL, 10);
    const char *length = strcasestr(response.head, "content-length:");
    response.length = length ? strtoul(strchr(length, ':') + 1, NULL, 10) : 0;
    if (strcmp(method, "HEAD") != 0 && response.length < sizeof response.body) {
        require(test_receive(socket, response.body, response.length));
    }
    return response;
}

test_response test_get(const test_server *server, const char *target) {
    int socket = test_connect(server);
    test_response response = test_request(socket, "GET", target, "");
    close(socket);
    return response;
}

double test_metric(const test_server *server, const char *name) {
    test_response response = test_get(server, "/metrics");
    char start[128];
    snprintf(start, sizeof start, "\n%s ", name);
    assert_contains(response.body, start);
    return strtod(strstr(response.body, start) + strlen(start), NULL);
}

void test_await_metric(const test_server *server, const char *name, double least, double most) {
    enum { NAPS_PER_LOOK = 10 }; // Under a sanitizer, more looks would themselves be a load.
    for (int naps = 0;; test_nap(&naps, name)) {
        if (naps % NAPS_PER_LOOK != 0) {
            continue;
        }
        double value = test_metric(server, name);
        if (value >= least && value <= most) {
            return;
        }
    }
}
