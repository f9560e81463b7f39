// How the socket thread and the workers talk. Whoever holds a letter owns it and what it is part of, so
// nothing else needs a lock; and letters from one thread arrive in the order they were posted.
#ifndef KM_SERVER_MAILBOX_H
#define KM_SERVER_MAILBOX_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <uv.h>

typedef enum km_letter_kind {
    KM_LETTER_JOIN,      // To a worker: add this viewer to its stage.
    KM_LETTER_ORDER,     // A km_order. Goes to the worker with a request, and comes back with the result.
    KM_LETTER_TICK,      // Goes to the worker empty, as credit for one Tick, and comes back holding it.
    KM_LETTER_LEAVE,     // Comes back when the worker has let go of the viewer; nothing follows it.
    KM_LETTER_ROSTER,    // From a worker: a km_roster.
    KM_LETTER_PLAN,      // A km_plan_job. Goes to a planner, and comes back with the result.
    KM_LETTER_REHEARSAL, // A km_rehearsal. So does this.
    KM_LETTER_ANSWER,    // Stays on the socket thread: a message that settles one of the client's requests.
    KM_LETTER_MESSAGE,   // Stays on the socket thread: any other message.
    KM_LETTER_LOAN,      // Stays on the socket thread: a message whose letter and bytes are someone else's.
} km_letter_kind;

typedef struct km_letter {
    struct km_letter *next;
    km_letter_kind kind;
    struct km_viewer *viewer;
    uint8_t *bytes; // A packed ServerMessage, if it holds one.
    size_t size;
} km_letter;

// First in, first out, for one thread. Start from {0}.
typedef struct km_letters {
    km_letter *first, *last;
} km_letters;

void km_letters_push(km_letters *letters, km_letter *letter);
km_letter *km_letters_pop(km_letters *letters); // NULL if there is none.

typedef struct km_mailbox {
    uv_async_t bell;
    uv_mutex_t lock;
    km_letters letters;
} km_mailbox;

// `on_ring` runs on `loop`, once for any number of rings, with `context` as the handle's data.
void km_mailbox_open(km_mailbox *mailbox, uv_loop_t *loop, uv_async_cb on_ring, void *context);

// Call when no other thread uses the mailbox any more. Its loop must then run once.
void km_mailbox_close(km_mailbox *mailbox);

// For any thread. Posting does not wake the owner: ring as well, unless the letter can wait.
void km_mailbox_post(km_mailbox *mailbox, km_letter *letter);
void km_mailbox_ring(km_mailbox *mailbox);

// Takes all the letters.
km_letters km_mailbox_collect(km_mailbox *mailbox);

#endif
