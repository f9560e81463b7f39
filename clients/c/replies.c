#include "clients/c/replies.h"

#include "base/fail.h"

#include <stdlib.h>

// NULL if it is no refusal.
static const char *refusal_in(const Kinemesh__Reply *reply) {
    if (reply->result_case != KINEMESH__REPLY__RESULT_REFUSAL) {
        return NULL;
    }
    km_make_printable(reply->refusal->reason);
    km_make_utf8(reply->refusal->reason);
    return reply->refusal->reason;
}

static km_status hear_spawn(km_client *client, const km_open_request *request, const Kinemesh__Reply *reply,
                            km_error *error) {
    km_member *member = km_cast_member(&client->cast, request->handle);
    km_client_news news = {KM_CLIENT_SPAWNED, member->handle, .text = refusal_in(reply)};
    bool is_wanted = !member->removed;
    if (news.text) {
        news.kind = KM_CLIENT_GONE;
        km_cast_drop(&client->cast, member);
    } else if (!(reply->spawned->fps > 0 && isfinite(reply->spawned->fps))) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "the server's clock has no rate");
    } else {
        KM_TRY(
            km_cast_seat(&client->cast, member, reply->spawned->instance, reply->spawned->character, error));
        member->granted = request->view;
        client->line.fps = reply->spawned->fps;
        news.tick = reply->spawned->tick;
    }
    client->news = is_wanted ? news : client->news;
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
    client->news = news;
    return KM_OK;
}

static km_status hear(km_client *client, const km_open_request *request, const Kinemesh__Reply *reply,
                      km_error *error) {
    static const Kinemesh__Reply__ResultCase fitting[] = {
        [KM_OPEN_SPAWN] = KINEMESH__REPLY__RESULT_SPAWNED,   [KM_OPEN_VIEW] = KINEMESH__REPLY__RESULT_DONE,
        [KM_OPEN_REMOVE] = KINEMESH__REPLY__RESULT_DONE,     [KM_OPEN_BASIS] = KINEMESH__REPLY__RESULT_BASIS,
        [KM_OPEN_COMMAND] = KINEMESH__REPLY__RESULT_OUTCOME,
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
    free(client->open[place].errand);
    client->open[place] = (km_open_request){0};
    client->line.open_count--;
    return KM_OK;
}
