#include "server/server.h"

#include "base/clock.h"
#include "base/fail.h"
#include "base/parallel.h"
#include "server/admission.h"
#include "server/dialogue.h"
#include "server/drain.h"
#include "server/ebb.h"
#include "server/listener.h"
#include "server/reload.h"
#include "server/session.h"

#include <math.h>
#include <signal.h>
#include <sys/resource.h>

// Beyond one for each session: for handshakes, HTTP requests, files and event loops.
#define EXTRA_DESCRIPTORS 2048

static const int heeded_signals[] = {SIGINT, SIGTERM, SIGHUP};

struct km_server {
    uv_loop_t loop;
    km_mailbox inbox; // From the workers.
    uv_signal_t signals[KM_COUNT_OF(heeded_signals)];
    uv_timer_t rounds;
    km_drain drain;
    km_ebb ebb;
    km_reload reload;
    km_sockets sockets;
    km_listener *listener;
    char *url;
    km_hub hub;
};

km_server_options km_server_defaults(void) {
    return (km_server_options){
        .host = "127.0.0.1",
        .port = 8080,
        .thread_count = km_thread_count(),
        .planner_count = KM_MAX(km_thread_count() / 4, 1),
        .guests = KM_ROLE_PLAYER,
        .max_sessions = 4096,
        .max_characters = 65536,
        .max_session_characters = KM_MAX_INSTANCES,
        .max_command_rate = 5000,
        .max_load = 85,
        .handshake_seconds = 10,
        .idle_seconds = 40, // The ping goes half-way, well inside a proxy's usual 60 s.
        .snapshot_seconds = 300,
        .notice_seconds = 1,
        .drain_seconds = 10,
        .log.least = KM_LOG_INFO,
    };
}

static void read_inbox(uv_async_t *bell) {
    km_server *server = bell->data;
    km_letters letters = km_mailbox_collect(&server->inbox);
    for (km_letter *letter; (letter = km_letters_pop(&letters));) {
        km_dialogue_take_back(letter);
    }
}

static void make_rounds(uv_timer_t *timer) {
    km_server *server = timer->data;
    km_hub *hub = &server->hub;
    km_capacity_sample(&hub->capacity, hub->workers, km_planners_seconds(hub->planners));
    km_ebb_review(&server->ebb, hub->counts.connections + km_hub_count_instances(hub, NULL),
                  km_clock_seconds());
    km_lingering_review(&hub->lingering, km_clock_seconds());
    double now = km_calendar_seconds();
    km_connection *connection;
    LIST_FOREACH(connection, &hub->connections, link) {
        km_admission_review(connection, now);
    }
}

static void on_signal(uv_signal_t *handle, int number) {
    km_server *server = handle->data;
    if (number == SIGHUP) {
        km_reload_begin(&server->reload, &server->loop);
    } else {
        km_drain_begin(&server->drain, number == SIGINT);
    }
}

static void open_handles(km_server *server) {
    km_mailbox_open(&server->inbox, &server->loop, read_inbox, server);
    uv_timer_init(&server->loop, &server->drain.timer);
    uv_timer_init(&server->loop, &server->rounds);
    server->rounds.data = server;
    server->drain.hub = server->reload.hub = &server->hub;
    for (size_t i = 0; i < KM_COUNT_OF(heeded_signals); i++) {
        uv_signal_init(&server->loop, &server->signals[i]);
        server->signals[i].data = server;
    }
}

static void close_handles(km_server *server) {
    km_mailbox_close(&server->inbox);
    uv_close((uv_handle_t *)&server->drain.timer, NULL);
    uv_close((uv_handle_t *)&server->rounds, NULL);
    for (size_t i = 0; i < KM_COUNT_OF(heeded_signals); i++) {
        uv_close((uv_handle_t *)&server->signals[i], NULL);
    }
}

// The usual soft limit of 1,024 would turn clients away long before the limit on sessions does. A container's
// limit of a billion would have libwebsockets allocate a table of that length.
static void fit_descriptor_limit(uint32_t max_sessions) {
    struct rlimit limit;
    rlim_t wanted = (rlim_t)max_sessions + EXTRA_DESCRIPTORS;
    if (getrlimit(RLIMIT_NOFILE, &limit) == 0) {
        limit.rlim_cur = KM_MIN(wanted, limit.rlim_max);
        setrlimit(RLIMIT_NOFILE, &limit);
    }
}

static km_status start(km_server *server, km_error *error) {
    km_hub *hub = &server->hub;
    km_server_options *options = &hub->options;
    if (!options->keys.are_given) {
        KM_TRY(km_keys_invent(&options->keys, error));
    }
    KM_TRY(options->load(options->load_context, &hub->catalog, error));
    for (size_t i = 0; i < KM_COUNT_OF(heeded_signals); i++) {
        uv_signal_start(&server->signals[i], on_signal, heeded_signals[i]);
    }
    KM_TRY(km_planners_start(options->planner_count, &server->inbox, &hub->planners, error));
    fit_descriptor_limit(options->max_sessions);
    KM_TRY(km_sockets_open(hub, &server->loop, &server->sockets, error));
    KM_TRY(km_listener_open(hub, &server->loop, &server->sockets, &server->listener, error));
    server->url = km_listener_url(server->listener, options->tls_certificate ? "https" : "http");
    if (!options->keys.are_given && !km_listener_is_private(server->listener)) {
        km_log_write(&options->log, (km_log_event){KM_LOG_WARNING, "no_key"},
                     "listening on %s without a key: anyone who can reach it can use it. Give --key-file",
                     server->url);
    }

    hub->workers = KM_NEW(km_worker *, options->thread_count);
    for (; hub->worker_count < options->thread_count; hub->worker_count++) {
        KM_TRY(km_worker_start(&server->inbox, &hub->workers[hub->worker_count], error));
    }
    hub->capacity = km_capacity_create(hub->worker_count, options->max_load / 100.0);
    uv_timer_start(&server->rounds, make_rounds, KM_CAPACITY_SAMPLE_MS, KM_CAPACITY_SAMPLE_MS);
    return KM_OK;
}

km_status km_server_open(const km_server_options *options, km_server **server, km_error *error) {
    km_server *made = KM_NEW(km_server, 1);
    int result = uv_loop_init(&made->loop);
    if (result < 0) {
        free(made);
        return KM_FAIL(error, KM_ERROR_IO, "cannot start the event loop: %s", uv_strerror(result));
    }
    made->hub.options = *options;
    open_handles(made);
    km_status status = start(made, error);
    if (status != KM_OK) {
        km_server_close(made);
        return status;
    }
    *server = made;
    return KM_OK;
}

const char *km_server_url(const km_server *server) {
    return server->url;
}

void km_server_run(km_server *server) {
    uv_run(&server->loop, UV_RUN_DEFAULT);
}

void km_server_close(km_server *server) {
    km_hub *hub = &server->hub;
    hub->stopping = true;
    km_listener_close(server->listener);
    km_sockets_close(&server->sockets);
    while (hub->counts.connections > 0) {
        uv_run(&server->loop, UV_RUN_ONCE); // Until the other threads have let go of them.
    }
    for (unsigned i = 0; i < hub->worker_count; i++) {
        km_worker_stop(hub->workers[i]);
    }
    km_planners_stop(hub->planners);
    close_handles(server);
    uv_run(&server->loop, UV_RUN_DEFAULT);
    km_sockets_close(&server->sockets);
    uv_loop_close(&server->loop);

    km_lingering_review(&hub->lingering, INFINITY);
    km_catalog_close(hub->catalog);
    free(hub->workers);
    free(hub->capacity.workers);
    free(server->url);
    free(server);
}
