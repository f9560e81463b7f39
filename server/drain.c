#include "server/drain.h"

#include "server/dialogue.h"

#define GRACE_MS 1000 // For clients to take their Error.
#define CHECK_MS 10

static void tell_all(km_hub *hub, void (*tell)(km_connection *connection)) {
    km_connection *connection;
    LIST_FOREACH(connection, &hub->connections, link) {
        tell(connection);
    }
}

static void check(uv_timer_t *timer) {
    km_drain *drain = (km_drain *)timer;
    km_hub *hub = drain->hub;
    uint64_t now_ms = uv_now(timer->loop);
    if (hub->counts.connections == 0 ||
        (drain->stage == KM_DRAIN_DISMISSING && now_ms >= drain->dismiss_ms + GRACE_MS)) {
        uv_timer_stop(timer);
        uv_stop(timer->loop);
    } else if (drain->stage < KM_DRAIN_DISMISSING && now_ms >= drain->dismiss_ms) {
        drain->stage = KM_DRAIN_DISMISSING;
        drain->dismiss_ms = now_ms;
        km_log_write(&hub->options.log, (km_log_event){KM_LOG_INFO, "dismissing"},
                     "Closing the connections that are left: %u.", hub->counts.connections);
        tell_all(hub, km_connection_dismiss);
    } else if (drain->stage < KM_DRAIN_MOVING && now_ms >= drain->move_ms) {
        drain->stage = KM_DRAIN_MOVING;
        tell_all(hub, km_dialogue_ask_to_move);
    }
}

void km_drain_begin(km_drain *drain, bool hurry) {
    km_hub *hub = drain->hub;
    uint64_t now_ms = uv_now(drain->timer.loop);
    if (hurry || hub->stopping) {
        drain->dismiss_ms = drain->stage < KM_DRAIN_DISMISSING ? now_ms : drain->dismiss_ms;
    } else {
        drain->move_ms = now_ms + 1000 * (uint64_t)hub->options.notice_seconds;
        drain->dismiss_ms = now_ms + 1000 * (uint64_t)hub->options.drain_seconds;
        km_log_write(&hub->options.log, (km_log_event){KM_LOG_INFO, "draining"},
                     "Draining for up to %u s. Sessions to move: %u.", hub->options.drain_seconds,
                     hub->counts.sessions);
    }
    hub->stopping = true;
    uv_timer_start(&drain->timer, check, 0, CHECK_MS);
}
