// Starting and ending connections, and when to try again.
#include "base/fail.h"
#include "clients/c/commands.h"

#include <string.h>

// The first try is at once, so that a lost server costs little. Later ones are spread, so that its clients do
// not all come back together.
#define FIRST_WAIT_SECONDS 0.1
#define LONGEST_WAIT_SECONDS 10.0

// A server that was still heard from this long after its Welcome was good: its loss starts the waits over.
#define SETTLED_SECONDS 1.0

// After this many tries that came to nothing, even a server that says to connect again at once must wait.
#define MOST_HASTY_TRIES 5

enum { CLOSE_WITHOUT_CODE = 1005 };

void km_line_drop_message(km_client *client) {
    if (client->line.message) {
        kinemesh__server_message__free_unpacked(client->line.message, &client->allocator);
        client->line.message = NULL;
    }
}

static void forget_line(km_client *client) {
    km_commands_recall(client);
    km_line_drop_message(client);
    if (client->line.welcome) {
        kinemesh__server_message__free_unpacked(client->line.welcome, NULL);
    }
    for (km_open_request *open = client->open; open != client->open + KM_MOST_OPEN_REQUESTS; open++) {
        km_member *member = km_cast_member(&client->cast, open->handle);
        if (member && open->is_asked) {
            member->view_is_asked = true;
        }
        *open = (km_open_request){0};
    }
    km_fetching_stop(client);
    km_cast_unseat(&client->cast);
    km_pieces_clear(&client->pieces);
    client->cast_has_changed = true;
    client->backlog.read = client->backlog.size = 0;
    client->line = (km_line){0};
}

static bool is_worth_another_try(const km_client *client, uint32_t code) {
    if (client->options.stepped || client->options.no_reconnect || client->line.is_closing) {
        return false;
    }
    switch (code) {
    case CLOSE_WITHOUT_CODE:
    case KM_CLOSE_LOST:
    case KINEMESH__CLOSE_CODE__CLOSE_CODE_GOING_AWAY:
    case KINEMESH__CLOSE_CODE__CLOSE_CODE_MOVED:
    case KINEMESH__CLOSE_CODE__CLOSE_CODE_FULL:
    case KINEMESH__CLOSE_CODE__CLOSE_CODE_NO_HELLO:
        return true;
    case KINEMESH__CLOSE_CODE__CLOSE_CODE_EXPIRED:
        // Before Hello, it is the application that has just failed to give a new one.
        return client->line.stage != KM_CLIENT_STARTED &&
               (!client->token_is_tried || client->options.asks_for_tokens);
    default:
        return false;
    }
}

static double next_wait(km_client *client, uint32_t code) {
    const km_line *line = &client->line;
    if (line->stage == KM_CLIENT_UP && line->heard_at >= line->welcomed_at + SETTLED_SECONDS) {
        client->failures = 0;
        client->silences = line->ticks_handled > 0 ? 0 : client->silences;
    }
    uint32_t failures = client->failures++;
    if (code == KINEMESH__CLOSE_CODE__CLOSE_CODE_MOVED
            ? failures < MOST_HASTY_TRIES
            : failures == 0 && code != KINEMESH__CLOSE_CODE__CLOSE_CODE_FULL) {
        return 0;
    }
    double longest = fmin(FIRST_WAIT_SECONDS * exp2(failures - 1.0), LONGEST_WAIT_SECONDS);
    return longest * km_random_between(&client->random, 0.5f, 1);
}

void km_line_end(km_client *client, uint32_t code, const char *reason) {
    km_error_set(&client->news_text, KM_ERROR_IO, "%s", reason);
    km_make_utf8(client->news_text.message);
    client->token_has_expired |= code == KINEMESH__CLOSE_CODE__CLOSE_CODE_EXPIRED && client->token_is_tried;
    bool is_last = !is_worth_another_try(client, code);
    client->news = (km_client_news){
        .kind = KM_CLIENT_DISCONNECTED,
        .code = code,
        .text = client->news_text.message,
        .seconds = is_last ? -1 : next_wait(client, code),
    };
    forget_line(client);
    km_commands_drop_stale(client, is_last);
}

void km_client_start(km_client *client) {
    forget_line(client);
    client->line.stage = KM_CLIENT_STARTED;
    client->line.awaits_token = client->options.asks_for_tokens != 0;
    client->line.heard_at = client->clock;
}

km_client_status km_client_set_token(km_client *client, const char *token) {
    token = token ? token : "";
    if (strlen(token) > KM_MOST_TOKEN_BYTES) {
        return KM_FAIL(&client->error, KM_ERROR_LIMIT, "the token has %zu bytes, but the most is %d",
                       strlen(token), KM_MOST_TOKEN_BYTES);
    }
    if (strcmp(token, client->token) != 0) {
        memcpy(client->token, token, strlen(token) + 1);
        client->token_is_tried = client->token_has_expired = false;
    }
    if (client->line.awaits_token && client->token_has_expired) {
        km_client_closed(client, KINEMESH__CLOSE_CODE__CLOSE_CODE_EXPIRED,
                         "the token has expired, and the same one was given again");
    }
    client->line.awaits_token = false;
    return KM_OK;
}

void km_client_leave(km_client *client) {
    client->line.is_closing = client->cast_has_changed = true;
    if (client->line.stage != KM_CLIENT_UP || client->line.has_left) {
        km_client_closed(client, KM_CLOSE_FINAL, "the client has left");
    }
}

void km_client_closed(km_client *client, uint32_t code, const char *reason) {
    km_line *line = &client->line;
    if (line->stage != KM_CLIENT_DOWN && !line->close_code) {
        line->close_code = code ? code : KM_CLOSE_LOST;
        km_error_set(&line->close_reason, KM_ERROR_IO, "%s",
                     reason && *reason ? reason : "the connection to the server was lost");
    }
}
