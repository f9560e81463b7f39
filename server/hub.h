// What the connections and the routes of one server share. Only the socket thread touches it.
#ifndef KM_SERVER_HUB_H
#define KM_SERVER_HUB_H

#include "server/capacity.h"
#include "server/linger.h"
#include "server/planners.h"
#include "server/server.h"

#include <libwebsockets.h>
#include <sys/queue.h>

// Longer messages go out in fragments of this size, so a stalled client holds no copy of a whole Description.
#define KM_FRAGMENT_BYTES 65536

#define KM_MOST_CLOSE_CODES 32

typedef struct km_hub_counts {
    uint32_t connections;  // Now. One counts until its worker has let go of it.
    uint32_t sessions;     // Now: connections that have been welcomed.
    uint32_t rooms;        // Now.
    uint32_t errands_away; // Now.
    size_t uploaded_bytes; // Now.
    uint64_t drives_started, drives_refused;
    uint64_t plans_made, plans_refused;
    uint64_t bytes_sent;
    uint64_t commands_accepted, commands_refused;
    uint64_t resumes, fresh_starts;
    uint64_t reloads, failed_reloads;
    uint64_t turned_away; // For lack of descriptors.
    uint64_t foreign_origins;
    uint64_t closes[KM_MOST_CLOSE_CODES]; // In the order of kinemesh__close_code__descriptor.
} km_hub_counts;

typedef struct km_hub {
    km_server_options options;
    km_catalog *catalog; // The newest, which leads to those that are still in use.
    km_worker **workers;
    unsigned worker_count;
    km_planners *planners;
    km_capacity capacity;
    LIST_HEAD(, km_connection) connections;
    void *rooms;  // A tree, for tsearch().
    SSL_CTX *tls; // libwebsockets', or NULL.
    bool stopping;
    km_lingering lingering;
    km_hub_counts counts;
    uint64_t log_minute_end; // As uv_hrtime() counts. These two ration the log.
    uint64_t failures_in_minute;
    uint8_t fragment[LWS_PRE + KM_FRAGMENT_BYTES];
} km_hub;

// Whether that worker can take more work, and whether the server can also take another session.
km_status km_hub_check_load(const km_hub *hub, unsigned worker, km_error *error);
km_status km_hub_check_room(const km_hub *hub, unsigned worker, km_error *error);

// Of that character, in any of its builds; or, with NULL, of all.
uint32_t km_hub_count_instances(const km_hub *hub, const char *name);

// Frees a buffer that was counted in `uploaded_bytes`.
void km_hub_forget_upload(km_hub *hub, km_buffer *upload);

// Takes over a catalog, which new connections then get.
void km_hub_offer(km_hub *hub, km_catalog *catalog);

// Closes the older catalogs that have no users.
void km_hub_retire_catalogs(km_hub *hub);

// Logs a client's failure, unless there have been too many of late.
void km_hub_log_failure(km_hub *hub, km_log_event event, const char *message);

#endif
