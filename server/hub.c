#include "server/hub.h"

#include "base/fail.h"

km_status km_hub_check_load(const km_hub *hub, unsigned worker, km_error *error) {
    double load = km_capacity_load(&hub->capacity, worker);
    return load < hub->capacity.limit
               ? KM_OK
               : KM_FAIL(error, KM_ERROR_LIMIT,
                         "the server is full: its load is %.0f%%, and its limit %.0f%%. Try again later",
                         100 * load, 100 * hub->capacity.limit);
}

km_status km_hub_check_room(const km_hub *hub, km_error *error) {
    if (hub->counts.sessions >= hub->options.max_sessions) {
        return KM_FAIL(error, KM_ERROR_LIMIT,
                       "the server is full: its limit on sessions is %u. Try again later",
                       hub->options.max_sessions);
    }
    return km_hub_check_load(hub, km_capacity_idlest_worker(&hub->capacity), error);
}
