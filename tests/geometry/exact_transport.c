// Successive shortest paths, by Dijkstra's method on costs that potentials keep from being negative.
#include "tests/geometry/exact_transport.h"

#include "base/memory.h"

#define CRUMB 1e-12

// Nodes are the sources, then the sinks.
typedef struct network {
    uint32_t sources, sinks;
    double *costs, *flows; // For each source and sink.
    double *left, *potentials, *reach;
    uint32_t *before;
    bool *settled;
} network;

static size_t arc(const network *n, uint32_t u, uint32_t v) {
    return (size_t)KM_MIN(u, v) * n->sinks + KM_MAX(u, v) - n->sources;
}

static void relax(network *n, uint32_t u) {
    bool forwards = u < n->sources;
    for (uint32_t v = forwards ? n->sources : 0; v < n->sources + (forwards ? n->sinks : 0); v++) {
        if (!n->settled[v] && (forwards || n->flows[arc(n, u, v)] > CRUMB)) {
            double reach = n->reach[u] + (forwards ? 1 : -1) * n->costs[arc(n, u, v)] + n->potentials[u] -
                           n->potentials[v];
            if (reach < n->reach[v]) {
                n->reach[v] = reach;
                n->before[v] = u;
            }
        }
    }
}

// The nearest sink with room, or the number of nodes if there is none.
static uint32_t nearest_sink(network *n, uint32_t source) {
    uint32_t nodes = n->sources + n->sinks, u = source;
    for (uint32_t v = 0; v < nodes; v++) {
        n->reach[v] = v == source ? 0 : INFINITY;
        n->settled[v] = false;
    }
    while (u < nodes && (u < n->sources || n->left[u] <= CRUMB)) {
        n->settled[u] = true;
        relax(n, u);
        u = nodes;
        double least = INFINITY;
        for (uint32_t v = 0; v < nodes; v++) {
            if (!n->settled[v] && n->reach[v] < least) {
                least = n->reach[v];
                u = v;
            }
        }
    }
    for (uint32_t v = 0; u < nodes && v < nodes; v++) {
        n->potentials[v] += fmin(n->reach[v], n->reach[u]);
    }
    return u;
}

static void send(network *n, uint32_t source, uint32_t sink) {
    double amount = fmin(n->left[source], n->left[sink]);
    for (uint32_t v = sink; v != source; v = n->before[v]) {
        amount = v < n->sources ? fmin(amount, n->flows[arc(n, v, n->before[v])]) : amount;
    }
    for (uint32_t v = sink; v != source; v = n->before[v]) {
        n->flows[arc(n, v, n->before[v])] += v < n->sources ? -amount : amount;
    }
    n->left[source] -= amount;
    n->left[sink] -= amount;
}

static void share_out(const km_lump *lumps, uint32_t count, double *shares) {
    double total = 0;
    for (uint32_t i = 0; i < count; i++) {
        total += lumps[i].mass;
    }
    for (uint32_t i = 0; i < count; i++) {
        shares[i] = lumps[i].mass / total;
    }
}

double test_exact_transport(const km_lump *a, uint32_t a_count, const km_lump *b, uint32_t b_count,
                            int degrees) {
    size_t arcs = (size_t)a_count * b_count, nodes = a_count + b_count;
    double *memory = KM_NEW(double, 2 * arcs + 3 * nodes), *rest = memory + 2 * arcs;
    network n = {a_count, b_count, memory, memory + arcs, rest, rest + nodes, rest + 2 * nodes};
    n.before = KM_NEW(uint32_t, nodes);
    n.settled = KM_NEW(bool, nodes);
    km_yaw yaw = km_yaw_of(degrees * KM_RADIANS_PER_DEGREE);
    for (size_t i = 0; i < arcs; i++) {
        km_lump p = a[i / b_count], q = b[i % b_count];
        n.costs[i] = hypotf(km_distance(p.place, km_turn(yaw, q.place)), km_distance(p.colour, q.colour));
    }
    share_out(a, a_count, n.left);
    share_out(b, b_count, n.left + a_count);
    for (uint32_t source = 0; source < a_count; source++) {
        for (uint32_t sink; n.left[source] > CRUMB && (sink = nearest_sink(&n, source)) < nodes;) {
            send(&n, source, sink);
        }
    }
    double cost = 0;
    for (size_t i = 0; i < arcs; i++) {
        cost += n.costs[i] * n.flows[i];
    }
    free(n.settled);
    free(n.before);
    free(memory);
    return cost;
}
