// Good walks between two nodes, quickly, for the integer programme to start from.
#ifndef KM_PLAN_SCOUT_H
#define KM_PLAN_SCOUT_H

#include "plan/network.h"

// Scouting goes on while there is either time or work left. The first two passes are made whatever is left.
typedef struct km_allowance {
    double until; // As km_clock_seconds() counts.
    double work;  // Arcs times frames, over all passes. Is counted down.
} km_allowance;

typedef struct km_scouting {
    const km_network *network;
    uint32_t from, to;
    km_aim aim;
    km_allowance *allowance;
    bool *promising; // For each arc: is set if one of the better walks uses it.
} km_scouting;

bool km_allowance_is_spent(const km_allowance *allowance);

// `best` holds a walk between the two, and is replaced if a better one is found. Returns a cost that no walk
// is under.
double km_scout(const km_scouting *scouting, km_walk *best);

#endif
