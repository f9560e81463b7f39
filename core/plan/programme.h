// The integer programme, solved by GLPK. Huang et al. (2009, 2015) list every walk and its loops, and solve
// four programmes for each. This is one: a variable counts how often each leg takes each arc, and two more
// pairs are the absolute values. Loops that do not touch their leg's walk are cut off as they turn up.
#ifndef KM_PLAN_PROGRAMME_H
#define KM_PLAN_PROGRAMME_H

#include "plan/network.h"

// From each stop to the next is a leg.
typedef struct km_plan_errand {
    const km_network *network;
    const uint32_t *stops;
    uint32_t leg_count;
    km_aim aim; // Of all legs together.
} km_plan_errand;

#define KM_SAME_COST 1e-5 // Costs that differ by less are taken to be equal.

typedef struct km_effort {
    double until;      // As km_clock_seconds() counts.
    uint32_t branches; // Unlike the clock, this ends a search at the same place on every machine.
    int megabytes;
    double scouting; // Work that is done even if the time is up: see km_allowance.
} km_effort;

typedef enum km_proof {
    KM_PROOF_DONE,       // No better legs can be made of the allowed arcs.
    KM_PROOF_UNFINISHED, // The effort ran out.
    KM_PROOF_FAILED,     // GLPK gave up, as when it runs out of memory.
} km_proof;

km_totals km_legs_total(const km_walk *legs, uint32_t count);

// `legs` hold an answer, and are replaced if a better one is found. `allowed` is [leg][arc], and has theirs;
// NULL allows all. The aim has a weight that is not 0. For any thread.
km_proof km_programme_improve(const km_plan_errand *errand, const bool *allowed, km_effort effort,
                              km_walk *legs);

#endif
