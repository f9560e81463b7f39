// What the connections and the routes of one server share. Only the socket thread touches it.
#ifndef KM_SERVER_HUB_H
#define KM_SERVER_HUB_H

#include "server/capacity.h"
#include "server/server.h"

#include <libwebsockets.h>
#include <sys/queue.h>

// Longer messages go out in fragments of this size, so a stalled client holds no copy of a whole Description.
#define KM_FRAGMENT_BYTES 65536

typedef struct km_hub_counts {
    uint32_t connections; // Now. One counts until its worker has let go of it.
    uint32_t sessions;    // Now: connections that have been welcomed.
    uint32_t instances;   // Now.
    uint64_t bytes_sent;
    uint64_t commands_accepted;
    uint64_t commands_refused;
    uint64_t connections_failed;
} km_hub_counts;

typedef struct km_hub {
    km_server_options options;
    km_catalog catalog;
    km_worker **workers;
    unsigned worker_count;
    km_capacity capacity;
    LIST_HEAD(, km_connection) connections;
    bool stopping;
    km_hub_counts counts;
    uint64_t log_minute_end; // As uv_hrtime() counts. These two ration the log.
    uint64_t failures_in_minute;
    uint32_t *instances; // For each entry of the catalog, how many are playing.
    uint8_t fragment[LWS_PRE + KM_FRAGMENT_BYTES];
} km_hub;

// Whether that worker can take another character, and whether the server can take another session.
km_status km_hub_check_load(const km_hub *hub, unsigned worker, km_error *error);
km_status km_hub_check_room(const km_hub *hub, km_error *error);

#endif
