#include "tests/support/program.h"

#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#define NAPS_PER_SECOND 200

const char test_program[] = KM_BUILD_FOLDER "/kinemesh", test_demo[] = KM_BUILD_FOLDER "/demo.kmc";

static const char *new_empty_file(void) {
    static int count;
    char name[32];
    snprintf(name, sizeof name, "output-%d", count++);
    return test_write_text(name, "");
}

static bool redirect(int descriptor, const char *path) {
    return dup2(open(path, O_WRONLY | O_CLOEXEC), descriptor) == descriptor;
}

test_process test_start(const char *const *words) {
    test_process process = {.out_path = new_empty_file(), .err_path = new_empty_file()};
    process.id = fork();
    require(process.id >= 0);
    if (process.id == 0) {
        // Load is measured by the clock, so a busy machine would make any server refuse its clients.
        setenv("KINEMESH_MAX_LOAD", "1000", false);
        if (prctl(PR_SET_PDEATHSIG, SIGKILL) == 0 && redirect(STDOUT_FILENO, process.out_path) &&
            redirect(STDERR_FILENO, process.err_path)) {
            execvp(words[0], (char *const *)words);
            perror(words[0]);
        }
        _exit(127);
    }
    return process;
}

static void read_text(const char *path, char *text, size_t size) {
    FILE *stream = fopen(path, "r");
    require(stream);
    text[fread(text, 1, size - 1, stream)] = '\0';
    fclose(stream);
}

// Reads the output so far, and says whether the process has ended.
static bool look_at(test_process *process) {
    int status = 0;
    pid_t ended = waitpid(process->id, &status, WNOHANG);
    require(ended >= 0);
    read_text(process->out_path, process->out, sizeof process->out);
    read_text(process->err_path, process->err, sizeof process->err);
    if (ended && WIFSIGNALED(status)) {
        test_fail_at(__FILE__, __LINE__, "ended by signal %d:\n%s", WTERMSIG(status), process->err);
    }
    process->status = WEXITSTATUS(status);
    return ended;
}

void test_finish(test_process *process) {
    // No patience here, as a build may take long. CTest has a limit of its own.
    siginfo_t ending;
    require(waitid(P_PID, process->id, &ending, WEXITED | WNOWAIT) == 0);
    require(look_at(process));
}

test_process test_run(const char *const *words) {
    test_process process = test_start(words);
    test_finish(&process);
    return process;
}

void test_expect_status(const test_process *process, int status) {
    if (process->status != status) {
        fputs(process->err, stderr);
        test_fail_at(__FILE__, __LINE__, "the exit status is %d, not %d", process->status, status);
    }
}

test_process test_succeed(test_process process) {
    test_expect_status(&process, 0);
    return process;
}

const char *test_capture_path(const char *name) {
    char manifest[64];
    snprintf(manifest, sizeof manifest, "%s/character.yaml", name);
    const char *const *words =
        TEST_WORDS(KM_SOURCE_FOLDER "/tests/support/built.sh", KM_BUILD_FOLDER, test_data_path(manifest));
    snprintf(manifest, sizeof manifest, "%s.kmc", name);
    const char *link = test_path(manifest);
    unlink(link);
    require(symlink(test_succeed(test_run(words)).out, link) == 0);
    return link;
}

void test_await_line(test_process *process) {
    for (int naps = 0; !strchr(process->out, '\n'); test_nap(&naps, "a line of output")) {
        if (look_at(process)) {
            test_fail_at(__FILE__, __LINE__, "the program has ended:\n%s", process->err);
        }
    }
}

test_server test_server_start(const char *const *words) {
    test_server server = {.process = test_start(words)};
    test_await_line(&server.process);
    bool has_tls = strncmp(server.process.out, "https:", strlen("https:")) == 0;
    const char *prefix = has_tls ? "https://127.0.0.1:" : "http://127.0.0.1:";
    assert_memory_equal(server.process.out, prefix, strlen(prefix));
    char *rest = NULL;
    server.port = (uint16_t)strtoul(server.process.out + strlen(prefix), &rest, 10);
    assert_string_equal(rest, "/\n");
    snprintf(server.url, sizeof server.url, "%s://127.0.0.1:%u/stream", has_tls ? "wss" : "ws", server.port);
    return server;
}

void test_server_stop(test_server *server) {
    require(kill(server->process.id, SIGINT) == 0);
    test_finish(&server->process);
    test_expect_status(&server->process, 0);
}

void test_nap(int *naps, const char *awaited) {
    if (++*naps > TEST_PATIENCE_SECONDS * NAPS_PER_SECOND) {
        test_fail_at(__FILE__, __LINE__, "gave up waiting for %s", awaited);
    }
    usleep(1000000 / NAPS_PER_SECOND);
}

size_t test_count(const char *text, const char *part) {
    size_t count = 0;
    for (; (text = strstr(text, part)); text++) {
        count++;
    }
    return count;
}
