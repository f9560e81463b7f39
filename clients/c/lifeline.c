// Starting and ending connections, and when to try again.
#include "base/fail.h"
#include "clients/c/state.h"

#include <stdlib.h>

// The first try is at once, so that a lost server costs little. Later ones are spread, so that its clients do
// not all come back together.
#define FIRST_WAIT_SECONDS 0.1
#define LONGEST_WAIT_SECONDS 10.0

// A connection that has lasted for this many ticks was good: its loss starts the waits over.
#define SETTLED_TICKS 30

void km_line_drop_message(km_client *client) {
    if (client->line.message) {
        kinemesh__server_message__free_unpacked(client->line.message, &client->allocator);
        client->line.message = NULL;
    }
}

static void drop_errand(km_client *client, km_errand *errand) {
    if (errand->kind == KM_ERRAND_COMMAND) {
        km_errands_push(&client->dropped, errand);
    } else {
        free(errand);
    }
}

static void forget_line(km_client *client) {
    km_line_drop_message(client);
    if (client->line.welcome) {
        kinemesh__server_message__free_unpacked(client->line.welcome, NULL);
    }
    for (km_open_request *open = client->open; open != client->open + KM_MOST_OPEN_REQUESTS; open++) {
        km_member *member = km_cast_member(&client->cast, open->handle);
        if (member && open->is_asked) {
            member->view_is_asked = true;
        }
        if (open->errand) {
            drop_errand(client, open->errand);
        }
        *open = (km_open_request){0};
    }
    km_cast_unseat(&client->cast);
    client->cast_has_changed = true;
    client->backlog.read = client->backlog.size = 0;
    client->line = (km_line){0};
}

static bool is_worth_another_try(uint32_t code) {
    return code == KINEMESH__CLOSE_CODE__CLOSE_CODE_NO_HELLO ||
           (code > KM_CLOSE_FINAL && code < KINEMESH__CLOSE_CODE__CLOSE_CODE_MALFORMED &&
            code != KINEMESH__CLOSE_CODE__CLOSE_CODE_TOO_BIG);
}

static double next_wait(km_client *client) {
    client->failures = client->line.ticks_handled >= SETTLED_TICKS ? 0 : client->failures;
    uint32_t failures = client->failures++;
    double longest = fmin(FIRST_WAIT_SECONDS * exp2(failures - 1.0), LONGEST_WAIT_SECONDS);
    return failures == 0 ? 0 : longest * km_random_between(&client->random, 0.5f, 1);
}

void km_line_end(km_client *client, uint32_t code, const char *reason) {
    km_error_set(&client->news_text, KM_ERROR_IO, "%s", reason);
    km_make_utf8(client->news_text.message);
    client->news = (km_client_news){
        .kind = KM_CLIENT_DISCONNECTED,
        .code = code,
        .text = client->news_text.message,
        .seconds = is_worth_another_try(code) && !client->options.stepped ? next_wait(client) : -1,
    };
    forget_line(client);
    // A command that has waited out a whole try is no longer what its sender wants.
    for (km_errand *errand; (errand = km_errands_pop(&client->errands));) {
        drop_errand(client, errand);
    }
}

void km_client_start(km_client *client) {
    forget_line(client);
    client->line.stage = KM_CLIENT_STARTED;
}

void km_client_closed(km_client *client, uint32_t code, const char *reason) {
    km_line *line = &client->line;
    if (line->stage != KM_CLIENT_DOWN && !line->close_code) {
        line->close_code = code ? code : KM_CLOSE_LOST;
        km_error_set(&line->close_reason, KM_ERROR_IO, "%s",
                     reason && *reason ? reason : "the connection to the server was lost");
    }
}
