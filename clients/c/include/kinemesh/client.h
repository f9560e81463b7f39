// A client of a Kinemesh server: connect, spawn characters, steer them, and receive their vertices.
//
// A client belongs to one thread at a time, and works only inside these calls. Every failure is a returned
// status, a lack of memory included. It links libwebsockets, protobuf-c, zstd and OpenSSL: nothing under the
// GPL. Connecting turns off libwebsockets' log, and libwebsockets makes the process ignore SIGPIPE.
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
    bool fixed_views;       // Forbids the server to lower views when frames are missed. A budget still does.
} km_client_options;

// How one character is sent. All zeros is the vertex stream, whole, at 1 mm RMS, in every frame.
typedef struct km_client_view {
    bool basis;         // The basis stream. The basis is fetched once for all instances of a character.
    uint32_t level;     // Of detail, for the vertex stream: 0 is all points, up to km_client_level_count().
    uint32_t precision; // The error allowed, in sixteenths of the usual, up to 255. 0 means 16.
    uint32_t interval;  // One frame in this many, up to 255. 0 means 1.
    bool hidden;        // No frames at all. The character plays on.
} km_client_view;

typedef struct km_client_entry {
    const char *character; // "" means the server's first.
    km_client_view view;
    float x, z, heading; // Metres and degrees.
} km_client_entry;

typedef struct km_client_frame {
    uint32_t instance;
    km_client_view view; // The one in force, which the server may have lowered.
    uint64_t number;     // Its time is number / km_client_fps(). A gap means that frames were skipped.
    km_placement placement;
    uint32_t motion;
    float parameters[KM_MAX_PARAMETERS];
    uint32_t event_count; // Since the last frame received.
    const km_event *events;
    const int16_t *points; // In the character's own frame, laid out as by km_pose_blend().
    uint32_t point_count;  // How many of them were sent: fewer than all at a level of detail.
} km_client_frame;

typedef struct km_client_reply {
    uint32_t id;         // As given to km_client_steer().
    const char *refusal; // Why nothing was done, in printable text; or NULL, and the rest holds.
    km_outcome outcome;
    uint64_t frame; // The first that the command can change.
} km_client_reply;

typedef enum km_news_kind { KM_NEWS_NONE, KM_NEWS_FRAME, KM_NEWS_REPLY, KM_NEWS_PONG } km_news_kind;

// Its pointers hold until the next km_client_receive(), or until its character is removed.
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
    uint64_t setup_bytes; // The greeting, descriptions, bases, and answers to the calls that wait for one.
    uint64_t frame_bytes; // All else: frames, replies and pongs.
} km_client_traffic;

km_client_options km_client_defaults(void);

// `url` is ws://HOST:PORT/stream.
km_status km_client_connect(const char *url, const km_client_options *options, km_client **client,
                            km_error *error);

// Harmless on NULL.
void km_client_close(km_client *client);

// The name of one of the server's characters, or NULL past the last.
const char *km_client_offer(const km_client *client, size_t index);

// The next three wait for the server's answer, and keep what arrives meanwhile for km_client_receive(). A
// refusal is KM_ERROR_INVALID, and changes nothing.

// Adds a character, and gives the number by which the other calls know it. The first starts the session.
km_status km_client_add(km_client *client, const km_client_entry *entry, uint32_t *instance, km_error *error);

// No more of its frames are received, and a later character may get its number.
km_status km_client_remove(km_client *client, uint32_t instance, km_error *error);

km_status km_client_set_view(km_client *client, uint32_t instance, km_client_view view, km_error *error);

// Has the server lower views to keep under a rate. 0 lifts the limit.
km_status km_client_set_budget(km_client *client, uint32_t bytes_per_second, km_error *error);

// Of the session's clock: that of the fastest character that has been added.
float km_client_fps(const km_client *client);

// These need an instance that exists. Their results hold until the client is closed, and every index in them
// has been checked.
const km_character_info *km_client_character_of(const km_client *client, uint32_t instance);
km_motion_info km_client_motion_of(const km_client *client, uint32_t instance, uint32_t motion);
uint32_t km_client_level_count(const km_client *client, uint32_t instance);

// How many more commands and pings may be sent before an answer is received. More fail with KM_ERROR_LIMIT.
uint32_t km_client_requests_left(const km_client *client);

// Sends a command for `seconds` on the session's clock, or for KM_CLIENT_NOW. Its reply comes as news.
km_status km_client_steer(km_client *client, uint32_t instance, const km_command *command, double seconds,
                          uint32_t id, km_error *error);

// Lets a stepped session make the frames numbered below `until`. Send their commands first.
km_status km_client_advance(km_client *client, uint64_t until, km_error *error);

// The pong comes as news.
km_status km_client_ping(km_client *client, km_error *error);

// Waits up to `seconds`, which may be 0, for the next news. Each character's frame is news of its own.
// After a failure here, only km_client_close() is of use.
km_status km_client_receive(km_client *client, double seconds, km_news *news, km_error *error);

// An instance's last frame in the world: `positions` gets x, y, z in metres for each vertex. At a level of
// detail, a vertex that was not sent takes the place of one that was.
void km_client_positions_of(const km_client *client, uint32_t instance, float *positions);

km_client_traffic km_client_count(const km_client *client);

// Short forms for a session of one character, which is instance 0, starts at the origin and is sent whole.
km_status km_client_spawn(km_client *client, const char *name, km_error *error);
const km_character_info *km_client_character(const km_client *client);
km_motion_info km_client_motion(const km_client *client, uint32_t motion);
km_status km_client_command(km_client *client, const km_command *command, double seconds, uint32_t id,
                            km_error *error);
void km_client_positions(const km_client *client, float *positions);

#endif
