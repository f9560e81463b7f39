// The Kinemesh server: characters streamed over WebSockets, and a few HTTP routes on the same port.
//
// One thread, the one that calls these functions, owns every socket and every *connection*. Workers own the
// *sessions*, and blend and encode for each connection's *viewer*. They share nothing but mailboxes.
#ifndef KM_SERVER_SERVER_H
#define KM_SERVER_SERVER_H

#include "server/catalog.h"
#include "server/log.h"
#include "server/token.h"

typedef struct km_server km_server;

// What the pointers lead to must outlive the server.
typedef struct km_server_options {
    // Called at the start, and then on a thread of its own for each reload.
    km_status (*load)(void *context, km_catalog **catalog, km_error *error);
    void *load_context;
    const char *web_folder; // Static files.
    const char *host;
    uint32_t port; // 0 takes any free one.
    uint32_t thread_count, planner_count;

    km_keys keys;                          // With none, the server makes one up for its snapshots.
    km_role guests;                        // What a client without a token is.
    const char *origins;                   // With commas between. NULL allows any.
    const char *tls_certificate, *tls_key; // PEM files, or NULL.

    uint32_t max_sessions, max_characters, max_session_characters;
    uint32_t max_command_rate;  // A second, for each connection.
    uint32_t max_load;          // Percent of a thread's time, beyond which new work is refused.
    uint32_t handshake_seconds; // For an HTTP request to arrive, and again for Hello.
    uint32_t idle_seconds;      // For a WebSocket to show that it is alive. From 2 to 65,535.
    uint32_t snapshot_seconds;  // For which a snapshot is good.
    uint32_t notice_seconds;    // From SIGTERM until clients are asked to move,
    uint32_t drain_seconds;     // and until those that have not are sent away.
    km_log log;
} km_server_options;

// All but the loader and the web folder.
km_server_options km_server_defaults(void);

// Loads the characters, listens, and starts the workers. From then on the server handles SIGINT, SIGTERM and
// SIGHUP.
km_status km_server_open(const km_server_options *options, km_server **server, km_error *error);

// "http://HOST:PORT/", or https, with the address that is really bound.
const char *km_server_url(const km_server *server);

// Serves until SIGINT, or until it has drained after SIGTERM.
void km_server_run(km_server *server);

void km_server_close(km_server *server);

#endif
