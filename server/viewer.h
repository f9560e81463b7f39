// A viewer: the half of a connection that lives on a worker. It has a feed for each of the session's
// characters, and gathers their Frames into one Tick.
#ifndef KM_SERVER_VIEWER_H
#define KM_SERVER_VIEWER_H

#include "server/feed.h"
#include "server/order.h"
#include "server/snapshot.h"
#include "server/throttle.h"

#define KM_SNAPSHOTS_PER_TICK 32
#define KM_SNAPSHOT_FIELD_BOUND (KM_SNAPSHOT_BOUND + 16)

// What a connection was welcomed on. Neither thread changes it afterwards.
typedef struct km_terms {
    const km_catalog *catalog;
    const bool *allowed; // For each of its entries.
    bool stepped;        // Its credit drives the session, instead of the wall clock.
    bool fixed_views, checked, takes_snapshots, takes_meshes, takes_looks;
    uint32_t mesh_store;
    km_view others_view;
    km_notary notary;
} km_terms;

typedef struct km_viewer {
    // Fixed when it is made.
    struct km_connection *connection; // Only the socket thread follows this.
    struct km_stage *stage;           // Only the worker follows this.
    km_terms terms;

    // There is one tick letter, so a viewer never has more than one Tick waiting for its socket.
    km_letter join, tick, leave;
    uint8_t *buffer; // The tick letter's bytes lie in it, and whoever holds the letter owns it.
    size_t buffer_size;

    // The worker's, from `join` until `leave` comes back.
    struct km_viewer *next; // On its stage.
    bool has_credit;        // The worker holds the tick letter.
    bool paused;
    km_throttle throttle;
    uint32_t feed_count;
    km_feed **feeds;   // By instance. In a room they may lag the session until there is credit.
    size_t tick_bound; // The sum of the feeds' bounds.
    size_t frames_size, snapshots_size; // Of the Tick being gathered.
    km_store store;
    uint32_t mesh_turn, next_mesh_turn; // The instance whose mesh comes first, if not all fit in a Tick.
    bool has_driven_feeds;
    bool owes_tick; // For a Roster.

    uint64_t told_serial; // These three are what Rosters have told of the session.
    float told_fps;
    bool told_complete;
    double snapshots_due; // None is due before this.
    uint32_t snapshot_turn;
} km_viewer;

km_viewer *km_viewer_create(struct km_connection *connection, struct km_stage *stage, km_terms terms);
void km_viewer_free(km_viewer *viewer); // Harmless on NULL.

void km_viewer_set_pace(km_viewer *viewer, km_pace pace);

static inline km_feed *km_viewer_feed(const km_viewer *viewer, uint32_t number) {
    return number < viewer->feed_count ? viewer->feeds[number] : NULL;
}

// Whether the feed with that number, if any, is the right one for what the session has there, if anything.
static inline bool km_viewer_is_current(const km_viewer *viewer, uint32_t number,
                                        const km_instance *instance) {
    const km_feed *feed = km_viewer_feed(viewer, number);
    if (!instance || !viewer->terms.allowed[instance->entry - viewer->terms.catalog->entries]) {
        return !feed;
    }
    return feed && feed->serial == instance->serial && feed->is_own == (instance->owner == viewer);
}

// Replaces the feed with that number. With NULL, there is then none.
void km_viewer_watch(km_viewer *viewer, uint32_t number, const km_instance *instance, km_view view);

// For a feed that there is.
void km_viewer_ask(km_viewer *viewer, uint32_t number, km_view view);

// Before a Tick: puts those that mocap drives on the vertex stream, and the others back as they were.
void km_viewer_note_acts(km_viewer *viewer, km_instance *const *instances, uint32_t count);

// With credit: begin a Tick, show each instance's step, add snapshots, and end it. Only the first Tick after
// a change of feeds allocates. Showing gives false if the instance's view leaves this tick out.
void km_viewer_begin_tick(km_viewer *viewer);
bool km_viewer_show(km_viewer *viewer, uint64_t number, uint32_t instance, const km_instance *shown,
                    const km_step *step, km_feed_scratch *scratch);
uint8_t *
km_viewer_snapshot_room(const km_viewer *viewer); // Write a field there, and add to `snapshots_size`.
void km_viewer_end_tick(km_viewer *viewer, uint64_t number);

#endif
