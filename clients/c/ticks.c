#include "clients/c/ticks.h"

#include "base/fail.h"

#include <inttypes.h>
#include <string.h>

static const uint32_t event_news[] = {
    [KM_EVENT_MOTION_STARTED] = KM_CLIENT_MOTION_STARTED,
    [KM_EVENT_MOTION_ENDED] = KM_CLIENT_MOTION_ENDED,
    [KM_EVENT_FOOT_DOWN] = KM_CLIENT_FOOT_DOWN,
    [KM_EVENT_PATH_FINISHED] = KM_CLIENT_PATH_FINISHED,
    [KM_EVENT_PLAN_STARTED] = KM_CLIENT_PLAN_STARTED,
    [KM_EVENT_PLAN_FINISHED] = KM_CLIENT_PLAN_FINISHED,
    [KM_EVENT_DRIVE_STARTED] = KM_CLIENT_DRIVE_STARTED,
    [KM_EVENT_DRIVE_FINISHED] = KM_CLIENT_DRIVE_FINISHED,
    [KM_EVENT_DRIVE_UNLIKE] = KM_CLIENT_DRIVE_UNLIKE,
};

// The cause is in news_text.
static void report_damage(km_client *client, uint32_t character) {
    client->news = (km_client_news){KM_CLIENT_DAMAGED, character, .text = client->news_text.message};
    client->line.wants_resync = true;
}

void km_client_lose_tick(km_client *client, const char *cause) {
    for (uint32_t i = 0; i < client->cast.by_instance.capacity; i++) {
        if (client->cast.by_instance.items[i]) {
            client->cast.by_instance.items[i]->replica.awaits_key = true;
        }
    }
    client->line.ticks_handled++;
    km_error_set(&client->news_text, KM_ERROR_FORMAT, "%s", cause);
    report_damage(client, 0);
}

static void note_looks(km_client *client, km_member *member) {
    const km_looks *looks = &member->replica.looks;
    member->state.looks.count = looks->count;
    memcpy(member->state.looks.numbers, looks->numbers, sizeof looks->numbers);
    memcpy(member->state.looks.weights, looks->weights, sizeof looks->weights);
    km_fetching *fetching = &client->line.fetching;
    fetching->frame_seconds = member->state.seconds;
    fetching->has_new_frames |= looks->count > 0;
    fetching->is_sated &= looks->count == 0;
}

static bool apply_frame(km_client *client, km_member *member, uint64_t tick, const Kinemesh__Frame *frame) {
    km_replica *replica = &member->replica;
    if (!km_replica_can_use(replica, &client->pieces, frame)) {
        return false;
    }
    if (km_replica_apply(replica, &client->pieces, frame, &client->news_text) != KM_OK) {
        km_error_prefix(&client->news_text, "tick %" PRIu64, tick);
        report_damage(client, member->handle);
        return false;
    }
    member->state.tick = tick;
    member->state.seconds = (double)tick / client->line.fps;
    member->state.view = replica->view;
    member->state.has_frame = true;
    member->state.mesh = replica->asset->mesh_decoder ? &replica->mesh.offered : NULL;
    member->state.motion = replica->motion;
    memcpy(member->state.parameters, replica->parameters, sizeof replica->parameters);
    client->traffic.frames++;
    note_looks(client, member);
    return true;
}

static void report_event(km_client *client, const km_member *member, const Kinemesh__Event *message) {
    km_event event;
    if (km_event_from_wire(message, &event) && event.kind < sizeof event_news / sizeof *event_news) {
        double place[3];
        km_floor_point_to_engine(client->space, event.x, event.z, place);
        client->news = (km_client_news){event_news[event.kind], member->handle, member->state.tick,
                                        .position = {(float)place[0], (float)place[1], (float)place[2]}};
        *(event.kind == KM_EVENT_FOOT_DOWN ? &client->news.foot : &client->news.motion) = event.subject;
    }
}

void km_client_read_tick(km_client *client) {
    km_line *line = &client->line;
    const Kinemesh__Tick *tick =
        line->message && line->message->body_case == KINEMESH__SERVER_MESSAGE__BODY_TICK ? line->message->tick
                                                                                         : NULL;
    while (tick && line->frames_read < tick->n_frames && !client->news.kind) {
        const Kinemesh__Frame *frame = tick->frames[line->frames_read];
        if (frame->mesh && !line->frame_is_applied &&
            km_pieces_keep(&client->pieces, frame->mesh, &client->news_text) != KM_OK) {
            km_client_closed(client, KM_CLOSE_LOST, client->news_text.message);
        }
        km_member *member = km_cast_instance(&client->cast, frame->instance);
        line->frame_is_applied = member && !member->removed &&
                                 (line->frame_is_applied || apply_frame(client, member, tick->number, frame));
        if (line->frame_is_applied && line->events_read < frame->n_events) {
            report_event(client, member, frame->events[line->events_read++]);
            continue;
        }
        if (line->frame_is_applied) {
            client->news =
                (km_client_news){KM_CLIENT_FRAME, member->handle, tick->number, member->state.seconds};
        }
        line->frames_read++;
        line->events_read = 0;
        line->frame_is_applied = false;
    }
}
