#include "base/fail.h"
#include "cli/serve_options.h"
#include "cli/settings.h"
#include "formats/file_kind.h"
#include "formats/starter.h"

#include <kinemesh/build.h>

#include <errno.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <unistd.h>

typedef struct loader {
    const km_arguments *given;
    km_progress progress;
} loader;

// Released with free().
static char *path_beside_program(const char *name) {
    char program[PATH_MAX] = "";
    const char *slash =
        readlink("/proc/self/exe", program, sizeof program - 1) > 0 ? strrchr(program, '/') : NULL;
    return km_format("%.*s%s", slash ? (int)(slash + 1 - program) : 0, program, name);
}

static void log_notice(void *log, km_notice kind, const char *line) {
    km_log_write(log, (km_log_event){kind == KM_NOTICE_WARNING ? KM_LOG_WARNING : KM_LOG_INFO, "building"},
                 "%s", line);
}

// Builds into a new temporary folder. `*path` is set even if the build fails.
static km_status build_for_now(const char *source, km_progress progress, char **path, km_error *error) {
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
    options.progress = progress;
    return km_build(source, *path, &options, error);
}

static km_status open_catalog(const km_arguments *arguments, km_progress progress, km_catalog **catalog,
                              km_error *error) {
    char *demo = path_beside_program("demo.kmc");
    size_t count = KM_MAX(arguments->operand_count, 1);
    const char **paths =
        km_duplicate(arguments->operand_count ? arguments->operands : &demo, count, sizeof *paths);
    char **built = KM_NEW(char *, count);
    km_status status = KM_OK;
    for (size_t i = 0; i < count && status == KM_OK; i++) {
        if (km_needs_starter(paths[i]) || km_file_kind_of(paths[i]) == KM_FILE_MANIFEST) {
            status = build_for_now(paths[i], progress, &built[i], error);
            paths[i] = built[i];
        }
    }
    if (status == KM_OK) {
        status = km_catalog_open(paths, count, km_option_text(arguments, "--private-basis"), catalog, error);
    }
    for (size_t i = 0; i < count; i++) {
        if (built[i]) {
            unlink(built[i]);
            rmdir(dirname(built[i]));
        }
        free(built[i]);
    }
    free(built);
    free(paths);
    free(demo);
    return status;
}

// The settings are read again, so that a reload can add and remove characters.
static km_status load(void *context, km_catalog **catalog, km_error *error) {
    const loader *how = context;
    km_settings settings;
    km_status status = km_settings_read(how->given, &settings, error);
    status = status == KM_OK ? open_catalog(&settings.arguments, how->progress, catalog, error) : status;
    km_settings_free(&settings);
    return status;
}

static int serve(const km_arguments *given, km_server_options *options) {
    const km_log *log = &options->log;
    loader how = {given, log->as_json ? (km_progress){log_notice, &options->log} : km_console_progress};
    options->load = load;
    options->load_context = &how;
    km_server *server = NULL;
    km_error error;
    km_status status = km_server_open(options, &server, &error);
    if (status != KM_OK && log->as_json) {
        km_log_write(log, (km_log_event){KM_LOG_ERROR, "start_failed"}, "%s", error.message);
        return KM_EXIT_FAILED;
    }
    if (status != KM_OK) {
        return km_exit_status(status, &error);
    }
    if (access(options->web_folder, X_OK) != 0) {
        km_log_write(log, (km_log_event){KM_LOG_WARNING, "no_page"},
                     "%s cannot be opened, so there is no page to show a browser", options->web_folder);
    }
    puts(km_server_url(server));
    fflush(stdout);
    km_log_write(log, (km_log_event){KM_LOG_INFO, "serving"}, "Serving at %s%s", km_server_url(server),
                 isatty(STDERR_FILENO) ? " until Ctrl-C." : "");
    km_server_run(server);
    km_server_close(server);
    km_log_write(log, (km_log_event){KM_LOG_INFO, "stopped"}, "Stopped.");
    return KM_EXIT_DONE;
}

static int run(const km_arguments *given) {
    char *web = path_beside_program("web");
    km_server_options options = km_server_defaults();
    options.web_folder = web;
    km_settings settings;
    km_error error;
    km_status status = km_settings_read(given, &settings, &error);
    if (status == KM_OK) {
        status =
            km_settings_read_keys(km_option_text(&settings.arguments, "--key-file"), &options.keys, &error);
    }
    int result = status != KM_OK                                        ? km_exit_status(status, &error)
                 : km_serve_options_read(&settings.arguments, &options) ? serve(given, &options)
                                                                        : KM_EXIT_USAGE;
    km_settings_free(&settings);
    free(web);
    return result;
}

const km_verb km_serve_verb = {
    .name = "serve",
    .operands = "[X.kmc or PATH...]",
    .summary = "Stream characters, building any manifest, rig or folder first; with none, the demo",
    .example = "kinemesh serve hero.kmc --port 9000",
    .most_operands = INT_MAX,
    .options =
        {
            {"--config", NULL, "FILE", "YAML with these settings; each is also a variable, as KINEMESH_PORT",
             false},
            {"--host", NULL, "H", "the address to listen on (127.0.0.1)", false},
            {"--port", NULL, "P", "the port; 0 takes any free one (8080)", false},
            {"--threads", NULL, "N", "threads that tick sessions (one a core)", false},
            {"--planners", NULL, "N", "threads that search for plans; 0 for none (a quarter of the cores)",
             false},
            {"--web", NULL, "DIR", "static files to serve (web, beside this program)", false},
            {"--key-file", NULL, "FILE", "the key for tokens and snapshots (or set KINEMESH_KEY)", false},
            {"--guests", NULL, "ROLE",
             "a client with no token is a player, a viewer or none (none with a key)", false},
            {"--origins", NULL, "LIST", "pages that may connect: https://a.example,... (any)", false},
            {"--tls-certificate", NULL, "FILE", "serve over TLS with this PEM chain", false},
            {"--tls-key", NULL, "FILE", "and this private key", false},
            {"--private-basis", NULL, "LIST",
             "offer only the vertex stream for these characters: a,b or \"*\"", false},
            {"--max-sessions", NULL, "N", "refuse sessions beyond this many (4096)", false},
            {"--max-characters", NULL, "N", "refuse characters beyond this many in all (65536)", false},
            {"--max-session-characters", NULL, "N", "characters that one connection may own (1024)", false},
            {"--max-command-rate", NULL, "N", "commands a second from one connection (5000)", false},
            {"--max-load", NULL, "PERCENT", "refuse new work when this busy (85)", false},
            {"--handshake-seconds", NULL, "S", "time for a client to say hello (10)", false},
            {"--idle-seconds", NULL, "S", "drop a client that answers no ping for this long (40)", false},
            {"--snapshot-seconds", NULL, "S", "resume a session for this long (300)", false},
            {"--notice-seconds", NULL, "S", "after SIGTERM, wait for proxies before moving clients (1)",
             false},
            {"--drain-seconds", NULL, "S", "after SIGTERM, exit by then (10)", false},
            {"--log-format", NULL, "FORMAT", "text or json (text)", false},
            {"--log-level", NULL, "LEVEL", "debug, info, warning or error (info)", false},
        },
    .run = run,
};
