#include "server/stage.h"

#include "base/fail.h"
#include "server/handout.h"
#include "server/roster.h"

// How long a room waits for an owner to come back, and a new room for those who are moving to it. It covers a
// client's first five tries.
#define RETURN_SECONDS 3

static void follow_spawn(km_stage *stage, km_order *order, km_bench *bench) {
    km_viewer *viewer = order->letter.viewer;
    km_roster *roster = km_roster_vacate(viewer, &stage->session, order->instance);
    if (roster) {
        km_letters_push(&bench->finished, &roster->letter);
    }
    km_viewer_watch(viewer, order->instance, stage->session.instances[order->instance], order->view);
}

// The number may have gone to a character that the viewer has not been told of, or may not see.
static km_status follow_view(const km_stage *stage, km_order *order) {
    km_viewer *viewer = order->letter.viewer;
    if (!km_viewer_feed(viewer, order->instance) ||
        !km_viewer_is_current(viewer, order->instance, stage->session.instances[order->instance])) {
        return KM_FAIL(&order->error, KM_ERROR_INVALID, "instance %u has not been spawned", order->instance);
    }
    KM_TRY(km_view_check(order->view, order->entry, &order->error));
    km_viewer_ask(viewer, order->instance, order->view);
    return KM_OK;
}

static void follow(km_stage *stage, km_order *order, km_bench *bench) {
    if (order->kind == KM_ORDER_SPAWN) {
        follow_spawn(stage, order, bench);
    } else if (order->kind == KM_ORDER_REMOVE) {
        km_viewer_watch(order->letter.viewer, order->instance, NULL, (km_view){0});
    } else if (order->kind == KM_ORDER_VIEW) {
        order->status = follow_view(stage, order);
    } else if (order->kind == KM_ORDER_PACE) {
        km_viewer_set_pace(order->letter.viewer, order->pace);
    }
}

static void obey_orders(km_stage *stage, double now, km_bench *bench) {
    for (km_order *order; (order = km_session_obey(&stage->session, now));) {
        if (order->status == KM_OK) {
            follow(stage, order, bench);
        }
        km_hand_out_with_order(order->letter.viewer, &stage->session, order, now);
        km_letters_push(&bench->finished, &order->letter);
    }
}

static void begin_tick(km_stage *stage, km_viewer *viewer, double now, km_bench *bench) {
    km_roster *roster = stage->is_room
                            ? km_roster_review(viewer, &stage->session, now >= stage->opened + RETURN_SECONDS)
                            : NULL;
    if (roster) {
        km_letters_push(&bench->finished, &roster->letter);
    }
    viewer->owes_tick = roster;
    if (stage->session.has_acts || viewer->has_driven_feeds) {
        km_viewer_note_acts(viewer, stage->session.instances, stage->session.slot_count);
    }
    km_viewer_begin_tick(viewer);
}

// A crowd's state is far larger than the cache, so each character's is fetched while the one before it is
// stepped.
static void prefetch(const void *memory, size_t size) {
    for (size_t at = 0; memory && at < size; at += 64) {
        __builtin_prefetch((const char *)memory + at, 1);
    }
}

// Only a step that is sent is blended and encoded, so a skipped one costs next to nothing.
static void step_instances(km_stage *stage, double now, bool late, km_bench *bench) {
    km_session *session = &stage->session;
    uint64_t frames = 0;
    session->has_acts = false;
    for (uint32_t i = 0; i < session->slot_count; i++) {
        prefetch(km_session_instance(session, i + 1), offsetof(km_instance, identity));
        prefetch(stage->viewers ? km_viewer_feed(stage->viewers, i + 1) : NULL,
                 offsetof(km_feed, coefficients.last[KM_MAX_COMPONENTS / 2]));
        km_instance *instance = session->instances[i];
        if (!instance) {
            continue;
        }
        km_step step;
        km_instance_step(instance, now, 1 / session->fps, &step);
        session->has_acts |= instance->act != NULL;
        bench->scratch.holds_pose = false;
        for (km_viewer *viewer = stage->viewers; viewer; viewer = viewer->next) {
            km_feed *feed = km_viewer_feed(viewer, i);
            if (feed && feed->serial == instance->serial) {
                km_feed_witness(feed, &step);
                frames += viewer->has_credit && !viewer->paused && !late &&
                          km_viewer_show(viewer, session->next_tick, i, instance, &step, &bench->scratch);
            }
        }
    }
    bench->frames_shown += frames;
}

// Returns the number of bytes that go out.
static size_t end_tick(km_stage *stage, km_viewer *viewer, double now, km_bench *bench) {
    km_hand_out_with_tick(viewer, &stage->session, now);
    if (viewer->frames_size + viewer->snapshots_size == 0 && !viewer->terms.stepped && !viewer->owes_tick) {
        return 0;
    }
    bench->ticks_shown++;
    km_viewer_end_tick(viewer, stage->session.next_tick);
    viewer->has_credit = false;
    km_letters_push(&bench->finished, &viewer->tick);
    return viewer->tick.size;
}

void km_stage_tick(km_stage *stage, double now, bool late, km_bench *bench) {
    km_session_sweep(&stage->session, now);
    for (km_viewer *viewer = stage->viewers; viewer && !late; viewer = viewer->next) {
        if (viewer->has_credit) {
            begin_tick(stage, viewer, now, bench);
        }
    }
    step_instances(stage, now, late, bench);
    for (km_viewer *viewer = stage->viewers; viewer; viewer = viewer->next) {
        bool is_shown = viewer->has_credit && !late;
        size_t sent = is_shown ? end_tick(stage, viewer, now, bench) : 0;
        if (!viewer->paused && !is_shown) {
            ++*(late ? &bench->ticks_late : &bench->ticks_without_credit);
        }
        if (!viewer->paused) {
            km_throttle_count(&viewer->throttle, stage->session.fps, sent, !is_shown && !late);
        }
    }
    stage->session.next_tick++;
    obey_orders(stage, now, bench);
}

// A room's clock runs before anything has been spawned, so that those who come early can be told so.
static void admit(km_stage *stage, km_viewer *viewer, double now, km_bench *bench) {
    if (!stage->viewers) {
        stage->opened = now;
        stage->session.fps = stage->is_room ? viewer->terms.catalog->least_fps : 0;
        km_feed_scratch_fit(&bench->scratch, viewer->terms.catalog);
    }
    viewer->next = stage->viewers;
    stage->viewers = viewer;
}

static void let_go(km_stage *stage, km_viewer *viewer, double now, km_bench *bench) {
    km_viewer **place = &stage->viewers;
    while (*place != viewer) {
        place = &(*place)->next;
    }
    *place = viewer->next;
    if (stage->viewers) {
        km_session_disown(&stage->session, viewer, viewer->terms.takes_snapshots ? now + RETURN_SECONDS : 0);
    } else {
        km_session_end(&stage->session);
    }
    km_letters_push(&bench->finished, &viewer->leave);
}

void km_stage_take(km_stage *stage, km_letter *letter, double now, km_bench *bench) {
    switch (letter->kind) {
    case KM_LETTER_JOIN:
        admit(stage, letter->viewer, now, bench);
        break;
    case KM_LETTER_ORDER:
        km_session_schedule(&stage->session, (km_order *)letter);
        obey_orders(stage, now, bench);
        break;
    case KM_LETTER_TICK:
        letter->viewer->has_credit = true;
        if (letter->viewer->terms.stepped) {
            km_stage_tick(stage, now, false, bench);
        }
        break;
    case KM_LETTER_LEAVE:
        let_go(stage, letter->viewer, now, bench);
        break;
    default:
        abort();
    }
}
