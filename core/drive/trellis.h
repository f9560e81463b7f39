// Retrieval (Huang et al. 2015, 5.2.1): the shortest path over query frames against stills. Rows are added as
// they come and settled in order, so that the work for each is the same however long the take.
#ifndef KM_DRIVE_TRELLIS_H
#define KM_DRIVE_TRELLIS_H

#include "drive/anatomy.h"

// The ways from a still to one that does not follow it, over the surface motion graph's bridges.
typedef struct km_still_link {
    uint32_t from, to;
    float cost;
} km_still_link;

km_buffer km_links_find(const km_anatomy *anatomy);

typedef struct km_trellis km_trellis;

// Both must outlive it. It holds up to `most_rows` that are not settled.
km_trellis *km_trellis_create(const km_anatomy *anatomy, const km_buffer *links, uint32_t most_rows);
void km_trellis_free(km_trellis *trellis);

void km_trellis_add(km_trellis *trellis, const km_posture *query);

typedef struct km_still_match {
    uint32_t still;
    bool is_linked; // The way to it was not along its take.
} km_still_match;

// Decides the oldest `count` rows, by the best path so far, and drops the paths that disagree. Returns that
// path's whole cost.
double km_trellis_settle(km_trellis *trellis, uint32_t count, km_still_match *matches);

// What a path pays, for tests and for those who would tune it. A way along a take of over KM_LONGEST_STEP
// stills is a leap.
enum { KM_LONGEST_STEP = 2 };
extern const float km_step_costs[KM_LONGEST_STEP + 1], km_leap_cost;
float km_match_cost(const km_anatomy *anatomy, const km_posture *query, uint32_t still);

#endif
