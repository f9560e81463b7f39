#include "server/token.h"
#include "base/clock.h"
#include "base/fail.h"
#include "cli/settings.h"

#define LONGEST_SECONDS (10L * 366 * 24 * 3600)

// False if it is not UTF-8.
static bool add_list(json_t *claims, const char *name, const char *list) {
    if (!list) {
        return true;
    }
    json_t *names = json_array();
    json_object_set_new(claims, name, names);
    for (size_t length; *(list += strspn(list, ",")); list += length) {
        length = strcspn(list, ",");
        if (json_array_append_new(names, json_stringn(list, length)) != 0) {
            return false;
        }
    }
    return true;
}

static bool read_claims(const km_arguments *arguments, json_t *claims) {
    static const char *const roles[] = {"player", "viewer", NULL};
    long seconds = 3600, count = 0, role = 0;
    if (!km_option_integer(arguments, "--seconds", 1, LONGEST_SECONDS, &seconds) ||
        !km_option_integer(arguments, "--count", 1, INT32_MAX, &count) ||
        !km_option_choice(arguments, "--role", roles, &role)) {
        return false;
    }
    json_object_set_new(claims, "exp", json_integer((json_int_t)km_calendar_seconds() + seconds));
    json_object_set_new(claims, "role", json_string(roles[role]));
    if (count) {
        json_object_set_new(claims, "count", json_integer(count));
    }
    const char *subject = km_option_text(arguments, "--subject");
    if ((subject && json_object_set_new(claims, "sub", json_string(subject)) != 0) ||
        !add_list(claims, "characters", km_option_text(arguments, "--characters")) ||
        !add_list(claims, "rooms", km_option_text(arguments, "--rooms"))) {
        km_usage_error(arguments->verb, "names must be UTF-8");
        return false;
    }
    return true;
}

// It is read back as a server would, so that none is printed that would be refused.
static km_status mint(const char *key_file, const json_t *claims, km_error *error) {
    km_keys keys = {0};
    KM_TRY(km_settings_read_keys(key_file ? key_file : getenv("KINEMESH_KEY_FILE"), &keys, error));
    if (!keys.are_given) {
        return KM_FAIL(error, KM_ERROR_INVALID, "there is no key. Give --key-file, or set KINEMESH_KEY");
    }
    char *token = km_token_mint(&keys, claims);
    km_grant grant = {0};
    km_status status = km_token_read(&keys, token, km_calendar_seconds(), &grant, error);
    if (status == KM_OK) {
        puts(token);
    }
    km_grant_free(&grant);
    free(token);
    return status;
}

static int run(const km_arguments *arguments) {
    json_t *claims = json_object();
    km_error error;
    int status = read_claims(arguments, claims)
                     ? km_exit_status(mint(km_option_text(arguments, "--key-file"), claims, &error), &error)
                     : KM_EXIT_USAGE;
    json_decref(claims);
    return status;
}

const km_verb km_token_verb = {
    .name = "token",
    .operands = "",
    .summary = "Mint a token that lets a client into servers with a key",
    .example = "kinemesh token --key-file server.key --subject ada --rooms lobby",
    .options =
        {
            {"--key-file", NULL, "FILE", "the servers' key (or set KINEMESH_KEY)", false},
            {"--subject", NULL, "NAME", "who it is for", false},
            {"--role", NULL, "ROLE", "player, or viewer, who may only watch (player)", false},
            {"--characters", NULL, "LIST", "that may be spawned and seen: a,b or \"a*\" (all)", false},
            {"--rooms", NULL, "LIST", "that may be entered: a,b or \"a*\" (none)", false},
            {"--count", NULL, "N", "characters that a connection may own at once (no limit)", false},
            {"--seconds", NULL, "S", "until it expires (3600)", false},
        },
    .run = run,
};
