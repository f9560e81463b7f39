// Sending takes and live joints, and making news of the answers.
#ifndef KM_CLIENTS_DRIVES_H
#define KM_CLIENTS_DRIVES_H

#include "clients/c/state.h"

// A request about mocap without pointers. The skeletons are in the server's space. After them come the names,
// each with its NUL, and then the take.
typedef struct km_drive_query {
    size_t size; // Of all that.
    uint32_t skeleton_count, name_count, name_bytes, take_size, lookahead_ms;
    bool mends, is_last;
    km_error refusal; // Of one of the take's parts.
    km_client_skeleton skeletons[];
} km_drive_query;

// Both are released with free().
km_status km_drive_query_create(const km_engine_space *space, const km_client_drive_request *request,
                                km_drive_query **query, km_error *error);
km_status km_joints_query_create(const km_engine_space *space, const km_client_skeleton *skeletons,
                                 uint32_t count, bool is_last, km_drive_query **query, km_error *error);

// Why the server would not take a drive's or joints' errand, or NULL.
const char *km_drives_obstacle(const km_client *client, const km_errand *errand);

// Packs the next message of the first errand, which must be one of those and have no obstacle. Returns its
// size, or 0 if it must wait.
size_t km_drives_ask(km_client *client, km_member *performer);

// `refusal` is NULL if it is none. The second makes news, which borrows from `reply`.
void km_drives_hear_part(km_client *client, const char *refusal);
km_status km_drives_hear_drive(km_client *client, const km_errand *errand, const Kinemesh__Reply *reply,
                               const char *refusal, km_error *error);

#endif
