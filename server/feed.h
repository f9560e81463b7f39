// A feed: what one client has been sent of one character, so that each Frame builds on the last one it got.
#ifndef KM_SERVER_FEED_H
#define KM_SERVER_FEED_H

#include "codec/coefficients.h"
#include "codec/vertex_encoder.h"
#include "server/instance.h"
#include "server/mesh_parcel.h"
#include "server/view.h"

// Memory that all the feeds of one thread work in.
typedef struct km_feed_scratch {
    km_vertex_workspace *workspace;
    int16_t *points;
    uint8_t *payload;
    uint32_t most_points;
    size_t frame_bound;
    bool holds_pose; // `points` are of the step being shown, so other viewers need not blend it again.
} km_feed_scratch;

// Start from {0}. Makes it large enough for these characters too.
void km_feed_scratch_fit(km_feed_scratch *scratch, const km_catalog *catalog);
void km_feed_scratch_free(km_feed_scratch *scratch);

typedef struct km_feed {
    const km_catalog_entry *entry;
    uint64_t serial; // The instance's.
    bool is_own, is_driven, has_looks;
    km_view wished, asked;      // The second is as near to the first as the character now allows.
    km_vertex_encoder *encoder; // Only while the vertex stream is asked for.

    km_view view; // These four are as last sent.
    uint32_t motion;
    float parameters[KM_MAX_PARAMETERS];
    uint32_t event_count; // Not yet sent.
    km_coefficient_state coefficients;
    km_event events[KM_WIRE_MAX_EVENTS];
    km_pose_mesh mesh; // As last sent. It has no parts if none was.
} km_feed;

km_feed *km_feed_create(const km_catalog_entry *entry, km_view view);
void km_feed_free(km_feed *feed); // Harmless on NULL.

void km_feed_ask(km_feed *feed, km_view view);

// Makes the next Frame one that needs no earlier one.
void km_feed_start_over(km_feed *feed);

// No Frame of the view asked for, or of a lowered one, has more bytes.
size_t km_feed_bound(const km_feed *feed);

// Keeps a step's events for the next Frame. Call it for every step, shown or not.
void km_feed_witness(km_feed *feed, const km_step *step);

// Blends, encodes and packs a Frame, and returns its size. Allocates nothing, unless mocap drives it.
size_t km_feed_pack(km_feed *feed, uint32_t instance, const km_instance *shown, const km_step *step,
                    km_view view, km_feed_scratch *scratch, km_store *store, uint8_t *bytes);

#endif
