#include "clients/c/plans.h"

#include "base/fail.h"
#include "clients/c/outbox.h"

#include <kinemesh/plan.h>

#include <stdlib.h>
#include <string.h>

// Bounds on the bytes of a FindPlan without its keys or model, and of a KeyFrame without its clip.
#define REQUEST_OVERHEAD_BYTES 36
#define KEY_OVERHEAD_BYTES 10

km_status km_plan_query_create(const km_client_plan_request *request, km_plan_query **query,
                               km_error *error) {
    uint32_t count = request->keys ? request->key_count : 0;
    if (count < 2 || count > KM_MAX_KEY_FRAMES) {
        return KM_FAIL(error, KM_ERROR_INVALID, "a plan has from 2 to %d key frames, not %u",
                       KM_MAX_KEY_FRAMES, count);
    }
    km_plan_query *made = calloc(1, km_plan_query_size(count));
    if (!made) {
        return KM_FAIL(error, KM_ERROR_MEMORY, "out of memory");
    }
    *made = (km_plan_query){request->has_metres != 0, request->has_seconds != 0, request->metres,
                            request->seconds,         request->deadline_ms,      count};
    for (uint32_t i = 0; i < count; i++) {
        const km_client_key_frame *key = &request->keys[i];
        made->keys[i].frame = key->frame;
        km_status status = km_name_from_text(key->clip ? key->clip : "", made->keys[i].clip, error);
        if (status != KM_OK) {
            free(made);
            return status;
        }
    }
    *query = made;
    return KM_OK;
}

bool km_plans_fits(const km_client *client, const km_errand *errand) {
    const km_member *performer = km_cast_member(&client->cast, errand->handle);
    size_t size = REQUEST_OVERHEAD_BYTES + strlen(performer ? performer->model : errand->model);
    for (uint32_t i = 0; errand->query && i < errand->query->key_count; i++) {
        size += KEY_OVERHEAD_BYTES + strlen(errand->query->keys[i].clip);
    }
    return size <= client->line.terms.message_bytes && size <= KM_MOST_OUTPUT_BYTES;
}

void km_plans_open(km_client *client, km_member *performer) {
    if (performer) {
        performer->awaits_plan = true;
        client->line.open_performances++;
    }
    client->line.open_plans++;
}

void km_plans_close(km_client *client, const km_errand *errand) {
    km_member *performer = km_cast_member(&client->cast, errand->handle);
    if (performer) {
        performer->awaits_plan = false;
    }
    client->line.open_plans--;
    client->line.open_performances -= errand->handle != 0;
}

static size_t ask_for_takes(km_client *client, km_errand *errand) {
    Kinemesh__FetchGraph fetch = KINEMESH__FETCH_GRAPH__INIT;
    fetch.id = km_request_open(client, (km_open_request){KM_OPEN_TAKES, .errand = errand});
    fetch.character = errand->model;
    return km_pack(client, &KM_CLIENT_MESSAGE(FETCH_GRAPH, .fetch_graph = &fetch));
}

// `keys` has room for a pointer to each key frame, and then for the key frames.
static size_t ask_for_plan(km_client *client, km_errand *errand, km_member *performer,
                           Kinemesh__KeyFrame **keys) {
    km_plan_query *query = errand->query;
    for (uint32_t i = 0; i < query->key_count; i++) {
        keys[i] = (Kinemesh__KeyFrame *)(keys + query->key_count) + i;
        kinemesh__key_frame__init(keys[i]);
        keys[i]->clip = query->keys[i].clip;
        keys[i]->frame = query->keys[i].frame;
    }
    Kinemesh__FindPlan find = KINEMESH__FIND_PLAN__INIT;
    find.id = km_request_open(client, (km_open_request){KM_OPEN_PLAN, errand->handle, errand});
    find.character = performer ? performer->model : errand->model;
    find.n_keys = query->key_count;
    find.keys = keys;
    find.deadline_ms = query->deadline_ms;
    if (query->has_metres) {
        find.distance_target_case = KINEMESH__FIND_PLAN__DISTANCE_TARGET_DISTANCE;
        find.distance = query->metres;
    }
    if (query->has_seconds) {
        find.time_target_case = KINEMESH__FIND_PLAN__TIME_TARGET_TIME;
        find.time = query->seconds;
    }
    if (performer) {
        find.performer_case = KINEMESH__FIND_PLAN__PERFORMER_INSTANCE;
        find.instance = performer->instance;
    }
    km_plans_open(client, performer);
    return km_pack(client, &KM_CLIENT_MESSAGE(FIND_PLAN, .find_plan = &find));
}

size_t km_plans_ask(km_client *client, km_member *performer) {
    if (client->errands.first->kind == KM_ERRAND_TAKES) {
        return ask_for_takes(client, km_errands_pop(&client->errands));
    }
    if (client->line.open_plans == KM_MOST_OPEN_PLANS) {
        return 0;
    }
    // Without memory it stays in the queue, for the next call.
    void *keys = calloc(client->errands.first->query->key_count, sizeof(void *) + sizeof(Kinemesh__KeyFrame));
    size_t size =
        keys ? ask_for_plan(client, km_errands_pop(&client->errands), performer, (Kinemesh__KeyFrame **)keys)
             : 0;
    free(keys);
    return size;
}

km_status km_renew_news_block(km_client *client, size_t size, km_error *error) {
    free(client->news_block);
    client->news_block = malloc(size);
    return client->news_block ? KM_OK
                              : KM_FAIL(error, KM_ERROR_MEMORY, "out of memory for the server's answer");
}

static km_status read_plan(km_client *client, const Kinemesh__Plan *wire, km_error *error) {
    KM_TRY(km_renew_news_block(client, sizeof(km_client_plan) + wire->n_segments * sizeof(km_client_segment),
                               error));
    km_client_plan *plan = client->news_block;
    km_client_segment *segments = (km_client_segment *)(plan + 1);
    for (size_t i = 0; i < wire->n_segments; i++) {
        const Kinemesh__Segment *each = wire->segments[i];
        km_make_utf8(each->clip);
        segments[i] = (km_client_segment){each->clip, each->first_frame, each->last_frame, each->start};
    }
    *plan = (km_client_plan){
        .segments = segments,
        .key_starts = wire->key_starts,
        .segment_count = (uint32_t)wire->n_segments,
        .key_count = (uint32_t)wire->n_key_starts,
        .frame_count = wire->frames,
        .optimal = wire->optimal != 0,
        .metres = wire->distance,
        .seconds = wire->time,
        .cost = wire->cost,
        .bound = wire->bound,
        .solve_ms = wire->solve_ms,
    };
    return KM_OK;
}

km_status km_plans_hear_plan(km_client *client, const km_errand *errand, const Kinemesh__Reply *reply,
                             const char *refusal, km_error *error) {
    if (!refusal && reply->plan->n_key_starts != errand->query->key_count) {
        return KM_FAIL(error, KM_ERROR_FORMAT,
                       "the server's plan has %zu key frames, not the %u that were asked for",
                       reply->plan->n_key_starts, errand->query->key_count);
    }
    KM_TRY(refusal ? KM_OK : read_plan(client, reply->plan, error));
    km_plans_close(client, errand);
    client->news = (km_client_news){KM_CLIENT_PLAN, errand->handle, .text = refusal, .tag = errand->tag,
                                    .plan = refusal ? NULL : client->news_block};
    return KM_OK;
}

km_status km_plans_hear_takes(km_client *client, const km_errand *errand, const Kinemesh__Reply *reply,
                              const char *refusal, km_error *error) {
    size_t count = refusal ? 0 : reply->graph->n_takes;
    KM_TRY(km_renew_news_block(client, (count + 1) * sizeof(km_client_take), error));
    km_client_take *takes = client->news_block;
    for (size_t i = 0; i < count; i++) {
        const Kinemesh__Take *each = reply->graph->takes[i];
        km_make_utf8(each->name);
        takes[i] = (km_client_take){each->name, each->first_frame, each->frame_count, each->first_connected,
                                    each->connected_count};
    }
    client->news = (km_client_news){KM_CLIENT_TAKES, .text = refusal, .tag = errand->tag,
                                    .takes = count ? takes : NULL, .take_count = (uint32_t)count};
    return KM_OK;
}
