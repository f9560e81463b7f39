// The ticks that reach a simulated client: timed, counted, and decoded if it is in the sample.
#include "base/clock.h"
#include "loadtest/load/scan.h"
#include "loadtest/load/session_parts.h"

enum { TICK_NUMBER = 1, TICK_FRAMES = 2, FRAME_INSTANCE = 1 }; // Field numbers.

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
        km_load_session_fail(session, "a frame did not decode", "it is not a protobuf Frame");
        return;
    }
    km_status status = frame->mesh ? km_pieces_keep(session->pieces, frame->mesh, &error) : KM_OK;
    if (status == KM_OK && frame->instance == 0) {
        status = km_replica_apply(session->sample, session->pieces, frame, &error);
        session->crowd->tally->frames_decoded += status == KM_OK;
    }
    if (status != KM_OK) {
        km_load_session_fail(session, "a frame did not decode", error.message);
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
    km_durations_add(&tally->lateness, 1000 * arrival.late_seconds, frames);
}

void km_load_hear_tick(km_load_session *session, km_byte_reader reader, size_t size) {
    double now = km_clock_seconds();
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
        km_load_session_breach(session, "a Tick is malformed, out of order or has too many frames");
        return;
    }
    session->last_number = number;
    count_tick(session, number, frames, size, now);
    for (size_t i = 0; session->answered_batches > 0 && i < KM_MOST_OPEN_BATCHES; i++) {
        if (session->batches[i].answered && session->batches[i].tick <= number) {
            km_load_batch_finish(session, &session->batches[i], now);
        }
    }
    if (++session->ticks - session->acknowledged >= session->ack_every) {
        Kinemesh__Ack ack = KINEMESH__ACK__INIT;
        ack.count = session->acknowledged = session->ticks;
        km_load_session_send(session, &KM_CLIENT_MESSAGE(ACK, .ack = &ack));
    }
}
