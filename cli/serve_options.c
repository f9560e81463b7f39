#include "cli/serve_options.h"

#include "base/memory.h"
#include "server/origins.h"
#include "server/session.h"

#define MOST_LOAD 1000 // Percent. Far above 100, nothing is ever refused for load.
#define HOUR 3600

static bool read_numbers(const km_arguments *arguments, km_server_options *options) {
    const struct {
        const char *name;
        long least, most;
        uint32_t *value;
    } numbers[] = {
        {"--port", 0, UINT16_MAX, &options->port},
        {"--threads", 1, 256, &options->thread_count},
        {"--planners", 0, 256, &options->planner_count},
        {"--max-sessions", 1, 1000000, &options->max_sessions},
        {"--max-characters", 1, 100000000, &options->max_characters},
        {"--max-session-characters", 1, KM_MAX_INSTANCES, &options->max_session_characters},
        {"--max-command-rate", 1, 100000000, &options->max_command_rate},
        {"--max-load", 1, MOST_LOAD, &options->max_load},
        {"--handshake-seconds", 1, HOUR, &options->handshake_seconds},
        {"--idle-seconds", 2, HOUR, &options->idle_seconds},
        {"--snapshot-seconds", 1, 24L * HOUR, &options->snapshot_seconds},
        {"--notice-seconds", 0, HOUR, &options->notice_seconds},
        {"--drain-seconds", 0, HOUR, &options->drain_seconds},
    };
    for (size_t i = 0; i < KM_COUNT_OF(numbers); i++) {
        long value = *numbers[i].value;
        if (!km_option_integer(arguments, numbers[i].name, numbers[i].least, numbers[i].most, &value)) {
            return false;
        }
        *numbers[i].value = (uint32_t)value;
    }
    return true;
}

static bool read_choices(const km_arguments *arguments, km_server_options *options) {
    static const char *const roles[] = {"none", "viewer", "player", NULL};
    static const char *const formats[] = {"text", "json", NULL};
    static const char *const levels[] = {"debug", "info", "warning", "error", NULL};
    long guests = options->keys.are_given ? KM_ROLE_NONE : KM_ROLE_PLAYER, format = 0,
         level = options->log.least;
    if (!km_option_choice(arguments, "--guests", roles, &guests) ||
        !km_option_choice(arguments, "--log-format", formats, &format) ||
        !km_option_choice(arguments, "--log-level", levels, &level)) {
        return false;
    }
    options->guests = (km_role)guests;
    options->log = (km_log){format == 1, (km_log_level)level};
    return true;
}

static void read_text(const km_arguments *arguments, const char *name, const char **value) {
    *value = km_option_text(arguments, name) ? km_option_text(arguments, name) : *value;
}

// NULL if there is none.
static const char *find_conflict(const km_server_options *options, km_error *error) {
    if (!*options->web_folder) {
        return "--web needs the name of a folder";
    }
    if (!options->tls_certificate != !options->tls_key) {
        return "--tls-certificate and --tls-key go together";
    }
    if (options->guests != KM_ROLE_PLAYER && !options->keys.are_given) {
        return "without a key every client is a guest, so --guests must be player. Give --key-file";
    }
    if (options->drain_seconds > 0 && options->notice_seconds >= options->drain_seconds) {
        return "--notice-seconds must be less than --drain-seconds, or no client would be asked to move";
    }
    return options->origins && km_origins_check(options->origins, error) != KM_OK ? error->message : NULL;
}

bool km_serve_options_read(const km_arguments *arguments, km_server_options *options) {
    if (!read_numbers(arguments, options) || !read_choices(arguments, options)) {
        return false;
    }
    read_text(arguments, "--host", &options->host);
    read_text(arguments, "--web", &options->web_folder);
    read_text(arguments, "--origins", &options->origins);
    read_text(arguments, "--tls-certificate", &options->tls_certificate);
    read_text(arguments, "--tls-key", &options->tls_key);
    km_error error;
    const char *conflict = find_conflict(options, &error);
    if (conflict) {
        km_usage_error(arguments->verb, "%s", conflict);
    }
    return !conflict;
}
