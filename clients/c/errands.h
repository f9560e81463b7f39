// Requests that go out in the order that they were made, and queues of them.
#ifndef KM_CLIENTS_ERRANDS_H
#define KM_CLIENTS_ERRANDS_H

#include <kinemesh/player.h>

typedef enum km_errand_kind {
    KM_ERRAND_COMMAND,
    KM_ERRAND_PING,
    KM_ERRAND_ADVANCE,
    KM_ERRAND_PLAN,
    KM_ERRAND_TAKES,
    KM_ERRAND_DRIVE,
    KM_ERRAND_JOINTS
} km_errand_kind;

typedef struct km_errand {
    struct km_errand *next;
    km_errand_kind kind;
    uint32_t handle, tag;
    double seconds;
    uint64_t until;
    km_command command;
    char model[KM_NAME_SIZE];     // For a plan or takes.
    struct km_plan_query *query;  // A plan's. It is in the errand's own block.
    struct km_drive_query *mocap; // A drive's, or joints'. So is this.

    uint64_t serial;     // Its place among all that were made.
    double due;          // When it was meant to act, on the client's clock.
    uint32_t epoch;      // Whose clock `seconds` is on; 0 until a session has one.
    bool is_answered;    // It is kept only until a snapshot holds its effect.
    const char *refusal; // Why it was dropped.
} km_errand;

typedef struct km_errands {
    km_errand *first, *last;
    uint32_t count;
} km_errands;

// Whether the application is owed news of what became of it.
static inline bool km_errand_is_request(const km_errand *errand) {
    return errand->kind != KM_ERRAND_PING && errand->kind != KM_ERRAND_ADVANCE;
}

void km_errands_push(km_errands *errands, km_errand *errand);

// Puts one back where its serial belongs.
void km_errands_restore(km_errands *errands, km_errand *errand);

// NULL if there is none.
km_errand *km_errands_pop(km_errands *errands);

void km_errands_clear(km_errands *errands);

#endif
