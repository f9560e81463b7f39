// A viewer: the half of a connection that lives on a worker. It remembers what that client has been sent, so
// that each Tick builds on the last one it got, however many it missed in between.
#ifndef KM_SERVER_VIEWER_H
#define KM_SERVER_VIEWER_H

#include "codec/vertex_encoder.h"
#include "proto/wire.h"
#include "server/catalog.h"
#include "server/mailbox.h"

// Memory that all the viewers of one thread work in.
typedef struct km_viewer_scratch {
    km_vertex_workspace *workspace;
    int16_t *points;
    uint8_t *vertices;
} km_viewer_scratch;

km_viewer_scratch km_viewer_scratch_create(const km_catalog *catalog);
void km_viewer_scratch_free(km_viewer_scratch *scratch);

typedef struct km_viewer {
    // Fixed when it is made.
    struct km_connection *connection; // Only the socket thread follows this.
    const km_catalog_entry *entry;
    bool stepped; // Its credit drives the session, instead of the wall clock.

    // There is one tick letter, so a viewer never has more than one Tick waiting for its socket.
    km_letter join, tick, leave;

    // The worker's, from `join` until `leave` comes back.
    struct km_running_session *running;
    bool has_credit; // The worker holds the tick letter.
    km_vertex_encoder *encoder;
    uint32_t motion; // As last sent.
    float parameters[KM_MAX_PARAMETERS];
    uint32_t event_count; // Not yet sent.
    km_event events[KM_WIRE_MAX_EVENTS];
} km_viewer;

km_viewer *km_viewer_create(struct km_connection *connection, const km_catalog_entry *entry, bool stepped);
void km_viewer_free(km_viewer *viewer); // Harmless on NULL.

// Keeps a step's events for the next Tick. Call it for every step, shown or not.
void km_viewer_witness(km_viewer *viewer, const km_step *step);

// Blends and encodes a step, and packs the Tick into the tick letter. Allocates nothing.
void km_viewer_show(km_viewer *viewer, uint64_t number, const km_step *step, km_viewer_scratch *scratch);

#endif
