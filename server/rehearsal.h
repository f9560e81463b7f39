// Getting a drive ready, which takes too long for a tick or for the socket thread: learning the character,
// reading the take, and sizing up the performer.
#ifndef KM_SERVER_REHEARSAL_H
#define KM_SERVER_REHEARSAL_H

#include "drive/act.h"
#include "server/planners.h"

enum { KM_MOST_WARNINGS = 4 };

// Allocated. Owns its buffers, and its act until an instance takes that.
typedef struct km_rehearsal {
    km_server_errand errand; // First.
    km_buffer file;          // The take, with its joints' aliases as strings end to end;
    km_buffer aliases;
    bool mends;
    km_buffer samples; // or else some km_skeletons of a live performer.
    float lookahead;

    km_act *act;
    uint32_t frame_count;
    uint32_t warning_count;
    km_error warnings[KM_MOST_WARNINGS];
} km_rehearsal;

// An errand's `run`.
km_status km_rehearse(km_server_errand *errand);

void km_rehearsal_free(km_rehearsal *rehearsal); // Harmless on NULL.

#endif
