// A session: a clock, its character, and the commands that wait for their time. It knows nothing of who
// watches it, of threads or of the wall clock.
#ifndef KM_SERVER_SESSION_H
#define KM_SERVER_SESSION_H

#include "server/mailbox.h"

#include <kinemesh/player.h>

// A command on its way to a session, and then its result on the way back.
typedef struct km_order {
    km_letter letter; // First, so that a KM_LETTER_ORDER can be cast to its order.
    uint32_t id;
    uint64_t tick; // The one it is to act before; afterwards, the one it did act before.
    km_command command;

    km_status status;
    km_outcome outcome; // If the status is KM_OK.
    km_error error;     // If not.
} km_order;

typedef struct km_session {
    const km_character *character;
    km_player player;
    uint64_t next_tick;
    km_letter *orders; // By tick, and then by arrival.
} km_session;

void km_session_start(km_session *session, const km_character *character);

// Frees the orders that still wait.
void km_session_end(km_session *session);

// Takes over an allocated order.
void km_session_schedule(km_session *session, km_order *order);

// Carries out one order that is due before the next tick and hands it back, or returns NULL if none is due.
km_order *km_session_obey(km_session *session);

// Makes the next tick and returns its number. Obey all that is due first.
uint64_t km_session_step(km_session *session, km_step *step);

#endif
