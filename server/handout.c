#include "server/handout.h"

#include <math.h>

static const double USUAL_GAP_SECONDS = 5; // Costs the basis stream 4%.
static const double STEERED_GAP_SECONDS = 0.25;
static const double GAPS_PER_LIFETIME = 3;

// Writes it as a field of a ServerMessage, and returns the size.
static size_t write_field(const km_viewer *viewer, uint32_t number, km_instance *instance, double now,
                          uint8_t *bytes) {
    uint8_t data[KM_SNAPSHOT_BOUND];
    Kinemesh__Snapshot snapshot = KINEMESH__SNAPSHOT__INIT;
    snapshot.instance = number;
    snapshot.data = (ProtobufCBinaryData){km_snapshot_write(&viewer->terms.notary, instance, data), data};
    Kinemesh__ServerMessage message = KINEMESH__SERVER_MESSAGE__INIT;
    message.n_snapshots = 1;
    message.snapshots = (Kinemesh__Snapshot *[]){&snapshot};
    instance->snapshot_made = now;
    instance->snapshot_is_stale = !instance->is_on_beat; // It does not tell when the first tick will be.
    return kinemesh__server_message__pack(&message, bytes);
}

static void add_to_order(const km_viewer *viewer, uint32_t number, km_instance *instance, double now,
                         km_order *order) {
    uint8_t field[KM_SNAPSHOT_FIELD_BOUND];
    km_buffer_append(&order->snapshots, field, write_field(viewer, number, instance, now, field));
}

// A paused viewer gets only as many as keep it from being left with an expired one.
static double due_time(const km_viewer *viewer, const km_instance *instance) {
    double longest = viewer->terms.notary.lifetime / GAPS_PER_LIFETIME;
    return instance->snapshot_made + (instance->snapshot_is_stale ? STEERED_GAP_SECONDS
                                      : viewer->paused            ? longest
                                                                  : fmin(longest, USUAL_GAP_SECONDS));
}

// A stick or a slider sends these at every picture, and each outdates the last.
static bool is_continual(km_command_kind kind) {
    return kind == KM_COMMAND_HEAD || kind == KM_COMMAND_SET || kind == KM_COMMAND_REACH;
}

static km_instance *own_instance(const km_viewer *viewer, const km_session *session, uint32_t number) {
    km_instance *instance = km_session_instance(session, number);
    return instance && instance->owner == viewer ? instance : NULL;
}

void km_hand_out_with_order(km_viewer *viewer, const km_session *session, km_order *order, double now) {
    if (!viewer->terms.takes_snapshots || order->status != KM_OK) {
        return;
    }
    viewer->snapshots_due = 0;
    if (order->kind == KM_ORDER_SPAWN || order->kind == KM_ORDER_PLAN) {
        add_to_order(viewer, order->instance, session->instances[order->instance], now, order);
    }
    for (uint32_t i = 0; order->kind == KM_ORDER_LEAVE && i < session->slot_count; i++) {
        if (own_instance(viewer, session, i)) {
            add_to_order(viewer, i, session->instances[i], now, order);
        }
    }
    for (const km_directive *d = order->directives; d != order->directives + order->directive_count; d++) {
        if (d->status == KM_OK) {
            km_instance *instance = session->instances[d->instance];
            instance->snapshot_is_stale = true;
            if (!is_continual(d->command.kind) || now >= due_time(viewer, instance)) {
                add_to_order(viewer, d->instance, instance, now, order);
            }
        }
    }
}

void km_hand_out_with_tick(km_viewer *viewer, const km_session *session, double now) {
    if (!viewer->terms.takes_snapshots || (now < viewer->snapshots_due && !session->has_acts)) {
        return;
    }
    viewer->snapshots_due = INFINITY;
    for (uint32_t i = 0, count = 0, first = viewer->snapshot_turn; i < session->slot_count; i++) {
        uint32_t number = (first + i) % session->slot_count;
        km_instance *instance = own_instance(viewer, session, number);
        if (!instance) {
            continue;
        }
        if (now >= due_time(viewer, instance) && count++ < KM_SNAPSHOTS_PER_TICK) {
            viewer->snapshots_size +=
                write_field(viewer, number, instance, now, km_viewer_snapshot_room(viewer));
            viewer->snapshot_turn = number + 1;
        }
        viewer->snapshots_due = fmin(viewer->snapshots_due, due_time(viewer, instance));
    }
}
