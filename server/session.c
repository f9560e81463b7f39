#include "server/session.h"

#include "base/fail.h"
#include "base/memory.h"

#include <math.h>

void km_session_end(km_session *session) {
    while (session->orders) {
        km_letter *order = session->orders;
        session->orders = order->next;
        km_order_free((km_order *)order);
    }
    for (uint32_t i = 0; i < session->slot_count; i++) {
        km_instance_free(session->instances[i]);
    }
    free(session->instances);
    *session = (km_session){0};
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
    *instance = km_session_instance(session, number);
    return *instance ? KM_OK : KM_FAIL(error, KM_ERROR_INVALID, "instance %u has not been spawned", number);
}

static km_status find_own(const km_session *session, const km_order *order, uint32_t number,
                          km_instance **instance, km_error *error) {
    KM_TRY(find(session, number, instance, error));
    return (*instance)->owner == order->letter.viewer
               ? KM_OK
               : KM_FAIL(error, KM_ERROR_INVALID, "instance %u belongs to another connection", number);
}

// That of the same character, if it is still here, or else the lowest that is free.
static km_status choose_number(const km_session *session, km_order *order) {
    uint32_t owned = 0, gap = session->slot_count, same = KM_MAX_INSTANCES;
    for (uint32_t i = session->slot_count; i-- > 0;) {
        const km_instance *each = session->instances[i];
        owned += each && each->owner == order->letter.viewer;
        gap = each ? gap : i;
        same = each && each->identity == order->identity && each->entry == order->entry ? i : same;
    }
    if (owned >= order->most_owned) {
        order->close_code = KINEMESH__CLOSE_CODE__CLOSE_CODE_TOO_MANY_CHARACTERS;
        return KM_FAIL(&order->error, KM_ERROR_LIMIT, "this connection may own at most %u characters",
                       order->most_owned);
    }
    if (same != KM_MAX_INSTANCES && session->instances[same]->owner == order->letter.viewer) {
        return KM_FAIL(&order->error, KM_ERROR_INVALID, "that snapshot's character is instance %u already",
                       same);
    }
    order->instance = same != KM_MAX_INSTANCES ? same : gap;
    return order->instance < KM_MAX_INSTANCES
               ? KM_OK
               : KM_FAIL(&order->error, KM_ERROR_LIMIT, "the room is full: it holds %d characters",
                         KM_MAX_INSTANCES);
}

static void raise_rate(km_session *session, float fps) {
    if (fps > session->fps) {
        uint64_t made = session->next_tick; // The last of them keeps its time.
        session->next_tick = made ? (uint64_t)llround((double)(made - 1) * fps / session->fps) + 1 : 0;
        session->fps = fps;
    }
}

static km_status spawn(km_session *session, km_order *order, double now) {
    KM_TRY(choose_number(session, order));
    if (order->instance == session->slot_count) {
        session->instances =
            km_reallocate(session->instances, ++session->slot_count, sizeof *session->instances);
        session->instances[order->instance] = NULL;
    }
    raise_rate(session, order->entry->info->fps);
    session->serial++;
    km_instance **instance = &session->instances[order->instance];
    if (!*instance) {
        *instance = order->newcomer;
        order->newcomer = NULL;
        (*instance)->serial = session->serial;
        if (order->resumed) {
            km_instance_catch_up(*instance, now, 1 / session->fps);
        }
    } else if ((*instance)->act) {
        km_act_end((*instance)->act, &(*instance)->player); // As it would be if the room had not kept it.
    }
    (*instance)->owner = order->letter.viewer;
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

static void remove_instance(km_session *session, uint32_t number) {
    km_instance_free(session->instances[number]);
    session->instances[number] = NULL;
    session->serial++;
    cancel_commands(session, number);
}

static km_status direct(km_session *session, const km_order *order, km_directive *directive) {
    km_instance *instance;
    KM_TRY(directive->status);
    KM_TRY(find_own(session, order, directive->instance, &instance, &directive->error));
    const km_character *character = instance->entry->character;
    if (instance->act) {
        km_player trial = instance->player; // A refused command changes nothing.
        KM_TRY(km_player_command(&trial, character, &directive->command, &directive->outcome,
                                 &directive->error));
        km_act_end(instance->act, &instance->player);
    }
    KM_TRY(km_player_command(&instance->player, character, &directive->command, &directive->outcome,
                             &directive->error));
    directive->parameter_count = instance->entry->parameter_counts[directive->outcome.motion];
    return KM_OK;
}

static km_status find_performer(const km_session *session, km_order *order, const km_server_errand *errand,
                                km_instance **instance) {
    KM_TRY(find_own(session, order, order->instance, instance, &order->error));
    return (*instance)->entry == errand->entry
               ? KM_OK
               : KM_FAIL(&order->error, KM_ERROR_INVALID, "the %s is for %s, but instance %u is %s",
                         order->job ? "plan" : "drive", errand->entry->info->name, order->instance,
                         (*instance)->entry->info->name);
}

static km_status follow_plan(km_session *session, km_order *order) {
    km_instance *instance;
    KM_TRY(find_performer(session, order, &order->job->errand, &instance));
    if (instance->act) {
        km_act_end(instance->act, &instance->player);
    }
    km_itinerary itinerary = km_plan_itinerary(instance->entry->character, &order->job->plan, 0);
    km_player_follow(&instance->player, instance->entry->character, &itinerary);
    return KM_OK;
}

static km_status start_drive(km_session *session, km_order *order) {
    km_instance *instance;
    KM_TRY(find_performer(session, order, &order->rehearsal->errand, &instance));
    km_act_succeed(order->rehearsal->act, instance->act, &instance->player);
    instance->act = order->rehearsal->act;
    order->rehearsal->act = NULL;
    session->has_acts = true;
    return KM_OK;
}

static km_status add_joints(const km_session *session, km_order *order) {
    km_instance *instance;
    KM_TRY(find_own(session, order, order->instance, &instance, &order->error));
    if (!instance->act) {
        return KM_FAIL(&order->error, KM_ERROR_INVALID, "instance %u is not being driven. Send a Drive first",
                       order->instance);
    }
    km_cue *cue = km_act_cue(instance->act);
    KM_TRY(km_cue_add(cue, (const km_timed_skeleton *)order->skeletons.bytes,
                      order->skeletons.size / sizeof(km_timed_skeleton), &order->error));
    cue->has_ended = order->is_last;
    return KM_OK;
}

static km_status carry_out(km_session *session, km_order *order, double now) {
    km_instance *instance;
    switch (order->kind) {
    case KM_ORDER_SPAWN:
        return spawn(session, order, now);
    case KM_ORDER_PLAN:
        return follow_plan(session, order);
    case KM_ORDER_DRIVE:
        return start_drive(session, order);
    case KM_ORDER_JOINTS:
        return add_joints(session, order);
    case KM_ORDER_VIEW:
        KM_TRY(find(session, order->instance, &instance, &order->error));
        order->entry = instance->entry;
        return KM_OK;
    case KM_ORDER_REMOVE:
        KM_TRY(find_own(session, order, order->instance, &instance, &order->error));
        remove_instance(session, order->instance);
        return KM_OK;
    default:
        for (uint32_t i = 0; i < order->directive_count; i++) {
            order->directives[i].status = direct(session, order, &order->directives[i]);
        }
        return KM_OK;
    }
}

km_order *km_session_obey(km_session *session, double now) {
    km_order *order = (km_order *)session->orders;
    if (!order || due_tick(session, order) > session->next_tick) {
        return NULL;
    }
    session->orders = order->letter.next;
    order->status = carry_out(session, order, now);
    order->tick = session->next_tick;
    return order;
}

void km_session_disown(km_session *session, const struct km_viewer *owner, double until) {
    for (km_letter **place = &session->orders; *place;) {
        km_letter *order = *place;
        if (order->viewer == owner) {
            *place = order->next;
            km_order_free((km_order *)order);
        } else {
            place = &order->next;
        }
    }
    for (uint32_t i = 0; i < session->slot_count; i++) {
        if (session->instances[i] && session->instances[i]->owner == owner) {
            session->instances[i]->owner = NULL;
            session->instances[i]->waits_until = until;
            session->has_orphans = true;
        }
    }
}

void km_session_sweep(km_session *session, double now) {
    if (!session->has_orphans) {
        return;
    }
    session->has_orphans = false;
    for (uint32_t i = 0; i < session->slot_count; i++) {
        const km_instance *instance = session->instances[i];
        if (instance && !instance->owner && now >= instance->waits_until) {
            remove_instance(session, i);
        } else if (instance && !instance->owner) {
            session->has_orphans = true;
        }
    }
}
