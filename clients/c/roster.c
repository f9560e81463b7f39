#include "clients/c/roster.h"

#include "base/fail.h"

#include <string.h>

static void dismiss(km_client *client, km_member *member, const char *reason) {
    if (!member->removed) {
        client->news = (km_client_news){KM_CLIENT_GONE, member->handle, .text = reason};
    }
    km_cast_drop(&client->cast, member);
}

static bool arrives(const Kinemesh__Roster *roster, const km_member *member) {
    size_t i = 0;
    while (i < roster->n_arrived && strcmp(roster->arrived[i]->identity, member->identity) != 0) {
        i++;
    }
    return i < roster->n_arrived;
}

static void take_departure(km_client *client, const Kinemesh__Roster *roster, uint32_t instance) {
    km_member *member = km_cast_instance(&client->cast, instance);
    if (!member) {
        return;
    }
    if (member->removed || !arrives(roster, member)) {
        dismiss(client, member,
                member->state.is_own ? "another client has taken it over" : "it has left the room");
        return;
    }
    km_cast_unseat_member(&client->cast, member);
    if (member->state.is_own) {
        member->state.is_own = false;
        km_member_keep_snapshot(member, NULL, 0, NULL);
        client->news = (km_client_news){KM_CLIENT_TAKEN_OVER, member->handle};
    }
}

// The member that is kept from before with that identity, or NULL.
static km_member *find_absent(const km_cast *cast, const char *identity) {
    for (uint32_t i = 0; *identity && i < cast->by_slot.capacity; i++) {
        km_member *member = cast->by_slot.items[i];
        if (member && member->stage != KM_MEMBER_LIVE && strcmp(member->identity, identity) == 0) {
            return member;
        }
    }
    return NULL;
}

static km_status seat(km_client *client, km_member *member, const Kinemesh__Arrival *arrival,
                      km_error *error) {
    KM_TRY(km_name_from_text(arrival->identity, member->identity, error));
    KM_TRY(km_name_from_text(arrival->label, member->label, error));
    km_make_utf8(member->identity);
    km_make_utf8(member->label);
    KM_TRY(km_cast_seat(&client->cast, member, arrival->instance, arrival->character, error));
    const km_client_view *usual = &client->options.others_view;
    member->view_is_unsent =
        usual->basis || member->view_is_asked || memcmp(&member->view, usual, sizeof *usual) != 0;
    client->cast_has_changed |= member->view_is_unsent;
    km_member_fit_view(member);
    member->granted = member->view;
    return KM_OK;
}

static km_status take_arrival(km_client *client, const Kinemesh__Arrival *arrival, km_error *error) {
    km_member *member = find_absent(&client->cast, arrival->identity);
    bool is_known = member;
    if (is_known && member->state.is_own) {
        return KM_OK; // It is about to be resumed.
    }
    if (!is_known) {
        KM_TRY(km_cast_add(&client->cast, false, &member, error));
        member->view = client->options.others_view;
    }
    km_status status = seat(client, member, arrival, error);
    if (status == KM_OK) {
        client->news = (km_client_news){KM_CLIENT_ARRIVED, member->handle, .resumed = is_known};
    } else if (!is_known) {
        km_cast_drop(&client->cast, member);
    }
    return status;
}

// Returns whether all who have not come back are gone.
static bool take_completion(km_client *client) {
    for (uint32_t i = 0; i < client->cast.by_slot.capacity; i++) {
        km_member *member = client->cast.by_slot.items[i];
        if (member && !member->state.is_own && member->stage != KM_MEMBER_LIVE) {
            dismiss(client, member, "it has left the room");
            return false;
        }
    }
    client->news = (km_client_news){KM_CLIENT_ROOM_COMPLETE};
    return true;
}

km_status km_client_read_roster(km_client *client, km_error *error) {
    km_line *line = &client->line;
    if (!line->message || line->message->body_case != KINEMESH__SERVER_MESSAGE__BODY_ROSTER) {
        return KM_OK;
    }
    const Kinemesh__Roster *roster = line->message->roster;
    if (!(roster->fps > 0 && isfinite(roster->fps))) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "the server's clock has no rate");
    }
    line->fps = roster->fps;
    size_t changes = roster->n_left + roster->n_arrived;
    while (!client->news.kind && line->roster_read < changes) {
        size_t i = line->roster_read++;
        if (i < roster->n_left) {
            take_departure(client, roster, roster->left[i]);
        } else {
            KM_TRY(take_arrival(client, roster->arrived[i - roster->n_left], error));
        }
    }
    if (!client->news.kind && roster->complete && line->roster_read == changes) {
        line->roster_read += take_completion(client);
    }
    return KM_OK;
}
