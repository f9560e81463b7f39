#include "server/plans.h"

#include "base/fail.h"
#include "server/errands.h"
#include "server/plan_replies.h"
#include "server/replies.h"
#include "server/requests.h"

#include <math.h>

// Bounds how long a client waits, and how long the server takes to stop.
enum { LONGEST_DEADLINE_MS = 500 };

static km_status find_entry(const km_connection *connection, const char *name, const km_catalog_entry **entry,
                            km_error *error) {
    return km_catalog_find(connection->catalog, connection->terms.allowed, name, entry, error);
}

static km_status search(km_server_errand *errand) {
    km_plan_job *job = (km_plan_job *)errand;
    return km_plan_find(errand->entry->character, &job->request, &job->plan, &errand->error);
}

static km_plan_job *new_job(km_connection *connection, const Kinemesh__FindPlan *find) {
    km_plan_job *job = km_allocate(1, sizeof *job + find->n_keys * (sizeof *job->keys + KM_NAME_SIZE + 1));
    char *name = (char *)(job->keys + find->n_keys);
    for (size_t k = 0; k < find->n_keys; k++, name += KM_NAME_SIZE + 1) {
        snprintf(name, KM_NAME_SIZE + 1, "%s",
                 find->keys[k]->clip); // One that is cut is too long to be any clip's.
        job->keys[k] = (km_key_frame){name, find->keys[k]->frame};
    }
    job->errand = (km_server_errand){
        {.kind = KM_LETTER_PLAN}, search, connection, .id = find->id, .instance = find->instance};
    job->is_played = find->performer_case != KINEMESH__FIND_PLAN__PERFORMER__NOT_SET;
    job->request = (km_plan_request){job->keys, (uint32_t)find->n_keys,
                                     find->distance_target_case ? find->distance : NAN,
                                     find->time_target_case ? find->time : NAN,
                                     find->deadline_ms ? 1e-3 * find->deadline_ms : KM_USUAL_DEADLINE};
    return job;
}

static km_status check_plan(const Kinemesh__FindPlan *find, km_error *error) {
    if ((find->distance_target_case && isnan(find->distance)) ||
        (find->time_target_case && isnan(find->time))) {
        return KM_FAIL(error, KM_ERROR_INVALID, "a plan's distance and time must be numbers");
    }
    if (find->deadline_ms > LONGEST_DEADLINE_MS) {
        return KM_FAIL(error, KM_ERROR_LIMIT, "the deadline is %u ms, but the most is %d", find->deadline_ms,
                       LONGEST_DEADLINE_MS);
    }
    return KM_OK;
}

static void refuse(km_plan_job *job) {
    job->errand.connection->hub->counts.plans_refused++;
    km_reply_refusal(job->errand.connection, job->errand.id, &job->errand.error);
    km_plan_job_free(job);
}

void km_request_plan(km_connection *connection, const Kinemesh__FindPlan *find) {
    km_plan_job *job = new_job(connection, find);
    if (km_errand_check(connection, find->character, &job->errand) == KM_OK &&
        check_plan(find, &job->errand.error) == KM_OK) {
        km_errand_send(&job->errand);
    } else {
        refuse(job);
    }
}

void km_plans_take_back(km_plan_job *job) {
    km_connection *connection = job->errand.connection;
    if (job->errand.status == KM_OK && job->is_played &&
        job->plan.segment_count > KM_MAX_ITINERARY_BRIDGES + 1) {
        job->errand.status =
            KM_FAIL(&job->errand.error, KM_ERROR_LIMIT,
                    "the plan has %u transitions, but a live character holds at most %d. Ask for it in parts",
                    job->plan.segment_count - 1, KM_MAX_ITINERARY_BRIDGES);
    }
    if (!connection->socket || connection->is_leaving) {
        km_plan_job_free(job);
    } else if (job->errand.status != KM_OK) {
        refuse(job);
    } else if (job->is_played) {
        km_order *order = km_order_create(KM_ORDER_PLAN, job->errand.id, 0);
        order->instance = job->errand.instance;
        order->job = job;
        km_request_pass_on(connection, order);
    } else {
        km_reply_plan(connection, job, (km_buffer){0});
        km_plan_job_free(job);
    }
    km_errand_has_returned(connection);
}

void km_request_graph(km_connection *connection, const Kinemesh__FetchGraph *fetch) {
    const km_catalog_entry *entry;
    km_error error;
    if (find_entry(connection, fetch->character, &entry, &error) == KM_OK) {
        km_reply_graph(connection, fetch->id, entry->character);
    } else {
        km_reply_refusal(connection, fetch->id, &error);
    }
}

void km_request_pose(km_connection *connection, const Kinemesh__FetchPose *fetch) {
    const km_catalog_entry *entry;
    km_key_frame key = fetch->key ? (km_key_frame){fetch->key->clip, fetch->key->frame} : (km_key_frame){""};
    km_pose pose;
    km_error error;
    // A private basis keeps the takes from being copied wholesale, and this would undo that.
    km_status status = find_entry(connection, fetch->character, &entry, &error);
    if (status == KM_OK && entry->is_private) {
        status = KM_FAIL(&error, KM_ERROR_INVALID, "this server does not hand out the frames of %s",
                         entry->info->name);
    }
    if (status == KM_OK && km_key_frame_pose(entry->character, key, &pose, &error) == KM_OK) {
        entry->info->meshes.count > 0 ? km_reply_mesh(connection, fetch->id, entry, &pose)
                                      : km_reply_pose(connection, fetch->id, entry->character, &pose);
    } else {
        km_reply_refusal(connection, fetch->id, &error);
    }
}
