// The Kinemesh server: characters streamed over WebSockets, and a few HTTP routes on the same port.
//
// One thread, the one that calls these functions, owns every socket and every *connection*. Workers own the
// *sessions*, and blend and encode for each connection's *viewer*. They share nothing but mailboxes.
#ifndef KM_SERVER_SERVER_H
#define KM_SERVER_SERVER_H

#include <kinemesh/error.h>
#include <kinemesh/progress.h>

#include <stddef.h>
#include <stdint.h>

typedef struct km_server km_server;

// What the pointers lead to must outlive the server.
typedef struct km_server_options {
    const char *const *character_paths; // At least one.
    size_t character_count;
    const char *web_folder; // Static files.
    const char *host;
    uint16_t port; // 0 takes any free one.
    unsigned thread_count;
    uint32_t max_sessions, max_characters;
    unsigned max_load;          // Percent of a thread's time, beyond which new work is refused.
    const char *private_bases;  // Characters' names with commas between, or "*", or NULL.
    unsigned handshake_seconds; // For an HTTP request to arrive, and again for Hello.
    unsigned idle_seconds;      // For a WebSocket to show that it is alive. From 2 to 65,535.
    const km_progress *log;     // May be NULL.
} km_server_options;

// All but the characters and the web folder.
km_server_options km_server_defaults(void);

// Loads the characters, listens, and starts the workers. From here on the server handles SIGINT and SIGTERM.
km_status km_server_open(const km_server_options *options, km_server **server, km_error *error);

// "http://HOST:PORT/", with the address that is really bound.
const char *km_server_url(const km_server *server);

// Serves until SIGINT or SIGTERM, then tells the clients and returns.
void km_server_run(km_server *server);

void km_server_close(km_server *server);

#endif
