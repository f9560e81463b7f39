// A stage: a session and its viewers. A room's has any number; any other has one. It belongs to a worker from
// the first JOIN, and has ended when the last viewer has left. `now` is on the calendar's clock.
#ifndef KM_SERVER_STAGE_H
#define KM_SERVER_STAGE_H

#include "server/session.h"
#include "server/viewer.h"

// What all the stages of one thread work with. Start from {0}.
typedef struct km_bench {
    km_feed_scratch scratch;
    km_letters finished; // For the socket thread.
    _Atomic uint64_t ticks_shown, ticks_without_credit, ticks_late, frames_shown;
} km_bench;

// Start from {0}, with `is_room` set.
typedef struct km_stage {
    bool is_room;
    double opened;
    km_session session;
    km_viewer *viewers;
    struct km_stage_clock *clock; // The worker's own.
} km_stage;

// Takes any letter that goes to a worker. Credit makes a tick at once for a stepped viewer.
void km_stage_take(km_stage *stage, km_letter *letter, double now, km_bench *bench);

// A `late` tick steps the characters and shows nothing.
void km_stage_tick(km_stage *stage, double now, bool late, km_bench *bench);

#endif
