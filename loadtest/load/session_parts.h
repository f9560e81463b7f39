// What a simulated client's files share: session.c has its connection, requests.c spawns and steers, and
// ticks.c counts and decodes.
#ifndef KM_LOADTEST_LOAD_SESSION_PARTS_H
#define KM_LOADTEST_LOAD_SESSION_PARTS_H

#include "clients/c/message.h"
#include "clients/c/replica.h"
#include "codec/varint.h"
#include "loadtest/load/schedule.h"
#include "loadtest/load/session.h"
#include "loadtest/load/websocket.h"

enum { KM_MOST_OPEN_BATCHES = 32 };

typedef struct km_load_member {
    double due; // Of its next command.
    km_random random;
} km_load_member;

typedef struct km_load_batch {
    uint32_t count; // Of commands; 0 in a free slot.
    bool answered;
    double sent;
    uint64_t tick; // The first that it can change, once answered.
} km_load_batch;

struct km_load_session {
    km_websocket websocket;
    km_crowd *crowd;
    km_schedule schedule;
    uint64_t ticks, acknowledged, last_number;
    uint32_t ack_every, answered_batches;
    km_replica *sample;     // Decodes instance 0; NULL if the session is not in the sample.
    km_piece_store *pieces; // Goes with it.
    bool settled, ended;
    uint32_t message_bytes, open_limit;
    uint32_t spawns_allowed, spawns_sent, spawns_answered, member_count;
    km_load_member *members; // By instance.
    km_random random;
    uv_timer_t timer;
    km_load_batch batches[KM_MOST_OPEN_BATCHES];
};

bool km_crowd_is_measuring(const km_crowd *crowd, double time);

// It has no more to spawn.
void km_load_session_settle(km_load_session *session);

// Both end the session and count an error. A breach is the server's, of the protocol.
void km_load_session_fail(km_load_session *session, const char *what, const char *cause);
void km_load_session_breach(km_load_session *session, const char *cause);

void km_load_session_send(km_load_session *session, const Kinemesh__ClientMessage *message);

void km_load_hear_welcome(km_load_session *session, const Kinemesh__Welcome *welcome);
void km_load_hear_reply(km_load_session *session, const Kinemesh__Reply *reply);

// `reader` is at the Tick's fields, and `size` is the whole message's.
void km_load_hear_tick(km_load_session *session, km_byte_reader reader, size_t size);

// Counts its commands' latency, and frees its slot.
void km_load_batch_finish(km_load_session *session, km_load_batch *sent, double now);

#endif
