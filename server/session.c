#include "server/session.h"

#include "base/fail.h"
#include "base/memory.h"

#include <math.h>

void km_session_end(km_session *session) {
    while (session->orders) {
        km_letter *order = session->orders;
        session->orders = order->next;
        free(order);
    }
    for (uint32_t i = 0; i < session->slot_count; i++) {
        free(session->instances[i]);
    }
    free(session->instances);
}

static uint64_t due_tick(const km_session *session, const km_order *order) {
    return KM_MAX(km_frame_at_time(order->seconds, session->fps), session->next_tick);
}

void km_session_schedule(km_session *session, km_order *order) {
    uint64_t tick = due_tick(session, order);
    km_letter **place = &session->orders;
    while (*place && due_tick(session, (km_order *)*place) <= tick) {
        place = &(*place)->next;
    }
    order->letter.next = *place;
    *place = &order->letter;
}

static km_status find(const km_session *session, uint32_t number, km_instance **instance, km_error *error) {
    *instance = number < session->slot_count ? session->instances[number] : NULL;
    return *instance ? KM_OK : KM_FAIL(error, KM_ERROR_INVALID, "instance %u has not been spawned", number);
}

static km_status spawn(km_session *session, km_order *order) {
    uint32_t number = 0;
    while (number < session->slot_count && session->instances[number]) {
        number++;
    }
    if (number == KM_MAX_INSTANCES) {
        return KM_FAIL(&order->error, KM_ERROR_LIMIT, "a session holds at most %d characters",
                       KM_MAX_INSTANCES);
    }
    if (number == session->slot_count) {
        session->instances =
            km_reallocate(session->instances, ++session->slot_count, sizeof *session->instances);
    }
    km_instance *instance = session->instances[number] = KM_NEW(km_instance, 1);
    instance->entry = order->entry;
    km_player_start_at(&instance->player, order->entry->character, order->placement);

    float fps = order->entry->info->fps;
    if (fps > session->fps) {
        uint64_t made = session->next_tick; // The last of them keeps its time.
        session->next_tick = made ? (uint64_t)llround((double)(made - 1) * fps / session->fps) + 1 : 0;
        session->fps = fps;
    }
    order->instance = number;
    order->fps = session->fps;
    return KM_OK;
}

// Its commands must not wait for the next character to get its number. They become due, and are refused.
static void cancel_commands(km_session *session, uint32_t instance) {
    km_letter *waiting = session->orders;
    session->orders = NULL;
    while (waiting) {
        km_order *order = (km_order *)waiting;
        waiting = waiting->next;
        if (order->kind == KM_ORDER_COMMAND && order->directives->instance == instance) {
            order->seconds = 0;
            order->directives->status = KM_FAIL(&order->directives->error, KM_ERROR_INVALID,
                                                "instance %u has been removed", instance);
        }
        km_session_schedule(session, order);
    }
}

static km_status direct(km_session *session, km_directive *directive) {
    km_instance *instance;
    KM_TRY(directive->status);
    KM_TRY(find(session, directive->instance, &instance, &directive->error));
    const km_character *character = instance->entry->character;
    KM_TRY(km_player_command(&instance->player, character, &directive->command, &directive->outcome,
                             &directive->error));
    directive->parameter_count = instance->entry->parameter_counts[directive->outcome.motion];
    return KM_OK;
}

static km_status carry_out(km_session *session, km_order *order) {
    for (uint32_t i = 0; i < order->directive_count; i++) {
        order->directives[i].status = direct(session, &order->directives[i]);
    }
    if (order->kind != KM_ORDER_VIEW && order->kind != KM_ORDER_REMOVE) {
        return order->kind == KM_ORDER_SPAWN ? spawn(session, order) : KM_OK;
    }
    km_instance *instance;
    KM_TRY(find(session, order->instance, &instance, &order->error));
    order->entry = instance->entry;
    if (order->kind == KM_ORDER_VIEW) {
        return km_view_check(order->view, order->entry, &order->error);
    }
    free(instance);
    session->instances[order->instance] = NULL;
    cancel_commands(session, order->instance);
    return KM_OK;
}

km_order *km_session_obey(km_session *session) {
    km_order *order = (km_order *)session->orders;
    if (!order || due_tick(session, order) > session->next_tick) {
        return NULL;
    }
    session->orders = order->letter.next;
    order->status = carry_out(session, order);
    order->tick = session->next_tick;
    return order;
}
