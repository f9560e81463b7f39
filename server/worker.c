#include "server/worker.h"

#include "base/fail.h"
#include "base/memory.h"
#include "server/session.h"
#include "server/viewer.h"

#include <math.h>
#include <stdatomic.h>

// A session that is further behind than this, as after a suspend, slips its clock instead of catching up.
#define MOST_LAG_MS 1000.0

#define LONGEST_UNRUNG_NS 1000000

// Ticks fall on multiples of this, so that one wake-up serves several sessions.
#define SLOT_MS 2

// Multiples of this, taken modulo 1, are spread evenly however many there are.
#define GOLDEN_RATIO 0.6180339887498949

struct km_worker {
    uv_thread_t thread;
    km_mailbox inbox;
    km_mailbox *outbox;
    atomic_bool stopping;
    _Atomic uint64_t ticks_shown, ticks_without_credit, ticks_late, frames_shown, busy_ns;

    // The worker thread's.
    uv_loop_t loop;
    uv_prepare_t bell_ringer;
    uint64_t
        unrung_ns; // When the oldest letter was posted that the socket thread has not been told of, or 0.
    km_feed_scratch scratch;
    double phase; // Where in its frame period the newest session ticks, from 0 to 1.
};

typedef struct km_running_session {
    km_worker *worker;
    km_session session;
    km_viewer *viewer;
    uv_timer_t timer;
    double period_ms;
    double due_ms; // Of the next tick, on the loop's clock.
} km_running_session;

static void read_inbox(km_worker *worker);

// Waking the socket thread costs as much as a small tick, so it is woken once for all that is ready: before
// this thread sleeps, or when letters have waited for long enough.
static void send_back(km_worker *worker, km_letter *letter) {
    km_mailbox_post(worker->outbox, letter);
    worker->unrung_ns = worker->unrung_ns ? worker->unrung_ns : uv_hrtime();
}

static void ring(km_worker *worker) {
    if (worker->unrung_ns) {
        worker->unrung_ns = 0;
        km_mailbox_ring(worker->outbox);
    }
}

static void before_sleep(uv_prepare_t *handle) {
    ring(handle->data);
}

static void start_clock(km_running_session *running);

static void obey_orders(km_running_session *running) {
    float fps = running->session.fps;
    for (km_order *order; (order = km_session_obey(&running->session));) {
        km_viewer_follow(running->viewer, order);
        send_back(running->worker, &order->letter);
    }
    if (running->session.fps != fps && !running->viewer->stepped) {
        start_clock(running);
    }
}

// A crowd's state is far larger than the cache, so each character's is fetched while the one before it is
// stepped.
static void prefetch(const void *memory, size_t size) {
    for (size_t at = 0; memory && at < size; at += 64) {
        __builtin_prefetch((const char *)memory + at, 1);
    }
}

// Only a step that is sent is blended and encoded, so a skipped one costs next to nothing.
static void step_instances(km_running_session *running, bool shown) {
    km_session *session = &running->session;
    km_viewer *viewer = running->viewer;
    uint64_t frames = 0;
    for (uint32_t i = 0; i < session->slot_count; i++) {
        if (i + 1 < session->slot_count) {
            prefetch(session->instances[i + 1], sizeof(km_instance));
            prefetch(viewer->feeds[i + 1], offsetof(km_feed, coefficients.last[KM_MAX_COMPONENTS / 2]));
        }
        if (session->instances[i]) {
            km_step step;
            km_session_step(session, session->instances[i], &step);
            km_feed_witness(viewer->feeds[i], &step);
            frames += shown && km_viewer_show(viewer, session->next_tick, i, &session->instances[i]->player,
                                              &step, &running->worker->scratch);
        }
    }
    running->worker->frames_shown += frames;
}

static void tick(km_running_session *running, bool late) {
    km_worker *worker = running->worker;
    km_viewer *viewer = running->viewer;
    bool wanted = !viewer->paused, shown = wanted && !late && viewer->has_credit;
    size_t sent = 0;
    if (shown) {
        km_viewer_begin_tick(viewer);
    }
    step_instances(running, shown);
    if (!shown) {
        *(late ? &worker->ticks_late : &worker->ticks_without_credit) += wanted;
    } else if (viewer->frames_size > 0 || viewer->stepped) {
        worker->ticks_shown++;
        km_viewer_end_tick(viewer, running->session.next_tick);
        sent = viewer->tick.size;
        viewer->has_credit = false;
        send_back(worker, &viewer->tick);
    }
    if (wanted) {
        km_throttle_count(&viewer->throttle, running->session.fps, sent, !shown && !late);
    }
    running->session.next_tick++;
    obey_orders(running);
}

static void on_due(uv_timer_t *timer);

static void wait_until_due(km_running_session *running) {
    double slot_ms = running->period_ms > 4 * SLOT_MS ? SLOT_MS : 1;
    double wait_ms = ceil(running->due_ms / slot_ms) * slot_ms - (double)uv_now(&running->worker->loop);
    // With no wait, libuv would run the timer again before it looked at anything else.
    uv_timer_start(&running->timer, on_due, (uint64_t)fmax(wait_ms, 1), 0);
}

static void on_due(uv_timer_t *timer) {
    km_running_session *running = timer->data;
    double period_ms = running->period_ms;
    read_inbox(running->worker);
    uint64_t start_ns = uv_hrtime();
    if (uv_is_closing((uv_handle_t *)timer) || running->period_ms != period_ms) {
        return; // It has ended, or its clock has started anew.
    }
    double lag_ms = (double)uv_now(timer->loop) - running->due_ms;
    double periods_missed = fmax(floor(lag_ms / running->period_ms), 0);
    for (int i = 0; lag_ms <= MOST_LAG_MS && i < periods_missed; i++) {
        tick(running, true);
    }
    tick(running, false);
    running->due_ms += (periods_missed + 1) * running->period_ms;
    wait_until_due(running);
    uint64_t now_ns = uv_hrtime();
    running->worker->busy_ns += now_ns - start_ns;
    if (now_ns - running->worker->unrung_ns > LONGEST_UNRUNG_NS) {
        ring(running->worker);
    }
}

// Gives each session its own moment in the frame period, so that work and traffic do not come in bursts.
static void start_clock(km_running_session *running) {
    km_worker *worker = running->worker;
    worker->phase = fmod(worker->phase + GOLDEN_RATIO, 1);
    running->period_ms = 1000.0 / running->session.fps;
    double periods_now = (double)uv_now(&worker->loop) / running->period_ms;
    running->due_ms = (ceil(periods_now - worker->phase) + worker->phase) * running->period_ms;
    wait_until_due(running);
}

static void start_session(km_worker *worker, km_viewer *viewer) {
    km_running_session *running = viewer->running = KM_NEW(km_running_session, 1);
    running->worker = worker;
    running->viewer = viewer;
    uv_timer_init(&worker->loop, &running->timer);
    running->timer.data = running;
}

static void end_session(uv_handle_t *timer) {
    km_running_session *running = timer->data;
    km_session_end(&running->session);
    send_back(running->worker, &running->viewer->leave);
    free(running);
}

static void read_inbox(km_worker *worker) {
    km_letters letters = km_mailbox_collect(&worker->inbox);
    for (km_letter *letter; (letter = km_letters_pop(&letters));) {
        km_viewer *viewer = letter->viewer;
        switch (letter->kind) {
        case KM_LETTER_JOIN:
            start_session(worker, viewer);
            break;
        case KM_LETTER_ORDER:
            km_session_schedule(&viewer->running->session, (km_order *)letter);
            obey_orders(viewer->running);
            break;
        case KM_LETTER_TICK:
            viewer->has_credit = true;
            if (viewer->stepped) {
                tick(viewer->running, false);
            }
            break;
        case KM_LETTER_LEAVE:
            uv_close((uv_handle_t *)&viewer->running->timer, end_session);
            break;
        default:
            abort();
        }
    }
}

static void on_ring(uv_async_t *bell) {
    km_worker *worker = bell->data;
    read_inbox(worker);
    if (worker->stopping) {
        uv_stop(&worker->loop);
    }
}

static void run(void *argument) {
    km_worker *worker = argument;
    uv_run(&worker->loop, UV_RUN_DEFAULT);
}

static void free_worker(km_worker *worker) {
    km_mailbox_close(&worker->inbox);
    uv_close((uv_handle_t *)&worker->bell_ringer, NULL);
    uv_run(&worker->loop, UV_RUN_DEFAULT);
    uv_loop_close(&worker->loop);
    km_feed_scratch_free(&worker->scratch);
    free(worker);
}

km_status km_worker_start(const km_catalog *catalog, km_mailbox *outbox, km_worker **worker,
                          km_error *error) {
    km_worker *made = KM_NEW(km_worker, 1);
    int result = uv_loop_init(&made->loop);
    if (result < 0) {
        free(made);
        return KM_FAIL(error, KM_ERROR_IO, "cannot start a worker's event loop: %s", uv_strerror(result));
    }
    made->outbox = outbox;
    made->scratch = km_feed_scratch_create(catalog);
    km_mailbox_open(&made->inbox, &made->loop, on_ring, made);
    uv_prepare_init(&made->loop, &made->bell_ringer);
    made->bell_ringer.data = made;
    uv_prepare_start(&made->bell_ringer, before_sleep);
    result = uv_thread_create(&made->thread, run, made);
    if (result < 0) {
        free_worker(made);
        return KM_FAIL(error, KM_ERROR_IO, "cannot start a worker thread: %s", uv_strerror(result));
    }
    *worker = made;
    return KM_OK;
}

void km_worker_stop(km_worker *worker) {
    worker->stopping = true;
    km_mailbox_ring(&worker->inbox);
    uv_thread_join(&worker->thread);
    free_worker(worker);
}

void km_worker_post(km_worker *worker, km_letter *letter) {
    // Credit for a real-time session is of no use before its next tick, which reads the inbox anyway.
    bool can_wait = letter->kind == KM_LETTER_TICK && !letter->viewer->stepped;
    km_mailbox_post(&worker->inbox, letter);
    if (!can_wait) {
        km_mailbox_ring(&worker->inbox);
    }
}

km_worker_counts km_worker_count(const km_worker *worker) {
    return (km_worker_counts){worker->ticks_shown, worker->ticks_without_credit, worker->ticks_late,
                              worker->frames_shown, 1e-9 * (double)worker->busy_ns};
}
