#include "loadtest/load/session.h"

#include "base/clock.h"
#include "base/fail.h"
#include "loadtest/load/scan.h"
#include "loadtest/load/session_parts.h"

enum { USUAL_WINDOW = 16 };      // Asked for on top of the ticks that wait for our Ack.
enum { MESSAGE_SNAPSHOTS = 14 }; // Its field's number.

void km_load_session_settle(km_load_session *session) {
    session->crowd->settled += !session->settled;
    session->settled = true;
}

static void end(km_load_session *session) {
    km_load_session_settle(session);
    session->crowd->ended++;
    session->ended = true;
    uv_timer_stop(&session->timer);
    km_channel_close(&session->websocket.channel);
}

void km_load_session_fail(km_load_session *session, const char *what, const char *cause) {
    km_tally *tally = session->crowd->tally;
    if (session->ended) {
        return;
    }
    if (tally->errors++ == 0) {
        km_error_set(&tally->first_error, KM_ERROR_IO, "%s: %s", what, cause);
    }
    end(session);
}

void km_load_session_breach(km_load_session *session, const char *cause) {
    km_load_session_fail(session, "the server broke the protocol", cause);
}

bool km_crowd_is_measuring(const km_crowd *crowd, double time) {
    return time >= crowd->start && time < crowd->start + (double)crowd->tally->plan.seconds;
}

void km_load_session_send(km_load_session *session, const Kinemesh__ClientMessage *message) {
    km_websocket_send(&session->websocket, &message->base);
}

static void hear_error(km_load_session *session, const Kinemesh__Error *error) {
    km_tally *tally = session->crowd->tally;
    if (error->code == KINEMESH__CLOSE_CODE__CLOSE_CODE_FULL && session->member_count == 0) {
        km_tally_add_refusal(tally, &tally->sessions_refused, error->message);
        end(session);
    } else {
        km_load_session_fail(session, "the server closed the connection", error->message);
    }
}

static void hear_other(km_load_session *session, const uint8_t *bytes, size_t size) {
    Kinemesh__ServerMessage *message = kinemesh__server_message__unpack(NULL, size, bytes);
    if (!message) {
        km_load_session_breach(session, "a message is not a protobuf ServerMessage");
        return;
    }
    if (message->body_case == KINEMESH__SERVER_MESSAGE__BODY_WELCOME) {
        km_load_hear_welcome(session, message->welcome);
    } else if (message->body_case == KINEMESH__SERVER_MESSAGE__BODY_REPLY) {
        km_load_hear_reply(session, message->reply);
    } else if (message->body_case == KINEMESH__SERVER_MESSAGE__BODY_ERROR) {
        hear_error(session, message->error);
    }
    kinemesh__server_message__free_unpacked(message, NULL);
}

// `reader` is at the fields that follow the body.
static void count_snapshots(km_crowd *crowd, km_byte_reader reader) {
    if (!crowd->tally->plan.snapshots || !km_crowd_is_measuring(crowd, km_clock_seconds())) {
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
        km_load_hear_tick(session, km_scan_inside(body), size);
        return;
    }
    if (!session->settled) {
        crowd->tally->setup_bytes += size;
    } else if (km_crowd_is_measuring(crowd, km_clock_seconds())) {
        crowd->tally->frame_bytes += size;
    }
    if (kind != KINEMESH__SERVER_MESSAGE__BODY_DESCRIPTION) { // The target has it.
        hear_other(session, bytes, size);
    }
}

static uint32_t store_bytes(const km_load_plan *plan) {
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
    km_load_session_send(session, &KM_CLIENT_MESSAGE(HELLO, .hello = &hello));
}

static void on_end(km_channel *channel, const char *cause) {
    km_load_session_fail((km_load_session *)channel, "the connection ended", cause);
}

km_load_session *km_load_session_open(km_crowd *crowd, long index) {
    const km_load_plan *plan = &crowd->tally->plan;
    const km_target *target = crowd->target;
    km_load_session *session = KM_NEW(km_load_session, 1);
    *session = (km_load_session){
        .websocket = {.channel = {.on_end = on_end, .trust = target->trust},
                      .on_open = on_open,
                      .on_message = on_message},
        .crowd = crowd,
        .schedule = {target->asset->info.fps},
        .members = KM_NEW(km_load_member, plan->characters),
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
        km_load_session_fail(session, "the server was too slow",
                             "a session was still not set up long after the ramp");
    }
}

void km_load_session_close(km_load_session *session) {
    for (km_load_batch *sent = session->batches; sent < session->batches + KM_MOST_OPEN_BATCHES; sent++) {
        if (sent->count > 0 && km_crowd_is_measuring(session->crowd, sent->sent)) {
            session->crowd->tally->commands_unanswered += sent->count;
            km_load_batch_finish(session, sent, km_clock_seconds());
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
