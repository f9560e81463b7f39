#include "base/fail.h"
#include "base/memory.h"
#include "base/notify.h"
#include "cli/cli.h"
#include "formats/file_kind.h"
#include "formats/starter.h"
#include "server/server.h"

#include <kinemesh/build.h>

#include <errno.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <unistd.h>

#define MOST_THREADS 256
#define MOST_SESSIONS 1000000
#define MOST_CHARACTERS 100000000
#define MOST_LOAD 1000 // Percent. Far above 100, nothing is ever refused for load.
#define MOST_SECONDS 3600

// Released with free().
static char *path_beside_program(const char *name) {
    char program[PATH_MAX] = "";
    const char *slash =
        readlink("/proc/self/exe", program, sizeof program - 1) > 0 ? strrchr(program, '/') : NULL;
    return km_format("%.*s%s", slash ? (int)(slash + 1 - program) : 0, program, name);
}

static bool read_options(const km_arguments *arguments, km_server_options *options) {
    long port = options->port, threads = options->thread_count, sessions = options->max_sessions,
         handshake = options->handshake_seconds, idle = options->idle_seconds,
         characters = options->max_characters, load = options->max_load;
    if (!km_option_integer(arguments, "--port", 0, UINT16_MAX, &port) ||
        !km_option_integer(arguments, "--threads", 1, MOST_THREADS, &threads) ||
        !km_option_integer(arguments, "--max-sessions", 1, MOST_SESSIONS, &sessions) ||
        !km_option_integer(arguments, "--max-characters", 1, MOST_CHARACTERS, &characters) ||
        !km_option_integer(arguments, "--max-load", 1, MOST_LOAD, &load) ||
        !km_option_integer(arguments, "--handshake-seconds", 1, MOST_SECONDS, &handshake) ||
        !km_option_integer(arguments, "--idle-seconds", 2, MOST_SECONDS, &idle)) {
        return false;
    }
    options->port = (uint16_t)port;
    options->thread_count = (unsigned)threads;
    options->max_sessions = (uint32_t)sessions;
    options->max_characters = (uint32_t)characters;
    options->max_load = (unsigned)load;
    options->private_bases = km_option_text(arguments, "--private-basis");
    options->handshake_seconds = (unsigned)handshake;
    options->idle_seconds = (unsigned)idle;
    if (km_option_text(arguments, "--host")) {
        options->host = km_option_text(arguments, "--host");
    }
    if (km_option_text(arguments, "--web")) {
        options->web_folder = km_option_text(arguments, "--web");
    }
    if (!*options->web_folder) {
        km_usage_error(arguments->verb, "--web needs the name of a folder");
        return false;
    }
    if (arguments->operand_count > 0) {
        options->character_paths = (const char *const *)arguments->operands;
        options->character_count = (size_t)arguments->operand_count;
    }
    return true;
}

// Builds into a new temporary folder. `*path` is set even if the build fails.
static km_status build_for_now(const char *source, char **path, km_error *error) {
    const char *folder = getenv("TMPDIR");
    char *name = km_format("%s/kinemesh-XXXXXX", folder && *folder ? folder : "/tmp");
    if (!mkdtemp(name)) {
        km_error_set(error, KM_ERROR_IO, "%s: cannot make it: %s", name, strerror(errno));
        free(name);
        return KM_ERROR_IO;
    }
    *path = km_format("%s/character.kmc", name);
    free(name);
    km_build_options options = km_build_defaults();
    options.progress = km_console_progress;
    return km_build(source, *path, &options, error);
}

// The server maps its files, so those that were built for it need no name once it is open.
static km_status open_server(km_server_options options, km_server **server, km_error *error) {
    const char **paths = km_duplicate(options.character_paths, options.character_count, sizeof *paths);
    char **built = KM_NEW(char *, options.character_count);
    km_status status = KM_OK;
    for (size_t i = 0; i < options.character_count && status == KM_OK; i++) {
        if (km_needs_starter(paths[i]) || km_file_kind_of(paths[i]) == KM_FILE_MANIFEST) {
            status = build_for_now(paths[i], &built[i], error);
            paths[i] = built[i];
        }
    }
    options.character_paths = paths;
    status = status == KM_OK ? km_server_open(&options, server, error) : status;
    for (size_t i = 0; i < options.character_count; i++) {
        if (built[i]) {
            unlink(built[i]);
            rmdir(dirname(built[i]));
        }
        free(built[i]);
    }
    free(built);
    free(paths);
    return status;
}

static int serve(const km_server_options *options) {
    km_server *server = NULL;
    km_error error;
    km_status status = open_server(*options, &server, &error);
    if (status != KM_OK) {
        return km_exit_status(status, &error);
    }
    if (access(options->web_folder, X_OK) != 0) {
        km_notify(options->log, KM_NOTICE_WARNING,
                  "%s cannot be opened, so there is no page to show a browser", options->web_folder);
    }
    puts(km_server_url(server));
    fflush(stdout);
    km_notify(options->log, KM_NOTICE_STEP, "Serving. Press Ctrl-C to stop.");
    km_server_run(server);
    km_server_close(server);
    return KM_EXIT_DONE;
}

static int run(const km_arguments *arguments) {
    char *demo = path_beside_program("demo.kmc");
    char *web = path_beside_program("web");
    km_server_options options = km_server_defaults();
    options.character_paths = (const char *const *)&demo;
    options.character_count = 1;
    options.web_folder = web;
    options.log = &km_console_progress;
    int status = read_options(arguments, &options) ? serve(&options) : KM_EXIT_USAGE;
    free(demo);
    free(web);
    return status;
}

const km_verb km_serve_verb = {
    .name = "serve",
    .operands = "[X.kmc or PATH...]",
    .summary = "Stream characters, building any manifest, rig or folder first; with none, the demo",
    .most_operands = INT_MAX,
    .options =
        {
            {"--host", NULL, "H", "the address to listen on (127.0.0.1)", false},
            {"--port", NULL, "P", "the port; 0 takes any free one (8080)", false},
            {"--threads", NULL, "N", "threads that tick sessions (one a core)", false},
            {"--max-sessions", NULL, "N", "refuse sessions beyond this many (4096)", false},
            {"--max-characters", NULL, "N", "refuse characters beyond this many in all (65536)", false},
            {"--max-load", NULL, "PERCENT", "refuse new work when this busy (85)", false},
            {"--private-basis", NULL, "NAMES",
             "offer only the vertex stream for these characters: a,b or \"*\"", false},
            {"--handshake-seconds", NULL, "S", "time for a client to say hello (10)", false},
            {"--idle-seconds", NULL, "S", "drop a client that answers no ping for this long (120)", false},
            {"--web", NULL, "DIR", "static files to serve (web, beside this program)", false},
        },
    .run = run,
};
