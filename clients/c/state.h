// What a km_client holds. client.c takes the application's requests, output.c turns them into messages,
// input.c turns messages into news, lifeline.c starts and ends connections, and timing.c watches the clock.
#ifndef KM_CLIENTS_STATE_H
#define KM_CLIENTS_STATE_H

#include "base/random.h"
#include "clients/c/cast.h"
#include "clients/c/fetching.h"
#include "proto/arena.h"

#define KM_MOST_OPEN_REQUESTS 1024
#define KM_MOST_TOKEN_BYTES 3072
#define KM_MOST_OUTPUT_BYTES 16384 // Only a request for a plan or a drive can be this long.

enum { KM_CLOSE_FINAL = 1000, KM_CLOSE_LOST = 1006 };

typedef enum km_open_kind {
    KM_OPEN_NONE,
    KM_OPEN_SPAWN,
    KM_OPEN_VIEW,
    KM_OPEN_REMOVE,
    KM_OPEN_BASIS,
    KM_OPEN_COMMAND,
    KM_OPEN_PLAN,
    KM_OPEN_TAKES,
    KM_OPEN_PART,
    KM_OPEN_DRIVE,
    KM_OPEN_JOINTS,
    KM_OPEN_BLOB
} km_open_kind;

// A request that the server has yet to answer. Its id is its place plus 1.
typedef struct km_open_request {
    km_open_kind kind;
    uint32_t handle;
    km_errand *errand;   // That it came from, if any.
    km_kit *kit;         // Whose basis is fetched.
    km_client_view view; // That was sent.
    bool is_asked;       // By the application.
    km_part part;        // Of a blob.
} km_open_request;

typedef enum km_client_stage {
    KM_CLIENT_DOWN,
    KM_CLIENT_STARTED,
    KM_CLIENT_GREETING,
    KM_CLIENT_UP
} km_client_stage;

// The take that is being sent. Its errand stays first in the queue until every part has been answered.
typedef struct km_upload {
    uint64_t owner; // That errand's serial plus 1.
    uint32_t sent_bytes, open_parts;
    km_error refusal; // The first. Its message is empty if there is none.
} km_upload;

// What lasts as long as one connection. It starts as zeros.
typedef struct km_line {
    km_client_stage stage;
    bool awaits_token, has_asked_for_token;
    Kinemesh__ServerMessage *welcome;
    km_client_terms terms;
    double welcomed_at, heard_at; // On the client's clock.
    double allowance;             // Messages that may be sent before more time has passed.
    bool has_epoch;
    bool wants_probe, probe_is_open; // A Ping of the client's own. It is the oldest that is open.
    bool must_move, has_left;        // Move has come; Leave has gone.
    bool is_closing;                 // By km_client_leave().
    float fps;
    uint32_t open_count, open_pings;        // The first includes the second.
    uint32_t open_plans, open_performances; // So here. Drives count as both.
    km_upload upload;
    km_fetching fetching;
    uint64_t ticks_handled, ticks_acknowledged;
    bool wants_resync, paused;
    uint32_t budget; // These two as the server has been told.

    Kinemesh__ServerMessage *message; // The one that news is being made of, in the arena,
    size_t frames_read, events_read;  // and how far, if it is a Tick.
    bool frame_is_applied;
    size_t roster_read; // Or if it is a Roster.

    uint32_t close_code; // Not 0 once the socket has closed; messages from before that still count.
    km_error close_reason;
} km_line;

// Whole messages, each after its size.
typedef struct km_backlog {
    uint8_t *bytes;
    size_t read, size, capacity;
} km_backlog;

struct km_client {
    km_arena arena; // First, since it is aligned the most strictly.
    ProtobufCAllocator allocator;
    km_client_options options;
    const km_engine_space *space;
    km_error error;
    km_cast cast;
    km_errands errands;
    km_errands dropped; // Commands whose REPLY is to say that they were not carried out.
    uint32_t budget;
    bool paused;
    bool cast_has_changed; // Some member may need a message.
    km_client_traffic traffic;
    uint32_t failures; // Connections in a row that came to nothing.
    uint32_t silences; // Those of them that were welcomed, and then given up for silence.
    km_random random;
    uint64_t errands_made;

    char token[KM_MOST_TOKEN_BYTES + 1];
    bool token_is_tried, token_has_expired; // Both are false again when it changes.

    double clock;        // Seconds that the application has been running the client for.
    double time_told;    // The last from km_client_set_time(); NaN before the first.
    uint32_t epoch;      // Counts the connections whose session has had a clock.
    double session_lead; // The latest of those clocks, less the client's.

    km_line line;
    km_open_request open[KM_MOST_OPEN_REQUESTS];
    km_piece_store pieces;
    km_outlook outlook;
    km_backlog backlog;
    km_client_news news;
    km_error news_text;
    void *news_block; // Holds the latest plan, takes or driving.
    uint8_t output[KM_MOST_OUTPUT_BYTES];
};

// Requests that the server takes at once: none before it has said how many.
static inline uint32_t km_open_limit(const km_line *line) {
    uint32_t limit = line->welcome ? line->welcome->welcome->limits->open_requests : 0;
    return limit < KM_MOST_OPEN_REQUESTS ? limit : KM_MOST_OPEN_REQUESTS;
}

// Those that the application may fill. One is kept back, so that timed commands cannot shut out a Ping or a
// Leave.
static inline uint32_t km_request_limit(const km_line *line) {
    uint32_t limit = km_open_limit(line);
    return limit > 1 ? limit - 1 : limit;
}

// Notes that the session's clock stands at `tick` now.
void km_line_note_tick(km_client *client, uint64_t tick);

// Adds what that much time earns to the allowance.
void km_line_earn(km_line *line, double seconds);

// Frees the message that news was being made of.
void km_line_drop_message(km_client *client);

// Forgets the connection, and makes the news of it.
void km_line_end(km_client *client, uint32_t code, const char *reason);

#endif
