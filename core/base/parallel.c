#include "base/parallel.h"

#include "base/memory.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdbool.h>

enum { MAX_THREADS = 256 };

typedef struct loop {
    void (*task)(void *context, size_t index);
    void *context;
    size_t count;
    atomic_size_t next;
} loop;

static _Thread_local bool inside_loop;

unsigned km_thread_count(void) {
    const char *wish = getenv("KINEMESH_THREADS");
    long count = wish ? strtol(wish, NULL, 10) : 0;
    cpu_set_t cores;
    if (count < 1) {
        count = sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
    }
    return (unsigned)KM_MIN(count, MAX_THREADS);
}

static void *work(void *argument) {
    loop *shared = argument;
    bool nested = inside_loop;
    inside_loop = true;
    for (size_t i = shared->next++; i < shared->count; i = shared->next++) {
        shared->task(shared->context, i);
    }
    inside_loop = nested;
    return NULL;
}

void km_parallel_for(size_t count, void (*task)(void *context, size_t index), void *context) {
    loop shared = {.task = task, .context = context, .count = count};
    size_t wanted = inside_loop ? 1 : km_thread_count();
    pthread_t helpers[MAX_THREADS];
    size_t started = 0;
    // A thread that cannot be started only makes the loop slower.
    while (started + 1 < KM_MIN(wanted, count) &&
           pthread_create(&helpers[started], NULL, work, &shared) == 0) {
        started++;
    }
    work(&shared);
    for (size_t i = 0; i < started; i++) {
        pthread_join(helpers[i], NULL);
    }
}

typedef struct attempt {
    km_status (*task)(void *context, size_t index, km_error *error);
    void *context;
    pthread_mutex_t lock;
    atomic_size_t first_failure;
    km_error error;
} attempt;

static void try_task(void *context, size_t index) {
    attempt *a = context;
    if (index > a->first_failure) {
        return;
    }
    km_error error = {0};
    error.status = a->task(a->context, index, &error);
    if (error.status != KM_OK) {
        pthread_mutex_lock(&a->lock);
        if (index < a->first_failure) {
            a->first_failure = index;
            a->error = error;
        }
        pthread_mutex_unlock(&a->lock);
    }
}

km_status km_parallel_try(size_t count, km_status (*task)(void *context, size_t index, km_error *error),
                          void *context, km_error *error) {
    attempt a = {task, context, PTHREAD_MUTEX_INITIALIZER, SIZE_MAX};
    km_parallel_for(count, try_task, &a);
    if (a.error.status != KM_OK && error) {
        *error = a.error;
    }
    return a.error.status;
}
