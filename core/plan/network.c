#include "plan/network.h"

#include <math.h>

// A counting sort: `order` gets the arcs' numbers by one of their ends. Returns where each node's begin.
static uint32_t *sort_by_end(uint32_t node_count, const km_arc *arcs, uint32_t arc_count, bool by_start,
                             uint32_t *order) {
    uint32_t *first = KM_NEW(uint32_t, (size_t)node_count + 2);
    for (uint32_t a = 0; a < arc_count; a++) {
        first[(by_start ? arcs[a].from : arcs[a].to) + 2]++;
    }
    for (uint32_t n = 0; n < node_count; n++) {
        first[n + 2] += first[n + 1];
    }
    for (uint32_t a = 0; a < arc_count; a++) {
        order[first[(by_start ? arcs[a].from : arcs[a].to) + 1]++] = a;
    }
    return first;
}

km_network km_network_create(uint32_t node_count, const km_arc *arcs, uint32_t arc_count) {
    km_network network = {node_count, arc_count, KM_NEW(km_arc, arc_count),
                          .incoming = KM_NEW(uint32_t, arc_count)};
    network.first_out = sort_by_end(node_count, arcs, arc_count, true, network.incoming);
    for (uint32_t a = 0; a < arc_count; a++) {
        network.arcs[a] = arcs[network.incoming[a]];
    }
    network.first_in = sort_by_end(node_count, network.arcs, arc_count, false, network.incoming);
    return network;
}

void km_network_free(km_network *network) {
    free(network->arcs);
    free(network->first_out);
    free(network->first_in);
    free(network->incoming);
    *network = (km_network){0};
}

km_totals km_totals_add(km_totals a, km_totals b, double share) {
    return (km_totals){a.frames + share * b.frames, a.metres + share * b.metres, a.cost + share * b.cost};
}

void km_walk_add(km_walk *walk, const km_network *network, uint32_t arc) {
    const km_arc *taken = &network->arcs[arc];
    km_buffer_append(&walk->arcs, &arc, sizeof arc);
    walk->totals = km_totals_add(walk->totals, (km_totals){taken->frames, taken->metres, taken->cost}, 1);
}

void km_walk_extend(km_walk *walk, const km_network *network, const km_walk *more) {
    for (uint32_t i = 0; i < km_walk_length(more); i++) {
        km_walk_add(walk, network, km_walk_arc(more, i));
    }
}

void km_walk_reverse(km_walk *walk) {
    uint32_t *arcs = (uint32_t *)walk->arcs.bytes, length = km_walk_length(walk);
    for (uint32_t i = 0; i < length / 2; i++) {
        uint32_t arc = arcs[i];
        arcs[i] = arcs[length - 1 - i];
        arcs[length - 1 - i] = arc;
    }
}

void km_walk_free(km_walk *walk) {
    km_buffer_free(&walk->arcs);
    walk->totals = (km_totals){0};
}

double km_aim_cost(km_aim aim, km_totals totals) {
    return totals.cost + aim.metre_weight * fabs(totals.metres - aim.metres) +
           aim.frame_weight * fabs(totals.frames - aim.frames);
}

km_aim km_aim_less(km_aim aim, km_totals done) {
    aim.frames -= done.frames;
    aim.metres -= done.metres;
    return aim;
}

typedef struct lead {
    double cost;
    uint32_t node;
} lead;

static void push(lead *heap, size_t *count, lead added) {
    size_t at = (*count)++;
    for (; at > 0 && heap[(at - 1) / 2].cost > added.cost; at = (at - 1) / 2) {
        heap[at] = heap[(at - 1) / 2];
    }
    heap[at] = added;
}

static lead pop(lead *heap, size_t *count) {
    lead top = heap[0], last = heap[--*count];
    size_t at = 0;
    for (size_t child = 1; child < *count; at = child, child = 2 * at + 1) {
        child += child + 1 < *count && heap[child + 1].cost < heap[child].cost;
        if (heap[child].cost >= last.cost) {
            break;
        }
        heap[at] = heap[child];
    }
    heap[at] = last;
    return top;
}

bool km_network_cheapest(const km_network *network, uint32_t from, uint32_t to, km_aim prices,
                         km_walk *walk) {
    double *costs = KM_NEW(double, network->node_count);
    uint32_t *last_arcs = KM_NEW(uint32_t, network->node_count);
    lead *heap = KM_NEW(lead, (size_t)network->arc_count + 1);
    size_t count = 0;
    for (uint32_t n = 0; n < network->node_count; n++) {
        costs[n] = n == from ? 0 : INFINITY;
    }
    for (push(heap, &count, (lead){0, from}); count > 0 && heap->node != to;) {
        lead next = pop(heap, &count);
        for (uint32_t a = network->first_out[next.node];
             next.cost == costs[next.node] && a < network->first_out[next.node + 1]; a++) {
            const km_arc *arc = &network->arcs[a];
            double cost =
                next.cost + arc->cost + prices.frame_weight * arc->frames + prices.metre_weight * arc->metres;
            if (cost < costs[arc->to]) {
                costs[arc->to] = cost;
                last_arcs[arc->to] = a;
                push(heap, &count, (lead){cost, arc->to});
            }
        }
    }
    *walk = (km_walk){0};
    for (uint32_t node = to; count > 0 && node != from; node = network->arcs[last_arcs[node]].from) {
        km_walk_add(walk, network, last_arcs[node]);
    }
    km_walk_reverse(walk);
    free(costs);
    free(last_arcs);
    free(heap);
    return count > 0;
}
