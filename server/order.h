// A client's request on its way to a session, and then its result on the way back.
#ifndef KM_SERVER_ORDER_H
#define KM_SERVER_ORDER_H

#include "base/memory.h"
#include "server/instance.h"
#include "server/mailbox.h"
#include "server/rehearsal.h"
#include "server/view.h"

typedef enum km_order_kind {
    KM_ORDER_SPAWN,
    KM_ORDER_REMOVE,
    KM_ORDER_VIEW,
    KM_ORDER_PACE,
    KM_ORDER_COMMAND,
    KM_ORDER_COMMANDS,
    KM_ORDER_PLAN,
    KM_ORDER_DRIVE,
    KM_ORDER_JOINTS,
    KM_ORDER_LEAVE,
} km_order_kind;

// What a client has said of its Ticks as a whole.
typedef struct km_pace {
    uint32_t budget; // Bytes a second, or 0.
    bool paused;
    bool resync; // Holds once.
} km_pace;

// One command. Its status may be a failure from the start.
typedef struct km_directive {
    uint32_t instance;
    km_command command;
    km_status status;
    km_outcome outcome; // These two if the status is KM_OK.
    uint32_t parameter_count;
    km_error error; // If not.
} km_directive;

// Allocated, with its directives.
typedef struct km_order {
    km_letter letter; // First, so that a KM_LETTER_ORDER can be cast to its order.
    km_order_kind kind;
    uint32_t id;
    double seconds; // On the session's clock; 0 for at once.
    uint64_t tick;  // Afterwards: the one that it acted before.
    km_status status;
    km_error error;                 // Also, after a spawn that is not `resumed`, why not; or empty.
    Kinemesh__CloseCode close_code; // If the failure is one that ends the connection.
    km_buffer snapshots;            // Afterwards: packed fields, to go with the answer.

    uint32_t instance;             // A spawn's comes back here.
    const km_catalog_entry *entry; // To spawn; afterwards, of whatever instance it was for.
    km_instance *newcomer;         // A spawn's, until the session takes it.
    uint64_t identity;
    bool resumed;
    uint32_t most_owned;
    km_view view;
    float fps; // Of the session, after a spawn.
    km_pace pace;
    km_plan_job *job; // With a plan to play.
    km_rehearsal *rehearsal;
    km_buffer skeletons; // Of km_timed_skeleton.
    bool is_last;

    uint32_t directive_count;
    km_directive directives[];
} km_order;

static inline km_order *km_order_create(km_order_kind kind, uint32_t id, size_t directive_count) {
    km_order *order = km_allocate(1, sizeof *order + directive_count * sizeof *order->directives);
    order->letter.kind = KM_LETTER_ORDER;
    order->kind = kind;
    order->id = id;
    order->directive_count = (uint32_t)directive_count;
    return order;
}

static inline void km_order_free(km_order *order) {
    km_instance_free(order->newcomer);
    km_plan_job_free(order->job);
    km_rehearsal_free(order->rehearsal);
    km_buffer_free(&order->skeletons);
    km_buffer_free(&order->snapshots);
    free(order);
}

#endif
