// A connection: one WebSocket, the messages that wait for it, and its credit. On the socket thread only.
// What the messages mean is in dialogue.h.
#ifndef KM_SERVER_CONNECTION_H
#define KM_SERVER_CONNECTION_H

#include "base/memory.h"
#include "server/room.h"
#include "server/viewer.h"

// The largest command, a full path, takes about 1 KB.
#define KM_MAX_MESSAGE_BYTES 16384

// Bounds the memory that a client can tie up with commands for later, or by not reading its answers.
#define KM_MAX_OPEN_REQUESTS 256

#define KM_CLOSE_CODE(NAME) KINEMESH__CLOSE_CODE__CLOSE_CODE_##NAME

typedef struct km_connection {
    km_hub *hub;
    LIST_ENTRY(km_connection) link;
    struct lws *socket; // NULL once closed, while the worker lets go.
    char peer[INET6_ADDRSTRLEN];
    char *room_name; // From the URL, as yet unchecked; or NULL.
    km_buffer incoming;

    km_letters outgoing;
    size_t sent_size;       // How much of the first of them has gone.
    size_t queued_size;     // Of the answers among them.
    uint32_t open_requests; // Read, and not yet answered on the socket.
    bool choked;            // The socket did not take all of the last write.
    km_error *failure;      // Why it is closing, or NULL.
    Kinemesh__CloseCode close_code;

    km_catalog *catalog; // NULL until it is welcomed; then the rest of this group holds.
    km_grant grant;
    km_terms terms;          // Its `checked` holds from Hello on.
    km_letter *descriptions; // For each entry. Each lends the catalog's bytes, once it has been queued.
    km_room *room;           // Or NULL.
    uint32_t most_owned;
    double allowance, allowance_counted; // Commands that may come at once, and when that was so.
    km_buffer upload;                    // Of a take.
    uint32_t errands_away;               // With the planners, which read `has_closed`.
    _Atomic bool has_closed;
    bool is_leaving;
    km_pace pace;
    bool pace_has_changed, pace_is_away;

    km_viewer *viewer; // NULL until it is in a room or has spawned; then `worker` holds.
    unsigned worker;
    bool has_left; // The worker has let go of the viewer.

    bool holds_credit; // The viewer's tick letter is here, and empty.
    uint32_t window;
    uint64_t ticks_sent, ticks_acknowledged;
    uint64_t next_tick;     // Of a stepped session: its number, as far as letters have told.
    uint64_t ticks_allowed; // By Advance. Without limit in real time.
} km_connection;

// Takes over `room_name`.
km_connection *km_connection_open(km_hub *hub, struct lws *socket, char *room_name);

// Call when the socket has closed. The connection is freed now, or when its worker and the planners have let
// go.
void km_connection_close(km_connection *connection);

// Call when one of them has. Frees a closed connection that no other thread holds any part of.
void km_connection_let_go(km_connection *connection);

// Gathers the pieces of a message. True when `incoming` holds a whole one; empty it after use.
bool km_connection_gather(km_connection *connection, const void *bytes, size_t size);

// Call when the socket is writeable. False if it is broken.
bool km_connection_write(km_connection *connection);

// Call when the socket's timer fires. True if an Error has gone out, and the socket is now to be closed.
bool km_connection_prepare_close(const km_connection *connection);

// Queues a message, as KM_LETTER_ANSWER or KM_LETTER_MESSAGE.
void km_connection_send(km_connection *connection, km_letter_kind kind,
                        const Kinemesh__ServerMessage *message);

// The same, with packed fields after the message's own.
void km_connection_send_with(km_connection *connection, km_letter_kind kind,
                             const Kinemesh__ServerMessage *message, km_buffer fields);

// Joins its room's stage, or else starts one on the worker with the least to do: then post that a spawn.
// Offer credit afterwards.
void km_connection_join(km_connection *connection);

// Queues the character's Description, unless it has been already.
void km_connection_describe(km_connection *connection, const km_catalog_entry *entry);

// Lets the worker make one more Tick, if the last has gone out and the client is ready for another.
void km_connection_offer_credit(km_connection *connection);

// Takes a KM_LETTER_TICK or a KM_LETTER_LEAVE back from the worker. The second may free the connection.
void km_connection_take_back(km_connection *connection, km_letter *letter);

// Sends an Error after what is queued, then closes. Nothing more is read or queued.
void km_connection_fail(km_connection *connection, Kinemesh__CloseCode code, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

// The same for a client that has asked to leave, with its last snapshots.
void km_connection_see_off(km_connection *connection, km_buffer snapshots);

// Fails the connection because the server is stopping.
void km_connection_dismiss(km_connection *connection);

// With what the log says of any connection.
km_log_event km_connection_event(const km_connection *connection, km_log_level level, const char *name);

#endif
