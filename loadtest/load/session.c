#include "loadtest/load/session.h"

#include "base/fail.h"
#include "clients/c/message.h"
#include "clients/c/replica.h"
#include "loadtest/load/gauge.h"
#include "loadtest/load/scan.h"
#include "loadtest/load/schedule.h"
#include "loadtest/load/websocket.h"

#include <math.h>

enum {
    MOST_OPEN_SPAWNS = 32,
    MOST_OPEN_BATCHES = 32,
    MOST_BATCHED = 256,   // The protocol's limit.
    BATCH_OVERHEAD = 16,  // Bytes around the commands of a batch,
    COMMAND_OVERHEAD = 3, // and around each.
    USUAL_WINDOW = 16,    // Asked for on top of the ticks that wait for our Ack.
    SPAWN_ID = 0,         // A batch's id is its slot plus 1.
};
enum { TICK_NUMBER = 1, TICK_FRAMES = 2, FRAME_INSTANCE = 1, MESSAGE_SNAPSHOTS = 14 }; // Field numbers.

// A character gets a command every one to two of these, and a session sends a batch about every so many.
#define COMMAND_SECONDS 1.0f
#define BATCH_SECONDS 0.1f
#define FLOOR_METRES 20

typedef struct member {
    double due; // Of its next command.
    km_random random;
} member;

typedef struct batch {
    uint32_t count; // 0 in a free slot.
    bool answered;
    double sent;
    uint64_t tick; // The first that it can change, once answered.
} batch;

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
    member *members; // By instance.
    km_random random;
    uv_timer_t timer;
    batch batches[MOST_OPEN_BATCHES];
};

static void settle(km_load_session *session) {
    session->crowd->settled += !session->settled;
    session->settled = true;
}

static void end(km_load_session *session) {
    settle(session);
    session->crowd->ended++;
    session->ended = true;
    uv_timer_stop(&session->timer);
    km_channel_close(&session->websocket.channel);
}

static void fail(km_load_session *session, const char *what, const char *cause) {
    km_tally *tally = session->crowd->tally;
    if (session->ended) {
        return;
    }
    if (tally->errors++ == 0) {
        km_error_set(&tally->first_error, KM_ERROR_IO, "%s: %s", what, cause);
    }
    end(session);
}

static void note_refusal(km_tally *tally, uint64_t *count, const char *reason) {
    if (km_tally_refusals(tally) == 0) {
        km_error_set(&tally->first_refusal, KM_ERROR_LIMIT, "%s", reason);
    }
    ++*count;
}

static bool is_measured(const km_crowd *crowd, double time) {
    return time >= crowd->start && time < crowd->start + (double)crowd->tally->plan.seconds;
}

static void send_message(km_load_session *session, const Kinemesh__ClientMessage *message) {
    km_websocket_send(&session->websocket, &message->base);
}

// Sends the commands that are due, or as many as one message holds.
static void send_batch(km_load_session *session, uint32_t slot, double now) {
    static km_command commands[MOST_BATCHED];
    static km_wire_command wires[MOST_BATCHED];
    Kinemesh__Command *list[MOST_BATCHED];
    uint32_t count = 0;
    size_t size = BATCH_OVERHEAD;
    for (uint32_t i = 0; i < session->member_count && count < MOST_BATCHED; i++) {
        if (session->members[i].due > now) {
            continue;
        }
        km_random random = session->members[i].random;
        km_steering_draw(&session->crowd->target->steering, &random, &commands[count]);
        km_command_to_wire(&commands[count], &wires[count]);
        list[count] = &wires[count].message;
        list[count]->instance = i;
        size += COMMAND_OVERHEAD + kinemesh__command__get_packed_size(list[count]);
        if (count > 0 && size > session->message_bytes) {
            break;
        }
        double due = now + COMMAND_SECONDS * km_random_between(&random, 1, 2);
        session->members[i] = (member){due, random};
        count++;
    }
    session->batches[slot] = (batch){.count = count, .sent = km_load_clock()};
    if (count == 1) {
        list[0]->id = slot + 1;
        send_message(session, &KM_CLIENT_MESSAGE(COMMAND, .command = list[0]));
    } else if (count > 1) {
        Kinemesh__Commands message = KINEMESH__COMMANDS__INIT;
        message.id = slot + 1;
        message.n_commands = count;
        message.commands = list;
        send_message(session, &KM_CLIENT_MESSAGE(COMMANDS, .commands = &message));
    }
}

static double next_due(const km_load_session *session) {
    double due = INFINITY;
    for (uint32_t i = 0; i < session->member_count; i++) {
        due = KM_MIN(due, session->members[i].due);
    }
    return due;
}

// Commands go by a timer of their own. Sent in answer to ticks, each would wait a whole frame.
static void steer(uv_timer_t *timer) {
    km_load_session *session = timer->data;
    double now = km_load_clock(), due = next_due(session);
    for (uint32_t slot = 0; slot < KM_MIN(MOST_OPEN_BATCHES, session->open_limit) && due <= now; slot++) {
        if (session->batches[slot].count == 0) {
            send_batch(session, slot, now);
            due = next_due(session);
        }
    }
    double pause = BATCH_SECONDS * km_random_between(&session->random, 0.5f, 1.5f);
    if (!session->ended && session->member_count > 0) {
        uv_timer_start(timer, steer, (uint64_t)(1000 * fmax(due - now, pause)) + 2, 0);
    }
}

static void spawn_more(km_load_session *session) {
    const km_target *target = session->crowd->target;
    uint32_t wanted = session->spawns_allowed;
    Kinemesh__View view = km_view_message(target->view);
    Kinemesh__Spawn spawn = KINEMESH__SPAWN__INIT;
    spawn.character = (char *)target->asset->info.name;
    spawn.view = &view;
    for (; session->spawns_sent < wanted &&
           session->spawns_sent - session->spawns_answered < KM_MIN(MOST_OPEN_SPAWNS, session->open_limit);
         session->spawns_sent++) {
        spawn.x = km_random_between(&session->random, -FLOOR_METRES, FLOOR_METRES);
        spawn.z = km_random_between(&session->random, -FLOOR_METRES, FLOOR_METRES);
        spawn.heading = km_random_between(&session->random, -180, 180);
        send_message(session, &KM_CLIENT_MESSAGE(SPAWN, .spawn = &spawn));
    }
    if (session->spawns_answered == wanted) {
        settle(session);
        steer(&session->timer);
    }
}

// Going over a limit would close the connection, so the characters beyond it count as refused. Each takes up
// to a command a second.
static void keep_to_limits(km_load_session *session, const Kinemesh__Limits *limits) {
    km_tally *tally = session->crowd->tally;
    uint32_t wanted = (uint32_t)tally->plan.characters;
    uint32_t steerable = limits->commands_per_second ? limits->commands_per_second : wanted;
    session->spawns_allowed = KM_MIN(wanted, KM_MIN(limits->instances, steerable));
    if (session->spawns_allowed < wanted) {
        km_error reason;
        km_error_set(&reason, KM_ERROR_LIMIT,
                     "the server allows a connection %u characters and %u commands a second",
                     limits->instances, limits->commands_per_second);
        note_refusal(tally, &tally->spawns_refused, reason.message);
        tally->spawns_refused += wanted - session->spawns_allowed - 1;
    }
}

static void hear_welcome(km_load_session *session, const Kinemesh__Welcome *welcome) {
    if (!welcome->limits || welcome->limits->open_requests == 0 || session->open_limit > 0) {
        fail(session, "the server broke the protocol", "its Welcome came twice or states no limits");
        return;
    }
    session->message_bytes = welcome->limits->message_bytes;
    session->open_limit = welcome->limits->open_requests;
    session->ack_every = KM_MIN(session->crowd->tally->plan.ack_every, welcome->window / 2);
    keep_to_limits(session, welcome->limits);
    spawn_more(session);
}

static void hear_spawned(km_load_session *session, const Kinemesh__Reply *reply) {
    km_tally *tally = session->crowd->tally;
    if (reply->result_case == KINEMESH__REPLY__RESULT_REFUSAL) {
        note_refusal(tally, &tally->spawns_refused, reply->refusal->reason);
    } else if (reply->result_case == KINEMESH__REPLY__RESULT_SPAWNED &&
               reply->spawned->instance == session->member_count) {
        // Their first commands are spread out, as the later ones will be.
        member *added = &session->members[session->member_count];
        added->due = km_load_clock() + km_random_between(&added->random, 0, COMMAND_SECONDS);
        tally->sessions += session->member_count++ == 0;
        tally->characters++;
    } else {
        fail(session, "the server broke the protocol", "a Spawn did not get the lowest free instance");
        return;
    }
    session->spawns_answered++;
    spawn_more(session);
}

static void hear_outcomes(km_load_session *session, batch *sent, const Kinemesh__Reply *reply) {
    km_tally *tally = session->crowd->tally;
    uint32_t accepted = 0;
    if (reply->result_case == KINEMESH__REPLY__RESULT_OUTCOME) {
        sent->tick = reply->outcome->tick;
        accepted = 1;
    } else if (reply->result_case == KINEMESH__REPLY__RESULT_REFUSAL) {
        note_refusal(tally, &tally->commands_refused, reply->refusal->reason);
        tally->commands_refused += sent->count - 1;
    } else if (reply->result_case == KINEMESH__REPLY__RESULT_RESULTS &&
               reply->results->n_results == sent->count) {
        for (size_t i = 0; i < sent->count; i++) {
            const Kinemesh__Result *result = reply->results->results[i];
            if (result->result_case == KINEMESH__RESULT__RESULT_OUTCOME) {
                sent->tick = KM_MAX(sent->tick, result->outcome->tick);
                accepted++;
            } else {
                note_refusal(tally, &tally->commands_refused,
                             result->result_case == KINEMESH__RESULT__RESULT_REFUSAL ? result->refusal->reason
                                                                                     : "no reason given");
            }
        }
    } else {
        fail(session, "the server broke the protocol", "a Reply does not fit its commands");
    }
    sent->count = accepted;
    sent->answered = accepted > 0;
    session->answered_batches += sent->answered;
}

static void hear_reply(km_load_session *session, const Kinemesh__Reply *reply) {
    uint32_t slot = reply->id - 1;
    if (reply->id == SPAWN_ID && session->spawns_answered < session->spawns_sent) {
        hear_spawned(session, reply);
    } else if (slot < MOST_OPEN_BATCHES && session->batches[slot].count > 0 &&
               !session->batches[slot].answered) {
        hear_outcomes(session, &session->batches[slot], reply);
    } else {
        fail(session, "the server broke the protocol", "it answered a request that was not made");
    }
}

static void hear_error(km_load_session *session, const Kinemesh__Error *error) {
    km_tally *tally = session->crowd->tally;
    if (error->code == KINEMESH__CLOSE_CODE__CLOSE_CODE_FULL && session->member_count == 0) {
        note_refusal(tally, &tally->sessions_refused, error->message);
        end(session);
    } else {
        fail(session, "the server closed the connection", error->message);
    }
}

static void finish_batch(km_load_session *session, batch *sent, double now) {
    km_crowd *crowd = session->crowd;
    double ms = 1000 * (now - sent->sent);
    km_histogram_add(&crowd->recent_latency, ms, sent->count);
    if (is_measured(crowd, sent->sent)) {
        km_histogram_add(&crowd->tally->latency, ms, sent->count);
        crowd->tally->commands += sent->count;
    }
    session->answered_batches -= sent->answered;
    *sent = (batch){0};
}

static void decode_if_sampled(km_load_session *session, km_field bytes) {
    // Any character's frame may bring pieces that the sampled one needs later.
    bool shares_pieces = session->sample->asset->mesh_decoder && session->pieces->limit > 0;
    km_byte_reader reader = km_scan_inside(bytes);
    for (km_field field; !shares_pieces && km_scan_field(&reader, &field);) {
        if (field.number == FRAME_INSTANCE && field.value != 0) {
            return;
        }
    }
    km_error error;
    Kinemesh__Frame *frame = kinemesh__frame__unpack(NULL, bytes.value, bytes.bytes);
    if (!frame) {
        fail(session, "a frame did not decode", "it is not a protobuf Frame");
        return;
    }
    km_status status = frame->mesh ? km_pieces_keep(session->pieces, frame->mesh, &error) : KM_OK;
    if (status == KM_OK && frame->instance == 0) {
        status = km_replica_apply(session->sample, session->pieces, frame, &error);
        session->crowd->tally->frames_decoded += status == KM_OK;
    }
    if (status != KM_OK) {
        fail(session, "a frame did not decode", error.message);
    }
    kinemesh__frame__free_unpacked(frame, NULL);
}

static void count_tick(km_load_session *session, uint64_t number, uint32_t frames, size_t size, double now) {
    km_crowd *crowd = session->crowd;
    km_tally *tally = crowd->tally;
    crowd->frames += frames;
    km_arrival arrival = km_schedule_note(&session->schedule, number, now, crowd->start);
    if (arrival.place < 0 || arrival.place >= (double)crowd->tick_count) {
        return;
    }
    km_second *second = &tally->seconds[(uint64_t)arrival.place * tally->plan.seconds / crowd->tick_count];
    tally->frames_received += frames;
    tally->frames_on_time += arrival.on_time ? frames : 0;
    second->frames_on_time += arrival.on_time ? frames : 0;
    tally->frame_bytes += size;
    second->bytes += size;
    km_histogram_add(&tally->lateness, 1000 * arrival.late_seconds, frames);
}

static void hear_tick(km_load_session *session, km_byte_reader reader, size_t size) {
    double now = km_load_clock();
    uint64_t number = 0;
    uint32_t frames = 0;
    for (km_field field; km_scan_field(&reader, &field);) {
        if (field.number == TICK_NUMBER) {
            number = field.value;
        } else if (field.number == TICK_FRAMES && field.bytes) {
            frames++;
            if (session->sample) {
                decode_if_sampled(session, field);
            }
        }
    }
    if (reader.failed || frames > session->member_count ||
        (session->ticks > 0 && number <= session->last_number)) {
        fail(session, "the server broke the protocol",
             "a Tick is malformed, out of order or has too many frames");
        return;
    }
    session->last_number = number;
    count_tick(session, number, frames, size, now);
    for (size_t i = 0; session->answered_batches > 0 && i < MOST_OPEN_BATCHES; i++) {
        if (session->batches[i].answered && session->batches[i].tick <= number) {
            finish_batch(session, &session->batches[i], now);
        }
    }
    if (++session->ticks - session->acknowledged >= session->ack_every) {
        Kinemesh__Ack ack = KINEMESH__ACK__INIT;
        ack.count = session->acknowledged = session->ticks;
        send_message(session, &KM_CLIENT_MESSAGE(ACK, .ack = &ack));
    }
}

static void hear_other(km_load_session *session, const uint8_t *bytes, size_t size) {
    Kinemesh__ServerMessage *message = kinemesh__server_message__unpack(NULL, size, bytes);
    if (!message) {
        fail(session, "the server broke the protocol", "a message is not a protobuf ServerMessage");
        return;
    }
    if (message->body_case == KINEMESH__SERVER_MESSAGE__BODY_WELCOME) {
        hear_welcome(session, message->welcome);
    } else if (message->body_case == KINEMESH__SERVER_MESSAGE__BODY_REPLY) {
        hear_reply(session, message->reply);
    } else if (message->body_case == KINEMESH__SERVER_MESSAGE__BODY_ERROR) {
        hear_error(session, message->error);
    }
    kinemesh__server_message__free_unpacked(message, NULL);
}

// `reader` is at the fields that follow the body.
static void count_snapshots(km_crowd *crowd, km_byte_reader reader) {
    if (!crowd->tally->plan.snapshots || !is_measured(crowd, km_load_clock())) {
        return;
    }
    const uint8_t *start = reader.next;
    for (km_field field; km_scan_field(&reader, &field); start = reader.next) {
        if (field.number == MESSAGE_SNAPSHOTS) {
            crowd->tally->snapshots++;
            crowd->tally->snapshot_bytes += (uint64_t)(reader.next - start);
        }
    }
}

static void on_message(km_websocket *websocket, const uint8_t *bytes, size_t size) {
    km_load_session *session = (km_load_session *)websocket;
    km_crowd *crowd = session->crowd;
    km_byte_reader reader = {bytes, bytes + size};
    km_field body;
    uint64_t kind = km_scan_field(&reader, &body) && body.bytes ? body.number : 0;
    crowd->bytes += size;
    count_snapshots(crowd, reader);
    if (kind == KINEMESH__SERVER_MESSAGE__BODY_TICK) {
        hear_tick(session, km_scan_inside(body), size);
        return;
    }
    if (!session->settled) {
        crowd->tally->setup_bytes += size;
    } else if (is_measured(crowd, km_load_clock())) {
        crowd->tally->frame_bytes += size;
    }
    if (kind != KINEMESH__SERVER_MESSAGE__BODY_DESCRIPTION) { // The target has it.
        hear_other(session, bytes, size);
    }
}

static uint32_t store_bytes(const km_plan *plan) {
    return (uint32_t)plan->mesh_store_mib << 20;
}

static void on_open(km_websocket *websocket) {
    km_load_session *session = (km_load_session *)websocket;
    Kinemesh__Hello hello = KINEMESH__HELLO__INIT;
    hello.version = KINEMESH__VERSION__VERSION_CURRENT;
    hello.window = USUAL_WINDOW + (uint32_t)session->crowd->tally->plan.ack_every;
    hello.fixed_views = hello.meshes = true;
    hello.mesh_store = store_bytes(&session->crowd->tally->plan);
    hello.snapshots = session->crowd->tally->plan.snapshots;
    hello.token = (char *)session->crowd->target->token;
    send_message(session, &KM_CLIENT_MESSAGE(HELLO, .hello = &hello));
}

static void on_end(km_channel *channel, const char *cause) {
    fail((km_load_session *)channel, "the connection ended", cause);
}

km_load_session *km_load_session_open(km_crowd *crowd, long index) {
    const km_plan *plan = &crowd->tally->plan;
    const km_target *target = crowd->target;
    km_load_session *session = KM_NEW(km_load_session, 1);
    *session = (km_load_session){
        .websocket = {.channel = {.on_end = on_end, .trust = target->trust},
                      .on_open = on_open,
                      .on_message = on_message},
        .crowd = crowd,
        .schedule = {target->asset->info.fps},
        .members = KM_NEW(member, plan->characters),
        .random = {(uint64_t)plan->seed << 32 | (uint64_t)index},
    };
    for (long i = 0; i < plan->characters; i++) {
        session->members[i].random.state = km_random_bits(&session->random);
    }
    if (index * plan->decoded % plan->sessions < plan->decoded) { // Spreads the sample evenly.
        session->sample = KM_NEW(km_replica, 1);
        session->sample->asset = target->asset;
        session->pieces = KM_NEW(km_piece_store, 1);
        session->pieces->limit = store_bytes(plan);
    }
    uv_timer_init(&crowd->loop, &session->timer);
    session->timer.data = session;
    km_websocket_open(&session->websocket, &crowd->loop, target->address, &target->url);
    return session;
}

void km_load_session_hurry(km_load_session *session) {
    if (!session->settled) {
        fail(session, "the server was too slow", "a session was still not set up long after the ramp");
    }
}

void km_load_session_close(km_load_session *session) {
    for (batch *sent = session->batches; sent < session->batches + MOST_OPEN_BATCHES; sent++) {
        if (sent->count > 0 && is_measured(session->crowd, sent->sent)) {
            session->crowd->tally->commands_unanswered += sent->count;
            finish_batch(session, sent, km_load_clock());
        }
    }
    km_websocket_close(&session->websocket);
    uv_close((uv_handle_t *)&session->timer, NULL);
}

void km_load_session_free(km_load_session *session) {
    if (session->sample) {
        km_replica_close(session->sample);
        km_pieces_clear(session->pieces);
    }
    free(session->pieces);
    free(session->sample);
    free(session->members);
    free(session);
}
