// Running the real kinemesh program. A child never outlives the test program.
#ifndef KM_TESTS_SUPPORT_PROGRAM_H
#define KM_TESTS_SUPPORT_PROGRAM_H

#include "tests/support/test.h"

#include <stdbool.h>
#include <sys/types.h>

extern const char test_program[], test_demo[]; // Their paths in the build folder.

// Ends a test that hangs. Nothing is expected to take nearly this long.
#define TEST_PATIENCE_SECONDS 120

#define TEST_WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})

typedef struct test_process {
    pid_t id;
    const char *out_path, *err_path;
    int status; // The exit status, once finished.
    char out[4096], err[16384];
} test_process;

// `words` ends in NULL, and its first is the program.
test_process test_start(const char *const *words);

// Waits for the end, and fills in the status and the output. A crash fails the test.
void test_finish(test_process *process);

test_process test_run(const char *const *words);

// Waits until a process that goes on running has printed a line.
void test_await_line(test_process *process);

// Shows what the process said if it ended with another status.
void test_expect_status(const test_process *process, int status);

// Requires a status of 0, and hands the process back.
test_process test_succeed(test_process process);

#define test_kinemesh(...) test_run(TEST_WORDS(test_program, __VA_ARGS__))

// The character file of "walker", "actor" or "horse", which all tests share. Skips as test_data_path() does.
const char *test_capture_path(const char *name);

typedef struct test_server {
    test_process process;
    uint16_t port;
    char url[64]; // Of the stream.
} test_server;

// Starts a command that serves on 127.0.0.1, and waits until it has printed its address.
test_server test_server_start(const char *const *words);

#define test_serve(...) test_server_start(TEST_WORDS(test_program, "serve", "--port", "0", __VA_ARGS__))

// Requires that SIGINT ends it with status 0, which under the sanitizers also means without a leak.
void test_server_stop(test_server *server);

// Sleeps between two looks at something, and fails the test when `*naps`, from 0, has used up its patience.
void test_nap(int *naps, const char *awaited);

size_t test_count(const char *text, const char *part);

#endif
