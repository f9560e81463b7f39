// What a km_client holds. client.c takes the application's requests, output.c turns them into messages,
// input.c turns messages into news, and lifeline.c starts and ends connections.
#ifndef KM_CLIENTS_STATE_H
#define KM_CLIENTS_STATE_H

#include "base/random.h"
#include "clients/c/cast.h"
#include "proto/arena.h"

#define KM_MOST_OPEN_REQUESTS 1024
#define KM_MOST_OUTPUT_BYTES 4096 // The largest command, a full path, takes about 1 KB.

enum { KM_CLOSE_FINAL = 1000, KM_CLOSE_LOST = 1006 };

typedef enum km_errand_kind { KM_ERRAND_COMMAND, KM_ERRAND_PING, KM_ERRAND_ADVANCE } km_errand_kind;

// A request that goes out in the order that it was made.
typedef struct km_errand {
    struct km_errand *next;
    km_errand_kind kind;
    uint32_t handle, tag;
    double seconds;
    uint64_t until;
    km_command command;
} km_errand;

typedef struct km_errands {
    km_errand *first, *last;
    uint32_t count;
} km_errands;

typedef enum km_open_kind {
    KM_OPEN_NONE,
    KM_OPEN_SPAWN,
    KM_OPEN_VIEW,
    KM_OPEN_REMOVE,
    KM_OPEN_BASIS,
    KM_OPEN_COMMAND
} km_open_kind;

// A request that the server has yet to answer. Its id is its place plus 1.
typedef struct km_open_request {
    km_open_kind kind;
    uint32_t handle;
    km_errand *errand;   // A command's.
    km_kit *kit;         // Whose basis is fetched.
    km_client_view view; // That was sent.
    bool is_asked;       // By the application.
} km_open_request;

typedef enum km_client_stage {
    KM_CLIENT_DOWN,
    KM_CLIENT_STARTED,
    KM_CLIENT_GREETING,
    KM_CLIENT_UP
} km_client_stage;

// What lasts as long as one connection. It starts as zeros.
typedef struct km_line {
    km_client_stage stage;
    Kinemesh__ServerMessage *welcome;
    float fps;
    uint32_t open_count, open_pings; // The first includes the second.
    uint64_t ticks_handled, ticks_acknowledged;
    bool wants_resync, paused;
    uint32_t budget; // These two as the server has been told.

    Kinemesh__ServerMessage *message; // The one that news is being made of, in the arena,
    size_t frames_read, events_read;  // and how far, if it is a Tick.
    bool frame_is_applied;

    uint32_t close_code; // Not 0 once the socket has closed; messages from before that still count.
    km_error close_reason;
} km_line;

// Whole messages, each after its size.
typedef struct km_backlog {
    uint8_t *bytes;
    size_t read, size, capacity;
} km_backlog;

struct km_client {
    km_client_options options;
    const km_engine_space *space;
    km_error error;
    km_cast cast;
    bool cast_has_changed; // Some member may need a message.
    km_errands errands;
    km_errands dropped; // Commands whose REPLY is to say that they were not carried out.
    uint32_t budget;
    bool paused;
    km_client_traffic traffic;
    uint32_t failures; // Connections in a row that came to nothing.
    km_random random;

    km_line line;
    km_open_request open[KM_MOST_OPEN_REQUESTS];
    km_backlog backlog;
    km_arena arena;
    ProtobufCAllocator allocator;
    km_client_news news;
    km_error news_text;
    uint8_t output[KM_MOST_OUTPUT_BYTES];
};

static inline void km_errands_push(km_errands *errands, km_errand *errand) {
    errand->next = NULL;
    *(errands->first ? &errands->last->next : &errands->first) = errand;
    errands->last = errand;
    errands->count++;
}

// NULL if there is none.
static inline km_errand *km_errands_pop(km_errands *errands) {
    km_errand *errand = errands->first;
    if (errand) {
        errands->first = errand->next;
        errands->count--;
    }
    return errand;
}

// Requests that the server takes at once: none before it has said how many.
static inline uint32_t km_request_limit(const km_line *line) {
    uint32_t limit = line->welcome ? line->welcome->welcome->limits->open_requests : 0;
    return limit < KM_MOST_OPEN_REQUESTS ? limit : KM_MOST_OPEN_REQUESTS;
}

// Drops the commands at the head of the queue whose characters are gone.
void km_client_drop_orphans(km_client *client);

// Frees the message that news was being made of.
void km_line_drop_message(km_client *client);

// Forgets the connection, and makes the news of it.
void km_line_end(km_client *client, uint32_t code, const char *reason);

#endif
