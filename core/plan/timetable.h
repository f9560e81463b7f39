// The best walk to (or from) every node in every whole number of frames, by dynamic programming. Time is
// exact in it. Distance is not a dimension: it has a price, as in Lagrangian relaxation.
#ifndef KM_PLAN_TIMETABLE_H
#define KM_PLAN_TIMETABLE_H

#include "plan/network.h"

// Owns its arrays. Both are [node][frame].
typedef struct km_timetable {
    const km_network *network;
    uint32_t horizon; // Frames are below this.
    size_t stride;
    float *values, *metres; // The cost with the metres' price, and the metres, of the best walk.

    bool is_backward; // These say what it was last filled with.
    uint32_t anchor;
    float price;
    km_aim aim;
} km_timetable;

km_timetable km_timetable_create(const km_network *network, uint32_t least_horizon);
void km_timetable_free(km_timetable *table);

// Forward: walks that leave `anchor` at frame 0. Backward: walks that end at `anchor`, whose cost includes
// that of missing the aim's time.
void km_timetable_fill(km_timetable *table, bool backward, uint32_t anchor, km_aim aim, float price);

// Where a walk passes.
typedef struct km_junction {
    uint32_t node, frame;
    float cost;
} km_junction;

// The best whole walk at the table's price, which has `node` for its other end. The cost includes the price.
km_junction km_timetable_best(const km_timetable *table, uint32_t node);

// Appends the part that lies between the junction and the table's anchor, in the order of walking.
void km_timetable_trace(const km_timetable *table, km_junction junction, km_walk *walk);

// For each node, the frame at which a walk of one table, followed by a walk of the other, meets the aim best.
// With different prices these are walks that change their pace, at every place and moment.
void km_timetables_meet(const km_timetable *forward, const km_timetable *backward, km_junction *junctions);

#endif
