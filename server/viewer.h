// A viewer: the half of a connection that lives on a worker. It has a feed for each of the session's
// characters, and gathers their Frames into one Tick.
#ifndef KM_SERVER_VIEWER_H
#define KM_SERVER_VIEWER_H

#include "server/feed.h"
#include "server/order.h"
#include "server/throttle.h"

typedef struct km_viewer {
    // Fixed when it is made.
    struct km_connection *connection; // Only the socket thread follows this.
    bool stepped;                     // Its credit drives the session, instead of the wall clock.
    bool checked;

    // There is one tick letter, so a viewer never has more than one Tick waiting for its socket.
    km_letter join, tick, leave;
    uint8_t *buffer; // The tick letter's bytes lie in it, and whoever holds the letter owns it.
    size_t buffer_size;

    // The worker's, from `join` until `leave` comes back.
    struct km_running_session *running;
    bool has_credit; // The worker holds the tick letter.
    bool paused;
    km_throttle throttle;
    uint32_t feed_count;
    km_feed **feeds;    // By instance.
    size_t tick_bound;  // The sum of the feeds' bounds.
    size_t frames_size; // Of the Tick being gathered.
} km_viewer;

km_viewer *km_viewer_create(struct km_connection *connection, bool stepped, bool fixed_views, bool checked);
void km_viewer_free(km_viewer *viewer); // Harmless on NULL.

// Follows an order that its session has carried out.
void km_viewer_follow(km_viewer *viewer, const km_order *order);

// With credit: begin a Tick, show each instance's step, and end it. Only the first Tick after an order
// allocates. Showing gives false if the instance's view leaves this tick out.
void km_viewer_begin_tick(km_viewer *viewer);
bool km_viewer_show(km_viewer *viewer, uint64_t number, uint32_t instance, const km_player *player,
                    const km_step *step, km_feed_scratch *scratch);
void km_viewer_end_tick(km_viewer *viewer, uint64_t number);

#endif
