// A client of a Kinemesh server: connect, spawn a character, steer it, and receive its vertices.
//
// A client belongs to one thread at a time, and works only inside these calls. Every failure is a returned
// status, a lack of memory included. It links libwebsockets, protobuf-c and zstd, and nothing under the GPL.
// Connecting turns off libwebsockets' log, and libwebsockets makes the process ignore SIGPIPE.
#ifndef KINEMESH_CLIENT_H
#define KINEMESH_CLIENT_H

#include <kinemesh/player.h> // For its types only.

#define KM_CLIENT_NOW (-1.0) // The time of a command that is to act as soon as it arrives.

typedef struct km_client km_client;

typedef struct km_client_options {
    // False: the session keeps to the wall clock, and a slow client misses frames.
    // True: it runs as fast as frames are received, as far as km_client_advance() allows, and none is missed.
    bool stepped;
    uint32_t window;        // Frames that may be on their way at once. 0 leaves it to the server.
    double timeout_seconds; // For each step of connecting, spawning and sending.
} km_client_options;

typedef struct km_client_frame {
    uint64_t number; // Its time is number / fps. A gap means that frames were skipped.
    km_placement placement;
    uint32_t motion;
    float parameters[KM_MAX_PARAMETERS];
    uint32_t event_count; // Since the last frame received.
    const km_event *events;
    const int16_t *points; // In the character's own frame, laid out as by km_pose_blend().
} km_client_frame;

typedef struct km_client_reply {
    uint32_t id;         // As given to km_client_command().
    const char *refusal; // Why nothing was done, in printable text; or NULL, and the rest holds.
    km_outcome outcome;
    uint64_t frame; // The first that the command can change.
} km_client_reply;

typedef enum km_news_kind { KM_NEWS_NONE, KM_NEWS_FRAME, KM_NEWS_REPLY, KM_NEWS_PONG } km_news_kind;

// Its pointers hold until the next km_client_receive().
typedef struct km_news {
    km_news_kind kind;
    union {
        km_client_frame frame;
        km_client_reply reply;
        double round_trip_seconds; // Of a pong.
    };
} km_news;

// Totals of what has been received. Bytes are WebSocket payload.
typedef struct km_client_traffic {
    uint64_t frames;
    uint64_t setup_bytes; // Up to and including the answer to km_client_spawn().
    uint64_t frame_bytes; // All that came after it: frames, replies and pongs.
} km_client_traffic;

km_client_options km_client_defaults(void);

// `url` is ws://HOST:PORT/stream.
km_status km_client_connect(const char *url, const km_client_options *options, km_client **client,
                            km_error *error);

// Harmless on NULL.
void km_client_close(km_client *client);

// The name of one of the server's characters, or NULL past the last.
const char *km_client_offer(const km_client *client, size_t index);

// Starts the session with a character: "" means the server's first. If the server refuses
// (KM_ERROR_INVALID), another may be tried. All the functions below need this to have succeeded.
km_status km_client_spawn(km_client *client, const char *name, km_error *error);

// These hold until the client is closed. Every index in them has been checked.
const km_character_info *km_client_character(const km_client *client);
km_motion_info km_client_motion(const km_client *client, uint32_t motion);

// How many more commands and pings may be sent before an answer is received. More fail with KM_ERROR_LIMIT.
uint32_t km_client_requests_left(const km_client *client);

// Sends a command for `seconds` on the session's clock, or for KM_CLIENT_NOW. Its reply comes as news.
km_status km_client_command(km_client *client, const km_command *command, double seconds, uint32_t id,
                            km_error *error);

// Lets a stepped session make the frames numbered below `until`. Send their commands first.
km_status km_client_advance(km_client *client, uint64_t until, km_error *error);

// The pong comes as news.
km_status km_client_ping(km_client *client, km_error *error);

// Waits up to `seconds`, which may be 0, for the next news. A frame is decoded and acknowledged.
// After a failure here, only km_client_close() is of use.
km_status km_client_receive(km_client *client, double seconds, km_news *news, km_error *error);

// The last frame in the world: `positions` gets x, y, z in metres for each vertex.
void km_client_positions(const km_client *client, float *positions);

km_client_traffic km_client_count(const km_client *client);

#endif
