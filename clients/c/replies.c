#include "clients/c/replies.h"

#include "base/fail.h"
#include "clients/c/commands.h"
#include "clients/c/drives.h"
#include "clients/c/plans.h"

#include <stdlib.h>
#include <string.h>

// A server that has just taken on another's clients may be too busy for a while. A character that is coming
// back asks again this many times, after waits that double.
#define MOST_RETURN_REFUSALS 3
#define FIRST_RETURN_WAIT_SECONDS 0.5

static const char *printable(char *text) {
    km_make_printable(text);
    km_make_utf8(text);
    return text;
}

// NULL if it is no refusal.
static const char *refusal_in(const Kinemesh__Reply *reply) {
    return reply->result_case == KINEMESH__REPLY__RESULT_REFUSAL ? printable(reply->refusal->reason) : NULL;
}

static bool is_on_offer(const km_client *client, const char *model) {
    const char *offer;
    for (uint32_t i = 0; (offer = km_client_offer(client, i)) && strcmp(offer, model) != 0; i++) {
    }
    return offer;
}

static void hear_spawn_refused(km_client *client, km_member *member, const char *refusal) {
    if (member->kit && !member->removed && member->refusals < MOST_RETURN_REFUSALS &&
        is_on_offer(client, member->model)) {
        member->stage = KM_MEMBER_WANTED;
        member->next_try = client->clock + FIRST_RETURN_WAIT_SECONDS * exp2(member->refusals++);
        return;
    }
    if (!member->removed) {
        client->news = (km_client_news){KM_CLIENT_GONE, member->handle, .text = refusal};
    }
    km_cast_drop(&client->cast, member);
}

// NULL unless there was a snapshot and it was of no use.
static const char *fresh_start_in(const Kinemesh__Spawned *spawned, const km_member *member) {
    if (spawned->resumed || !(member->kit || member->snapshot.len > 0)) {
        return NULL;
    }
    return *spawned->fresh_start ? printable(spawned->fresh_start) : "the server took no snapshot";
}

static km_status hear_spawn(km_client *client, const km_open_request *request, const Kinemesh__Reply *reply,
                            km_error *error) {
    km_member *member = km_cast_member(&client->cast, request->handle);
    const char *refusal = refusal_in(reply);
    if (refusal) {
        hear_spawn_refused(client, member, refusal);
        return KM_OK;
    }
    const Kinemesh__Spawned *spawned = reply->spawned;
    if (!(spawned->fps > 0 && isfinite(spawned->fps))) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "the server's clock has no rate");
    }
    const char *fresh_start = fresh_start_in(spawned, member);
    bool is_back = member->kit;
    KM_TRY(km_name_from_text(spawned->identity, member->identity, error));
    km_make_utf8(member->identity);
    KM_TRY(km_cast_seat(&client->cast, member, spawned->instance, spawned->character, error));
    member->granted = request->view;
    if (is_back && !member->view_is_asked) {
        km_member_fit_view(member);
    }
    client->line.fps = spawned->fps;
    km_line_note_tick(client, spawned->tick);
    if (!member->removed) {
        client->news = (km_client_news){KM_CLIENT_SPAWNED, member->handle, spawned->tick, .text = fresh_start,
                                        .resumed = spawned->resumed != 0};
    }
    return KM_OK;
}

static void hear_view(km_client *client, const km_open_request *request, const Kinemesh__Reply *reply) {
    km_member *member = km_cast_member(&client->cast, request->handle);
    if (!member || member->removed) {
        return;
    }
    const char *refusal = refusal_in(reply);
    member->granted = refusal ? member->granted : request->view;
    if (refusal && !member->view_is_unsent) {
        member->view = member->granted; // Or a new connection would be refused the whole character.
    }
    if (request->is_asked || refusal) {
        client->news = (km_client_news){KM_CLIENT_VIEW, member->handle, .text = refusal};
    }
}

static km_status hear_basis(km_kit *kit, const Kinemesh__Reply *reply, km_error *error) {
    kit->fetching = false;
    const char *refusal = refusal_in(reply);
    return refusal
               ? KM_FAIL(error, KM_ERROR_FORMAT, "the server withholds a basis that it offered: %s", refusal)
               : km_basis_open(reply->basis.data, reply->basis.len, kit->asset.info.point_count,
                               &kit->asset.basis, error);
}

static km_status hear_outcome(km_client *client, const km_errand *errand, const Kinemesh__Reply *reply,
                              km_error *error) {
    km_client_news news = {KM_CLIENT_REPLY, errand->handle, .text = refusal_in(reply), .tag = errand->tag};
    const km_member *member = km_cast_member(&client->cast, errand->handle);
    if (!news.text && !member) {
        news.text = "the character has been removed";
    } else if (!news.text) {
        const Kinemesh__Outcome *outcome = reply->outcome;
        KM_TRY(km_asset_read_parameters(&member->kit->asset, outcome->motion, outcome->parameters,
                                        outcome->n_parameters, news.parameters, error));
        news.tick = outcome->tick;
        news.motion = outcome->motion;
        news.clamped = outcome->clamped != 0;
    }
    client->news = errand->is_answered ? client->news : news;
    return KM_OK;
}

static km_status hear(km_client *client, const km_open_request *request, const Kinemesh__Reply *reply,
                      km_error *error) {
    static const Kinemesh__Reply__ResultCase fitting[] = {
        [KM_OPEN_SPAWN] = KINEMESH__REPLY__RESULT_SPAWNED,   [KM_OPEN_VIEW] = KINEMESH__REPLY__RESULT_DONE,
        [KM_OPEN_REMOVE] = KINEMESH__REPLY__RESULT_DONE,     [KM_OPEN_BASIS] = KINEMESH__REPLY__RESULT_BASIS,
        [KM_OPEN_COMMAND] = KINEMESH__REPLY__RESULT_OUTCOME, [KM_OPEN_PLAN] = KINEMESH__REPLY__RESULT_PLAN,
        [KM_OPEN_TAKES] = KINEMESH__REPLY__RESULT_GRAPH,     [KM_OPEN_PART] = KINEMESH__REPLY__RESULT_DONE,
        [KM_OPEN_DRIVE] = KINEMESH__REPLY__RESULT_DRIVING,   [KM_OPEN_JOINTS] = KINEMESH__REPLY__RESULT_DONE,
        [KM_OPEN_BLOB] = KINEMESH__REPLY__RESULT_BLOB,
    };
    if (reply->result_case != fitting[request->kind] &&
        reply->result_case != KINEMESH__REPLY__RESULT_REFUSAL) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "the server's answer does not fit the request");
    }
    switch (request->kind) {
    case KM_OPEN_SPAWN:
        return hear_spawn(client, request, reply, error);
    case KM_OPEN_BASIS:
        return hear_basis(request->kit, reply, error);
    case KM_OPEN_COMMAND:
        return hear_outcome(client, request->errand, reply, error);
    case KM_OPEN_PLAN:
        return km_plans_hear_plan(client, request->errand, reply, refusal_in(reply), error);
    case KM_OPEN_TAKES:
        return km_plans_hear_takes(client, request->errand, reply, refusal_in(reply), error);
    case KM_OPEN_PART:
        km_drives_hear_part(client, refusal_in(reply));
        return KM_OK;
    case KM_OPEN_DRIVE:
        return km_drives_hear_drive(client, request->errand, reply, refusal_in(reply), error);
    case KM_OPEN_JOINTS:
        client->news = (km_client_news){KM_CLIENT_JOINTS, request->handle, .text = refusal_in(reply),
                                        .tag = request->errand->tag};
        return KM_OK;
    case KM_OPEN_BLOB:
        km_fetching_hear(client, request->part, reply, refusal_in(reply));
        return KM_OK;
    case KM_OPEN_VIEW:
        hear_view(client, request, reply);
        return KM_OK;
    default:
        return KM_OK;
    }
}

km_status km_client_hear_reply(km_client *client, const Kinemesh__Reply *reply, km_error *error) {
    uint32_t place = reply->id - 1;
    if (place >= KM_MOST_OPEN_REQUESTS || client->open[place].kind == KM_OPEN_NONE) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "the server answered a request that was not made");
    }
    KM_TRY(hear(client, &client->open[place], reply, error));
    km_errand *errand = client->open[place].errand;
    km_member *member = errand ? km_cast_member(&client->cast, errand->handle) : NULL;
    if (member && member->snapshot.len > 0 && reply->result_case == KINEMESH__REPLY__RESULT_OUTCOME) {
        km_command_hold(member, errand);
    } else {
        free(errand);
    }
    client->open[place] = (km_open_request){0};
    client->line.open_count--;
    return KM_OK;
}
