#include "clients/c/commands.h"

#include "base/fail.h"
#include "clients/c/drives.h"
#include "clients/c/plans.h"

#include <stdlib.h>

// Long enough to outlast a silent server and the tries that follow.
#define MOST_LATE_SECONDS 10

// Snapshots follow a command within a quarter of a second, in which a stick gives fewer than this.
#define MOST_UNSAVED 64

// A Command's number, instance and time, and the ClientMessage around it.
#define COMMAND_OVERHEAD_BYTES 24

void km_command_keep_time(const km_client *client, km_errand *errand) {
    if (errand->kind != KM_ERRAND_COMMAND || !(errand->seconds > 0) || errand->epoch == client->epoch) {
        return;
    }
    if (errand->epoch == 0) {
        errand->due = fmax(errand->seconds - client->session_lead, errand->due);
    } else {
        errand->seconds = fmax(errand->due + client->session_lead, 0);
    }
    errand->epoch = client->epoch;
}

void km_command_drop(km_client *client, km_errand *errand, const char *refusal) {
    if (km_errand_is_request(errand) && !errand->is_answered) {
        errand->refusal = refusal;
        km_errands_push(&client->dropped, errand);
    } else {
        free(errand);
    }
}

// NULL if nothing speaks against it.
static const char *find_obstacle(const km_client *client, const km_errand *errand) {
    const km_member *member = km_cast_member(&client->cast, errand->handle);
    if (errand->handle && (!member || member->removed)) {
        return "the character is gone";
    }
    if (member && !member->state.is_own) {
        return "the character has been taken over";
    }
    if (client->line.stage != KM_CLIENT_UP) {
        return NULL;
    }
    if (errand->mocap) {
        return km_drives_obstacle(client, errand);
    }
    if (errand->kind != KM_ERRAND_COMMAND) {
        return km_plans_fits(client, errand) ? NULL : "the request is larger than the server takes";
    }
    if (errand->command.point_count > client->line.terms.path_points) {
        return "the path has more points than the server takes";
    }
    km_wire_command wire;
    km_command_to_wire(&errand->command, &wire);
    size_t size = kinemesh__command__get_packed_size(&wire.message) + COMMAND_OVERHEAD_BYTES;
    return size > client->line.terms.message_bytes ? "the command is larger than the server takes" : NULL;
}

void km_commands_drop_hopeless(km_client *client) {
    km_errands *errands = &client->errands;
    for (const char *obstacle; errands->first && km_errand_is_request(errands->first) &&
                               (obstacle = find_obstacle(client, errands->first));) {
        km_command_drop(client, km_errands_pop(errands), obstacle);
    }
}

void km_commands_drop_stale(km_client *client, bool all) {
    km_errands waiting = client->errands;
    client->errands = (km_errands){0};
    for (km_errand *errand; (errand = km_errands_pop(&waiting));) {
        if (all || (errand->kind != KM_ERRAND_ADVANCE && client->clock > errand->due + MOST_LATE_SECONDS)) {
            km_command_drop(client, errand, "the connection was lost");
        } else {
            km_errands_push(&client->errands, errand);
        }
    }
}

void km_command_hold(km_member *member, km_errand *errand) {
    errand->is_answered = true;
    km_errands_push(&member->unsaved, errand);
    if (member->unsaved.count > MOST_UNSAVED) {
        free(km_errands_pop(&member->unsaved));
    }
}

void km_commands_recall(km_client *client) {
    for (km_open_request *open = client->open; open != client->open + KM_MOST_OPEN_REQUESTS; open++) {
        if (open->errand) {
            km_errands_restore(&client->errands, open->errand);
            open->errand = NULL;
        }
    }
    for (uint32_t i = 0; i < client->cast.by_slot.capacity; i++) {
        km_member *member = client->cast.by_slot.items[i];
        while (member && member->unsaved.first) {
            km_errands_restore(&client->errands, km_errands_pop(&member->unsaved));
        }
    }
}

void km_commands_report_dropped(km_client *client) {
    static const uint32_t kinds[] = {
        [KM_ERRAND_COMMAND] = KM_CLIENT_REPLY, [KM_ERRAND_PLAN] = KM_CLIENT_PLAN,
        [KM_ERRAND_TAKES] = KM_CLIENT_TAKES,   [KM_ERRAND_DRIVE] = KM_CLIENT_DRIVE,
        [KM_ERRAND_JOINTS] = KM_CLIENT_JOINTS,
    };
    km_errand *errand = km_errands_pop(&client->dropped);
    if (errand) {
        km_error_set(&client->news_text, KM_ERROR_INVALID, "%s", errand->refusal); // It may be in the errand.
        client->news = (km_client_news){kinds[errand->kind], errand->handle, .tag = errand->tag,
                                        .text = client->news_text.message};
        free(errand);
    }
}
