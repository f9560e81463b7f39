// Asking for plans and takes, and making news of the answers.
#ifndef KM_CLIENTS_PLANS_H
#define KM_CLIENTS_PLANS_H

#include "clients/c/state.h"

// The server refuses to prepare more plans and drives at once for a connection.
#define KM_MOST_OPEN_PLANS 4

typedef struct km_plan_key {
    char clip[KM_NAME_SIZE];
    uint32_t frame;
} km_plan_key;

// A km_client_plan_request without pointers.
typedef struct km_plan_query {
    bool has_metres, has_seconds;
    float metres, seconds;
    uint32_t deadline_ms, key_count;
    km_plan_key keys[];
} km_plan_query;

static inline size_t km_plan_query_size(uint32_t key_count) {
    return sizeof(km_plan_query) + key_count * sizeof(km_plan_key);
}

// Released with free().
km_status km_plan_query_create(const km_client_plan_request *request, km_plan_query **query, km_error *error);

// Whether the message for a plan's or takes' errand is within the server's limit.
bool km_plans_fits(const km_client *client, const km_errand *errand);

// Packs the first errand, which must be one of those and fit. Returns its size, or 0 if it must wait.
// `performer` may be NULL.
size_t km_plans_ask(km_client *client, km_member *performer);

// Count a plan or a drive in while the server prepares it, and out again. `performer` may be NULL.
void km_plans_open(km_client *client, km_member *performer);
void km_plans_close(km_client *client, const km_errand *errand);

// Replaces the client's `news_block`.
km_status km_renew_news_block(km_client *client, size_t size, km_error *error);

// These make news, which borrows from `reply`. `refusal` is NULL if it is none.
km_status km_plans_hear_plan(km_client *client, const km_errand *errand, const Kinemesh__Reply *reply,
                             const char *refusal, km_error *error);
km_status km_plans_hear_takes(km_client *client, const km_errand *errand, const Kinemesh__Reply *reply,
                              const char *refusal, km_error *error);

#endif
