// How often a leg takes each arc, which is what the integer programme knows of it.
#ifndef KM_PLAN_FLOW_H
#define KM_PLAN_FLOW_H

#include "plan/network.h"

// Numbers the nodes by the piece of the flow that they are in: each gets the lowest node that it is joined
// to.
void km_flow_pieces(const km_network *network, const double *counts, uint32_t *pieces);

// Puts the arcs in an order that can be walked (Hierholzer 1873), using `counts` up. Loops that it never
// touches are left out.
km_walk km_flow_walk(const km_network *network, uint32_t from, double *counts);

#endif
