// Real servers behind real HAProxy, started by deploy/cluster.
#ifndef KM_TESTS_DEPLOY_CLUSTER_H
#define KM_TESTS_DEPLOY_CLUSTER_H

#include "tests/server/guest.h"

enum { TEST_SERVERS = 3 };

extern const char test_cluster_program[];

typedef struct test_cluster {
    const char *state;
    test_server front, second_front;   // The two proxies. The first one's process is the script.
    test_server inside, second_inside; // Their ports for metrics.
    test_server servers[TEST_SERVERS]; // Only their ports. Here they count from 0.
} test_cluster;

// `variable` is NAME=VALUE for the servers and proxies, or NULL. Skips the test if there is no HAProxy.
test_cluster test_cluster_start(const char *variable);

// Requires that it stops well, and leaves no process and no key.
void test_cluster_stop(test_cluster *cluster);

// `verb` is "kill", "drain" or "start".
void test_cluster_order(const test_cluster *cluster, const char *verb, int server);

// The number in a file of the state folder, such as server-1/pid.
int test_cluster_number(const test_cluster *cluster, const char *kind, int index, const char *file);

// Whether a line of a proxy's page matches an extended regular expression.
bool test_proxy_says(const test_server *inside, const char *target, const char *pattern);

// Waits until both proxies give a server this status in a backend: UP, DOWN or NOLB.
void test_cluster_await(const test_cluster *cluster, const char *backend, int server, const char *status);

// Requires that a guest finds the character with that identity in the room.
test_guest test_meet(const test_server *front, const char *room, const char *identity);

#endif
