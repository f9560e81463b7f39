#include "server/server.h"

#include "base/fail.h"
#include "base/parallel.h"
#include "server/dialogue.h"
#include "server/listener.h"
#include "server/sockets.h"

#include <signal.h>
#include <sys/resource.h>

// When stopping, how long clients have to take their Error, and how often to look whether they all have.
#define GRACE_MS 1000
#define GRACE_CHECK_MS 10

// Beyond one for each session: for handshakes, HTTP requests, files and event loops.
#define EXTRA_DESCRIPTORS 2048

static const int stop_signals[] = {SIGINT, SIGTERM};

struct km_server {
    uv_loop_t loop;
    km_mailbox inbox; // From the workers.
    uv_signal_t signals[KM_COUNT_OF(stop_signals)];
    uv_timer_t grace, sampler;
    uint64_t grace_end_ms;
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
        .max_sessions = 4096,
        .max_characters = 65536,
        .max_load = 85,
        .handshake_seconds = 10,
        .idle_seconds = 120,
    };
}

static void read_inbox(uv_async_t *bell) {
    km_server *server = bell->data;
    km_letters letters = km_mailbox_collect(&server->inbox);
    for (km_letter *letter; (letter = km_letters_pop(&letters));) {
        km_connection *connection = letter->viewer->connection;
        if (letter->kind == KM_LETTER_ORDER) {
            km_dialogue_settle(connection, (km_order *)letter);
        } else {
            km_connection_take_back(connection, letter);
        }
    }
}

static void check_grace(uv_timer_t *timer) {
    km_server *server = timer->data;
    if (server->hub.counts.connections == 0 || uv_now(&server->loop) >= server->grace_end_ms) {
        uv_timer_stop(timer);
        uv_stop(&server->loop);
    }
}

static void sample_load(uv_timer_t *timer) {
    km_hub *hub = timer->data;
    km_capacity_sample(&hub->capacity, hub->workers);
}

static void stop_listening(km_server *server) {
    server->hub.stopping = true;
    km_listener_close(server->listener);
    server->listener = NULL;
}

static void on_stop_signal(uv_signal_t *handle, int number) {
    (void)number;
    km_server *server = handle->data;
    if (server->hub.stopping) {
        return;
    }
    stop_listening(server);
    km_connection *connection;
    LIST_FOREACH(connection, &server->hub.connections, link) {
        km_connection_dismiss(connection);
    }
    server->grace_end_ms = uv_now(&server->loop) + GRACE_MS;
    uv_timer_start(&server->grace, check_grace, 0, GRACE_CHECK_MS);
}

static void open_handles(km_server *server) {
    km_mailbox_open(&server->inbox, &server->loop, read_inbox, server);
    uv_timer_init(&server->loop, &server->grace);
    server->grace.data = server;
    uv_timer_init(&server->loop, &server->sampler);
    server->sampler.data = &server->hub;
    for (size_t i = 0; i < KM_COUNT_OF(stop_signals); i++) {
        uv_signal_init(&server->loop, &server->signals[i]);
        server->signals[i].data = server;
        uv_signal_start(&server->signals[i], on_stop_signal, stop_signals[i]);
    }
}

static void close_handles(km_server *server) {
    km_mailbox_close(&server->inbox);
    uv_close((uv_handle_t *)&server->grace, NULL);
    uv_close((uv_handle_t *)&server->sampler, NULL);
    for (size_t i = 0; i < KM_COUNT_OF(stop_signals); i++) {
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
    const km_server_options *options = &hub->options;
    KM_TRY(km_catalog_open(options->character_paths, options->character_count, options->private_bases,
                           &hub->catalog, error));
    hub->instances = KM_NEW(uint32_t, hub->catalog.count);

    fit_descriptor_limit(options->max_sessions);
    KM_TRY(km_sockets_open(hub, &server->loop, &server->sockets, error));
    KM_TRY(km_listener_open(&server->loop, server->sockets.context, server->sockets.vhost, options->host,
                            options->port, &server->listener, error));
    server->url = km_listener_url(server->listener);

    hub->workers = KM_NEW(km_worker *, options->thread_count);
    for (; hub->worker_count < options->thread_count; hub->worker_count++) {
        KM_TRY(km_worker_start(&hub->catalog, &server->inbox, &hub->workers[hub->worker_count], error));
    }
    hub->capacity = km_capacity_create(hub->worker_count, options->max_load / 100.0);
    uv_timer_start(&server->sampler, sample_load, KM_CAPACITY_SAMPLE_MS, KM_CAPACITY_SAMPLE_MS);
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
    stop_listening(server);
    km_sockets_close(&server->sockets);
    while (hub->counts.connections > 0) {
        uv_run(&server->loop, UV_RUN_ONCE); // Until the workers have let go of them.
    }
    for (unsigned i = 0; i < hub->worker_count; i++) {
        km_worker_stop(hub->workers[i]);
    }
    close_handles(server);
    uv_run(&server->loop, UV_RUN_DEFAULT);
    km_sockets_close(&server->sockets);
    uv_loop_close(&server->loop);

    km_catalog_close(&hub->catalog);
    free(hub->workers);
    free(hub->instances);
    free(hub->capacity.workers);
    free(server->url);
    free(server);
}
