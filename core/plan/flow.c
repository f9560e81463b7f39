#include "plan/flow.h"

#include "base/sets.h"

static const double NO_FLOW = 1e-9;

void km_flow_pieces(const km_network *network, const double *counts, uint32_t *pieces) {
    km_sets_start(pieces, network->node_count);
    for (uint32_t a = 0; a < network->arc_count; a++) {
        if (counts[a] > NO_FLOW) {
            km_sets_join(pieces, network->arcs[a].from, network->arcs[a].to);
        }
    }
    km_sets_settle(pieces, network->node_count);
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
