#include "tests/deploy/cluster.h"

#include <stdio.h>
#include <unistd.h>

const char test_cluster_program[] = KM_SOURCE_FOLDER "/deploy/cluster";

int test_cluster_number(const test_cluster *cluster, const char *kind, int index, const char *file) {
    char *path = km_format("%s/%s-%d/%s", cluster->state, kind, index + 1, file), line[32];
    FILE *stream = fopen(path, "r");
    require(stream && fgets(line, sizeof line, stream));
    fclose(stream);
    free(path);
    return (int)strtol(line, NULL, 10);
}

test_cluster test_cluster_start(const char *variable) {
    if (test_run(TEST_WORDS("sh", "-c", "PATH=$PATH:/usr/sbin command -v haproxy")).status != 0) {
        print_message("Skipped: haproxy is not installed.\n");
        skip();
    }
    static int count;
    char name[32], *build = km_format("%.*s", (int)(strrchr(test_program, '/') - test_program), test_program);
    snprintf(name, sizeof name, "cluster-%d", count++);
    test_cluster cluster = {test_path(name)};
    // A busy machine must not make a server full.
    cluster.front = test_server_start(
        TEST_WORDS("env", "KINEMESH_MAX_LOAD=1000", variable ? variable : "KINEMESH_THREADS=1",
                   test_cluster_program, "--proxies", "2", "--build", build, "--state", cluster.state));
    free(build);
    cluster.second_front.port = test_cluster_number(&cluster, "proxy", 1, "port");
    cluster.inside.port = test_cluster_number(&cluster, "proxy", 0, "inside-port");
    cluster.second_inside.port = test_cluster_number(&cluster, "proxy", 1, "inside-port");
    for (int i = 0; i < TEST_SERVERS; i++) {
        cluster.servers[i].port = test_cluster_number(&cluster, "server", i, "port");
    }
    return cluster;
}

void test_cluster_stop(test_cluster *cluster) {
    test_server_stop(&cluster->front);
    for (int i = 0; i < TEST_SERVERS + 2; i++) {
        pid_t process = i < TEST_SERVERS ? test_cluster_number(cluster, "server", i, "pid")
                                         : test_cluster_number(cluster, "proxy", i - TEST_SERVERS, "pid");
        char program[32], target[8];
        snprintf(program, sizeof program, "/proc/%d/exe", process); // A zombie has none.
        require(readlink(program, target, sizeof target) < 0);
    }
    char *key = km_format("%s/key", cluster->state);
    require(access(key, F_OK) != 0);
    free(key);
}

void test_cluster_order(const test_cluster *cluster, const char *verb, int server) {
    const char number[] = {(char)('1' + server), '\0'};
    test_process order = test_run(TEST_WORDS(test_cluster_program, verb, cluster->state, number));
    test_expect_status(&order, 0);
}

bool test_proxy_says(const test_server *inside, const char *target, const char *pattern) {
    char *url = km_format("http://127.0.0.1:%u%s", inside->port, target);
    int status =
        test_run(TEST_WORDS("sh", "-c", "curl -s --noproxy '*' \"$0\" | grep -E \"$1\"", url, pattern))
            .status;
    free(url);
    return status == 0;
}

void test_cluster_await(const test_cluster *cluster, const char *backend, int server, const char *status) {
    char *row = km_format("^%s,server-%d,.*,%s,", backend, server + 1, status);
    for (int naps = 0; !test_proxy_says(&cluster->inside, "/stats;csv", row) ||
                       !test_proxy_says(&cluster->second_inside, "/stats;csv", row);) {
        test_nap(&naps, row);
    }
    free(row);
}

test_guest test_meet(const test_server *front, const char *room, const char *identity) {
    test_guest guest = test_enter(front, room, NULL);
    test_listen_until(&guest, guest.figures[0].is_here || guest.is_complete);
    assert_string_equal(guest.figures[0].identity, identity);
    return guest;
}
