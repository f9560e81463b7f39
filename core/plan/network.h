// What the planner searches: a directed graph whose arcs take frames, cover metres and have a cost. It knows
// nothing of meshes.
#ifndef KM_PLAN_NETWORK_H
#define KM_PLAN_NETWORK_H

#include "base/memory.h"

#include <stdbool.h>

typedef struct km_arc {
    uint32_t from, to;
    uint32_t frames;    // At least 1.
    float metres, cost; // Not negative.
    uint32_t label;     // The maker's.
} km_arc;

// Owns its arrays. The arcs are in order of `from`.
typedef struct km_network {
    uint32_t node_count, arc_count;
    km_arc *arcs;
    uint32_t *first_out;           // Node n's are arcs[first_out[n] .. first_out[n + 1]).
    uint32_t *first_in, *incoming; // The same, through a list of arcs' numbers.
} km_network;

km_network km_network_create(uint32_t node_count, const km_arc *arcs, uint32_t arc_count);
void km_network_free(km_network *network);

typedef struct km_totals {
    double frames, metres, cost;
} km_totals;

// Arcs that follow each other. Start from {0}.
typedef struct km_walk {
    km_buffer arcs; // Their numbers, as uint32_t.
    km_totals totals;
} km_walk;

static inline uint32_t km_walk_length(const km_walk *walk) {
    return (uint32_t)(walk->arcs.size / sizeof(uint32_t));
}

static inline uint32_t km_walk_arc(const km_walk *walk, uint32_t index) {
    return ((const uint32_t *)walk->arcs.bytes)[index];
}

void km_walk_add(km_walk *walk, const km_network *network, uint32_t arc);
void km_walk_extend(km_walk *walk, const km_network *network, const km_walk *more);
void km_walk_reverse(km_walk *walk);
void km_walk_free(km_walk *walk);

km_totals km_totals_add(km_totals a, km_totals b, double share);

// The soft constraints: what each frame and each metre off its target costs. A weight of 0 leaves one free.
typedef struct km_aim {
    double frames, frame_weight;
    double metres, metre_weight;
} km_aim;

// Equation 7 of Huang et al. 2015.
double km_aim_cost(km_aim aim, km_totals totals);

// For what is left when `done` has been.
km_aim km_aim_less(km_aim aim, km_totals done);

// The walk with the least cost, if frames and metres cost the aim's weights too (Dijkstra). False if there is
// none.
bool km_network_cheapest(const km_network *network, uint32_t from, uint32_t to, km_aim prices, km_walk *walk);

#endif
