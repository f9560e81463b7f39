// TCP and HTTP by hand, so that a test says exactly which bytes are sent and when any are read.
#ifndef KM_TESTS_SERVER_HTTP_H
#define KM_TESTS_SERVER_HTTP_H

#include "base/memory.h"
#include "tests/support/program.h"

int test_connect(const test_server *server);
int test_connect_narrowly(const test_server *server); // With a receive buffer of a few kilobytes.
void test_send(int socket, const void *bytes, size_t size);

// False if the server closes the connection first.
bool test_receive(int socket, void *bytes, size_t size);

// Reads and drops bytes until the server closes the connection, then closes this end.
void test_await_close(int socket);

typedef struct test_response {
    int status; // 0 if the server closed the connection instead.
    char head[2048];
    size_t length; // From the content-length header.
    char body[8192];
} test_response;

// Sends "METHOD TARGET HTTP/1.1", a Host header and `headers`, and reads the response. A body that does not
// fit is left unread.
test_response test_request(int socket, const char *method, const char *target, const char *headers);

// On a connection of its own.
test_response test_get(const test_server *server, const char *target);

// The value of one line of /metrics, such as `kinemesh_ticks_total{result="sent"}`.
double test_metric(const test_server *server, const char *name);
void test_await_metric(const test_server *server, const char *name, double least, double most);

#endif
