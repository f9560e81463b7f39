#include "server/worker.h"

#include "base/clock.h"
#include "base/fail.h"
#include "base/memory.h"
#include "server/stage.h"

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
    _Atomic uint64_t busy_ns;

    // The worker thread's.
    uv_loop_t loop;
    uv_prepare_t bell_ringer;
    // When the oldest letter was posted that the socket thread has not been told of, or 0.
    uint64_t unrung_ns;
    km_bench bench;
    double phase; // Where in its frame period the newest session ticks, from 0 to 1.
};

typedef struct km_stage_clock {
    km_worker *worker;
    km_stage *stage;
    uv_timer_t timer;
    float fps; // 0 until it runs.
    double period_ms;
    double due_ms; // Of the next tick, on the loop's clock.
} km_stage_clock;

static void read_inbox(km_worker *worker);

// Waking the socket thread costs as much as a small tick, so it is woken once for all that is ready: before
// this thread sleeps, or when letters have waited for long enough.
static void send_back(km_worker *worker) {
    for (km_letter *letter; (letter = km_letters_pop(&worker->bench.finished));) {
        km_mailbox_post(worker->outbox, letter);
        worker->unrung_ns = worker->unrung_ns ? worker->unrung_ns : uv_hrtime();
    }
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

static void on_due(uv_timer_t *timer);

static void wait_until_due(km_stage_clock *clock) {
    double slot_ms = clock->period_ms > 4 * SLOT_MS ? SLOT_MS : 1;
    double wait_ms = ceil(clock->due_ms / slot_ms) * slot_ms - (double)uv_now(&clock->worker->loop);
    // With no wait, libuv would run the timer again before it looked at anything else.
    uv_timer_start(&clock->timer, on_due, (uint64_t)fmax(wait_ms, 1), 0);
}

static void on_due(uv_timer_t *timer) {
    km_stage_clock *clock = timer->data;
    km_worker *worker = clock->worker;
    float fps = clock->fps;
    read_inbox(worker);
    uint64_t start_ns = uv_hrtime();
    if (uv_is_closing((uv_handle_t *)timer) || clock->fps != fps) {
        return; // It has ended, or has started anew.
    }
    double lag_ms = (double)uv_now(timer->loop) - clock->due_ms;
    double periods_missed = fmax(floor(lag_ms / clock->period_ms), 0);
    double due = km_calendar_seconds() + 1e-3 * clock->due_ms - 1e-9 * (double)start_ns;
    for (int i = 0; lag_ms <= MOST_LAG_MS && i < periods_missed; i++) {
        km_stage_tick(clock->stage, due + (double)i / fps, true, &worker->bench);
    }
    km_stage_tick(clock->stage, due + periods_missed / fps, false, &worker->bench);
    send_back(worker);
    clock->due_ms += (periods_missed + 1) * clock->period_ms;
    wait_until_due(clock);
    uint64_t now_ns = uv_hrtime();
    worker->busy_ns += now_ns - start_ns;
    if (now_ns - worker->unrung_ns > LONGEST_UNRUNG_NS) {
        ring(worker);
    }
}

// Gives each session its own moment in the frame period, so that work and traffic do not come in bursts.
static void start_clock(km_stage_clock *clock) {
    km_worker *worker = clock->worker;
    worker->phase = fmod(worker->phase + GOLDEN_RATIO, 1);
    clock->fps = clock->stage->session.fps;
    clock->period_ms = 1000.0 / clock->fps;
    double periods_now = (double)uv_now(&worker->loop) / clock->period_ms;
    clock->due_ms = (ceil(periods_now - worker->phase) + worker->phase) * clock->period_ms;
    wait_until_due(clock);
}

static void free_stage(uv_handle_t *timer) {
    km_stage_clock *clock = timer->data;
    free(clock->stage);
    free(clock);
}

static void keep_time(km_worker *worker, km_stage *stage) {
    if (!stage->clock) {
        stage->clock = KM_NEW(km_stage_clock, 1);
        *stage->clock = (km_stage_clock){worker, stage, .timer.data = stage->clock};
        uv_timer_init(&worker->loop, &stage->clock->timer);
    }
    if (!stage->viewers) {
        uv_close((uv_handle_t *)&stage->clock->timer, free_stage);
    } else if (stage->clock->fps != stage->session.fps && !stage->viewers->terms.stepped) {
        start_clock(stage->clock);
    }
}

static void read_inbox(km_worker *worker) {
    km_letters letters = km_mailbox_collect(&worker->inbox);
    for (km_letter *letter; (letter = km_letters_pop(&letters));) {
        km_stage *stage = letter->viewer->stage;
        km_stage_take(stage, letter, km_calendar_seconds(), &worker->bench);
        keep_time(worker, stage);
        send_back(worker);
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
    km_feed_scratch_free(&worker->bench.scratch);
    free(worker);
}

km_status km_worker_start(km_mailbox *outbox, km_worker **worker, km_error *error) {
    km_worker *made = KM_NEW(km_worker, 1);
    int result = uv_loop_init(&made->loop);
    if (result < 0) {
        free(made);
        return KM_FAIL(error, KM_ERROR_IO, "cannot start a worker's event loop: %s", uv_strerror(result));
    }
    made->outbox = outbox;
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
    bool can_wait = letter->kind == KM_LETTER_TICK && !letter->viewer->terms.stepped;
    km_mailbox_post(&worker->inbox, letter);
    if (!can_wait) {
        km_mailbox_ring(&worker->inbox);
    }
}

km_worker_counts km_worker_count(const km_worker *worker) {
    const km_bench *bench = &worker->bench;
    return (km_worker_counts){bench->ticks_shown, bench->ticks_without_credit, bench->ticks_late,
                              bench->frames_shown, 1e-9 * (double)worker->busy_ns};
}
