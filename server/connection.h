// A connection: one WebSocket, the messages that wait for it, and its credit. On the socket thread only.
// What the messages mean is in dialogue.h.
#ifndef KM_SERVER_CONNECTION_H
#define KM_SERVER_CONNECTION_H

#include "base/memory.h"
#include "server/hub.h"
#include "server/viewer.h"

// The largest command, a full path, takes about 1 KB.
#define KM_MAX_MESSAGE_BYTES 16384

// What a connection has of one entry of the catalog.
typedef struct km_holding {
    uint32_t instances;
    km_letter description; // Lends the catalog's bytes, once it has been queued.
} km_holding;

typedef struct km_connection {
    km_hub *hub;
    LIST_ENTRY(km_connection) link;
    struct lws *socket; // NULL once closed, while the worker lets go.
    km_buffer incoming;

    km_letters outgoing;
    size_t sent_size;       // How much of the first of them has gone.
    bool choked;            // The socket did not take all of the last write.
    size_t queued_size;     // Of the answers among them.
    uint32_t open_requests; // Read, and not yet answered on the socket.
    km_error *failure;      // Why it is closing, or NULL.
    Kinemesh__CloseCode close_code;

    bool welcomed;
    bool stepped;
    bool fixed_views;
    bool checked;
    km_pace pace;
    bool pace_has_changed, pace_is_away;

    km_viewer *viewer; // NULL until a character is spawned; then the next two hold.
    unsigned worker;
    km_holding *holdings;

    bool holds_credit; // The viewer's tick letter is here, and empty.
    uint32_t window;
    uint64_t ticks_sent, ticks_acknowledged;
    uint64_t next_tick;     // Of a stepped session: its number, as far as letters have told.
    uint64_t ticks_allowed; // By Advance. Without limit in real time.
} km_connection;

km_connection *km_connection_open(km_hub *hub, struct lws *socket);

// Call when the socket has closed. The connection is freed now, or when its worker has let go.
void km_connection_close(km_connection *connection);

// Gathers the pieces of a message. True when `incoming` holds a whole one; empty it after use.
bool km_connection_gather(km_connection *connection, const void *bytes, size_t size);

// Call when the socket is writeable. False if it is broken.
bool km_connection_write(km_connection *connection);

// Call when the socket's timer fires. True if an Error has gone out, and the socket is now to be closed.
bool km_connection_prepare_close(const km_connection *connection);

// Queues a message, as KM_LETTER_ANSWER or KM_LETTER_MESSAGE.
void km_connection_send(km_connection *connection, km_letter_kind kind,
                        const Kinemesh__ServerMessage *message);

// Starts a session on the worker with the least to do. Post it a spawn, and then offer credit.
void km_connection_join(km_connection *connection);

// Queues the character's Description, unless it has been already.
void km_connection_describe(km_connection *connection, const km_catalog_entry *entry);

void km_connection_count_instance(km_connection *connection, const km_catalog_entry *entry, int change);

// Lets the worker make one more Tick, if the last has gone out and the client is ready for another.
void km_connection_offer_credit(km_connection *connection);

// Takes a KM_LETTER_TICK or a KM_LETTER_LEAVE back from the worker. The second frees the connection.
void km_connection_take_back(km_connection *connection, km_letter *letter);

// Sends an Error after what is queued, then closes. Nothing more is read or queued.
void km_connection_fail(km_connection *connection, Kinemesh__CloseCode code, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

// Fails the connection because the server is stopping.
void km_connection_dismiss(km_connection *connection);

#endif
