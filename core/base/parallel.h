// Loops that use every core, for offline work.
#ifndef KM_BASE_PARALLEL_H
#define KM_BASE_PARALLEL_H

#include <kinemesh/error.h>

#include <stddef.h>

// The cores that this process may run on, or KINEMESH_THREADS if that is set. At least 1.
unsigned km_thread_count(void);

// Calls task(context, i) once for each i below `count`, in any order, and returns when all have ended.
// Results do not depend on the thread count as long as each call writes only its own output.
// A loop inside a task runs on that task's thread.
void km_parallel_for(size_t count, void (*task)(void *context, size_t index), void *context);

// The same for tasks that can fail. Gives the failure with the lowest index, and skips the tasks after it
// that have not begun.
km_status km_parallel_try(size_t count, km_status (*task)(void *context, size_t index, km_error *error),
                          void *context, km_error *error);

#endif
