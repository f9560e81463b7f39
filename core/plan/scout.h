// Good walks between two nodes, quickly, for the integer programme to start from.
#ifndef KM_PLAN_SCOUT_H
#define KM_PLAN_SCOUT_H

#include "plan/network.h"

typedef struct km_scouting {
    const km_network *network;
    uint32_t from, to;
    km_aim aim;
    double until;    // As km_clock_seconds() counts. The first two passes are made whatever the time.
    bool *promising; // For each arc: is set if one of the better walks uses it.
} km_scouting;

// `best` holds a walk between the two, and is replaced if a better one is found. Returns a cost that no walk
// is under.
double km_scout(const km_scouting *scouting, km_walk *best);

#endif
