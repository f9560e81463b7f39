#include "server/planners.h"

#include "base/clock.h"
#include "base/fail.h"

#include <pthread.h>
#include <sys/resource.h>
#include <unistd.h>

// On a core that both want, a worker gets nine tenths, which is above the usual limit on load. At the lowest
// priority a plan would take seventy times as long beside any busy process.
enum { NICENESS = 10 };

struct km_planners {
    km_mailbox *outbox;
    uv_mutex_t lock;
    uv_cond_t has_news;
    km_letters jobs; // These two are under the lock.
    bool is_stopping;
    unsigned count;
    uv_thread_t threads[];
};

// NULL when it is time to stop.
static km_server_errand *await_job(km_planners *planners) {
    uv_mutex_lock(&planners->lock);
    while (!planners->jobs.first && !planners->is_stopping) {
        uv_cond_wait(&planners->has_news, &planners->lock);
    }
    km_letter *letter = km_letters_pop(&planners->jobs);
    uv_mutex_unlock(&planners->lock);
    return (km_server_errand *)letter;
}

static void run(void *argument) {
    km_planners *planners = argument;
    // For this thread alone. It does no harm if that is refused.
    setpriority(PRIO_PROCESS, (id_t)gettid(), NICENESS);
    for (km_server_errand *job; (job = await_job(planners));) {
        job->status =
            *job->is_unwanted ? KM_FAIL(&job->error, KM_ERROR_IO, "the connection is ending") : job->run(job);
        km_mailbox_post(planners->outbox, &job->letter);
        km_mailbox_ring(planners->outbox);
    }
}

km_status km_planners_start(unsigned count, km_mailbox *outbox, km_planners **planners, km_error *error) {
    km_planners *made = *planners = km_allocate(1, sizeof *made + count * sizeof *made->threads);
    made->outbox = outbox;
    if (uv_mutex_init(&made->lock) < 0 || uv_cond_init(&made->has_news) < 0) {
        km_out_of_memory(1, sizeof *made);
    }
    for (; made->count < count; made->count++) {
        int result = uv_thread_create(&made->threads[made->count], run, made);
        if (result < 0) {
            return KM_FAIL(error, KM_ERROR_IO, "cannot start a planner's thread: %s", uv_strerror(result));
        }
    }
    return KM_OK;
}

void km_planners_stop(km_planners *planners) {
    if (!planners) {
        return;
    }
    uv_mutex_lock(&planners->lock);
    planners->is_stopping = true;
    uv_cond_broadcast(&planners->has_news);
    uv_mutex_unlock(&planners->lock);
    for (unsigned i = 0; i < planners->count; i++) {
        uv_thread_join(&planners->threads[i]);
    }
    uv_cond_destroy(&planners->has_news);
    uv_mutex_destroy(&planners->lock);
    free(planners);
}

void km_planners_post(km_planners *planners, km_server_errand *errand) {
    uv_mutex_lock(&planners->lock);
    km_letters_push(&planners->jobs, &errand->letter);
    uv_cond_signal(&planners->has_news);
    uv_mutex_unlock(&planners->lock);
}

double km_planners_seconds(const km_planners *planners) {
    double seconds = 0;
    for (unsigned i = 0; i < planners->count; i++) {
        clockid_t clock;
        seconds += pthread_getcpuclockid(planners->threads[i], &clock) == 0 ? km_seconds_on(clock) : 0;
    }
    return seconds;
}
