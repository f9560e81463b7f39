#include "plan/flow.h"

static const double NO_FLOW = 1e-9;

static uint32_t piece_of(uint32_t *pieces, uint32_t node) {
    while (pieces[node] != node) {
        node = pieces[node] = pieces[pieces[node]];
    }
    return node;
}

void km_flow_pieces(const km_network *network, const double *counts, uint32_t *pieces) {
    for (uint32_t n = 0; n < network->node_count; n++) {
        pieces[n] = n;
    }
    for (uint32_t a = 0; a < network->arc_count; a++) {
        if (counts[a] > NO_FLOW) {
            uint32_t from = piece_of(pieces, network->arcs[a].from),
                     to = piece_of(pieces, network->arcs[a].to);
            pieces[KM_MAX(from, to)] = KM_MIN(from, to);
        }
    }
    for (uint32_t n = 0; n < network->node_count; n++) {
        pieces[n] = pieces[pieces[n]];
    }
}

km_walk km_flow_walk(const km_network *network, uint32_t from, double *counts) {
    km_walk open = {0}, walk = {0};
    for (uint32_t node = from;;) {
        uint32_t a = network->first_out[node];
        while (a < network->first_out[node + 1] && counts[a] < 0.5) {
            a++;
        }
        if (a < network->first_out[node + 1]) {
            counts[a]--;
            km_walk_add(&open, network, a);
            node = network->arcs[a].to;
        } else if (km_walk_length(&open) > 0) {
            a = km_walk_arc(&open, km_walk_length(&open) - 1);
            open.arcs.size -= sizeof a;
            km_walk_add(&walk, network, a);
            node = network->arcs[a].from;
        } else {
            break;
        }
    }
    km_walk_free(&open);
    km_walk_reverse(&walk);
    return walk;
}
