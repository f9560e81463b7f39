#include "server/hub.h"

#include "base/fail.h"

// Clients must not be able to fill a disk, or to hold the socket thread up behind a slow reader of the log.
#define LOGGED_FAILURES_PER_MINUTE 20
#define NANOSECONDS_PER_MINUTE 60000000000U

km_status km_hub_check_load(const km_hub *hub, unsigned worker, km_error *error) {
    double load = km_capacity_load(&hub->capacity, worker);
    return load < hub->capacity.limit
               ? KM_OK
               : KM_FAIL(error, KM_ERROR_LIMIT,
                         "the server is full: its load is %.0f%%, and its limit %.0f%%. Try again later",
                         100 * load, 100 * hub->capacity.limit);
}

km_status km_hub_check_room(const km_hub *hub, unsigned worker, km_error *error) {
    if (hub->counts.sessions >= hub->options.max_sessions) {
        return KM_FAIL(error, KM_ERROR_LIMIT,
                       "the server is full: its limit on sessions is %u. Try again later",
                       hub->options.max_sessions);
    }
    return km_hub_check_load(hub, worker, error);
}

uint32_t km_hub_count_instances(const km_hub *hub, const char *name) {
    uint32_t count = 0;
    for (const km_catalog *catalog = hub->catalog; catalog; catalog = catalog->older) {
        for (size_t i = 0; i < catalog->count; i++) {
            bool counts = !name || strcmp(catalog->entries[i].info->name, name) == 0;
            count += counts ? *catalog->entries[i].playing : 0;
        }
    }
    return count;
}

void km_hub_offer(km_hub *hub, km_catalog *catalog) {
    catalog->older = hub->catalog;
    hub->catalog = catalog;
    km_hub_retire_catalogs(hub);
}

void km_hub_retire_catalogs(km_hub *hub) {
    for (km_catalog **place = &hub->catalog->older; *place;) {
        km_catalog *catalog = *place;
        if (catalog->users == 0) {
            *place = catalog->older;
            km_catalog_close(catalog);
        } else {
            place = &catalog->older;
        }
    }
}

void km_hub_log_failure(km_hub *hub, km_log_event event, const char *message) {
    uint64_t now = uv_hrtime();
    if (now >= hub->log_minute_end) {
        hub->log_minute_end = now + NANOSECONDS_PER_MINUTE;
        hub->failures_in_minute = 0;
    }
    if (++hub->failures_in_minute <= LOGGED_FAILURES_PER_MINUTE) {
        km_log_write(&hub->options.log, event, "closing a connection: %s%s", message,
                     hub->failures_in_minute == LOGGED_FAILURES_PER_MINUTE
                         ? ". For up to a minute, further ones are only counted in /metrics"
                         : "");
    }
}

void km_hub_forget_upload(km_hub *hub, km_buffer *upload) {
    hub->counts.uploaded_bytes -= upload->size;
    km_buffer_free(upload);
}
