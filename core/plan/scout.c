// At a price for each metre, a timetable gives the best walk exactly. The price at which that walk changes
// from too long to too short is found by cutting planes (Kelley 1960), and gives a lower bound. Walks from
// the two sides of that price are then joined.
#include "plan/scout.h"

#include "base/clock.h"
#include "plan/timetable.h"

#include <math.h>

enum { MOST_PRICES = 5, KEPT_JUNCTIONS = 3, SPARE_FRAMES = 32, FREE_FRAMES = 300, SHORTEST_HORIZON = 400 };
static const double USUAL_CELLS = 1.6e6, MOST_CELLS = 4e6; // Of a timetable, at 8 bytes each.
static const double DETOUR = 1.4;                          // No walk keeps up the pace of the fastest arc.

typedef struct search {
    const km_scouting *order;
    km_timetable tables[2]; // Forward and backward.
    km_junction *junctions;
    km_walk *best;
    double bound;
} search;

bool km_allowance_is_spent(const km_allowance *allowance) {
    return allowance->work <= 0 && km_clock_seconds() >= allowance->until;
}

// Takes over the walk.
static void consider(const km_scouting *order, km_walk walk, km_walk *best) {
    for (uint32_t i = 0; i < km_walk_length(&walk); i++) {
        order->promising[km_walk_arc(&walk, i)] = true;
    }
    bool is_better = km_aim_cost(order->aim, walk.totals) < km_aim_cost(order->aim, best->totals);
    km_walk_free(is_better ? best : &walk);
    *best = is_better ? walk : *best;
}

// The best walk at one price: its cost at any price is `base` + price * `excess`.
typedef struct plane {
    float price;
    double base, excess;
} plane;

static plane probe(search *s, bool backward, float price) {
    const km_scouting *order = s->order;
    km_timetable *table = &s->tables[backward];
    km_timetable_fill(table, backward, backward ? order->to : order->from, order->aim, price);
    order->allowance->work -= (double)order->network->arc_count * table->horizon;
    km_walk walk = {0};
    km_timetable_trace(table, km_timetable_best(table, backward ? order->from : order->to), &walk);
    plane found = {price,
                   walk.totals.cost + order->aim.frame_weight * fabs(walk.totals.frames - order->aim.frames),
                   walk.totals.metres - order->aim.metres};
    s->bound = fmax(s->bound, found.base + price * found.excess);
    consider(order, walk, s->best);
    return found;
}

static int cheaper_first(const void *left, const void *right) {
    const km_junction *a = left, *b = right;
    return a->cost != b->cost ? (a->cost > b->cost) - (a->cost < b->cost)
                              : (a->node > b->node) - (a->node < b->node);
}

// One walk shows up at many of its nodes, with the same cost.
static void join(search *s) {
    uint32_t count = s->order->network->node_count;
    km_timetables_meet(&s->tables[0], &s->tables[1], s->junctions);
    qsort(s->junctions, count, sizeof *s->junctions, cheaper_first);
    for (uint32_t i = 0, kept = 0; i < count && kept < KEPT_JUNCTIONS && isfinite(s->junctions[i].cost);
         i++) {
        if (i == 0 || s->junctions[i].cost > s->junctions[i - 1].cost + 1e-4f) {
            km_walk walk = {0};
            km_timetable_trace(&s->tables[0], s->junctions[i], &walk);
            km_timetable_trace(&s->tables[1], s->junctions[i], &walk);
            consider(s->order, walk, s->best);
            kept++;
        }
    }
}

static bool goes_on(const search *s) {
    return km_aim_cost(s->order->aim, s->best->totals) > s->bound + 1e-6 &&
           !km_allowance_is_spent(s->order->allowance);
}

static void search_prices(search *s) {
    float weight = (float)s->order->aim.metre_weight;
    plane free_plane = probe(s, false, 0);
    if (weight == 0) {
        return;
    }
    plane far_plane = probe(s, true, free_plane.excess > 0 ? weight : -weight);
    join(s);
    plane sides[2] = {free_plane, far_plane};
    bool backward = false;
    for (int i = 2; i < MOST_PRICES && sides[0].excess * sides[1].excess < 0 && goes_on(s);
         i++, backward = !backward) {
        plane next = probe(s, backward,
                           (float)((sides[1].base - sides[0].base) / (sides[0].excess - sides[1].excess)));
        sides[next.excess * sides[0].excess <= 0] = next;
        join(s);
    }
    // The table that was filled last is on one side. The other takes the other side, and then they change
    // places.
    int last = s->tables[!backward].price == sides[1].price;
    for (int i = 0; i < 3 && goes_on(s); i++, backward = !backward) {
        float price = sides[i == 2 ? last : !last].price;
        if (s->tables[backward].price != price) {
            probe(s, backward, price);
            join(s);
        }
    }
}

// About how many frames the aim needs.
static double frames_for(const km_network *network, km_aim aim) {
    double pace = 0;
    for (const km_arc *arc = network->arcs; arc != network->arcs + network->arc_count; arc++) {
        // With fmax(), gcc 12 crashes as it vectorises this for arm64.
        pace = KM_MAX(pace, arc->metres / (double)arc->frames);
    }
    bool is_worth_going = aim.metre_weight * pace > aim.frame_weight;
    return fmax(aim.frame_weight > 0 ? aim.frames : 0, is_worth_going ? DETOUR * aim.metres / pace : 0);
}

// Returns a cost that no walk of fewer frames is under.
static double scout_up_to(const km_scouting *order, double frames, km_walk *best) {
    const km_network *network = order->network;
    uint32_t horizon = (uint32_t)ceil(frames);
    search s = {order,
                {km_timetable_create(network, horizon), km_timetable_create(network, horizon)},
                KM_NEW(km_junction, network->node_count),
                best};
    search_prices(&s);
    km_timetable_free(&s.tables[0]);
    km_timetable_free(&s.tables[1]);
    free(s.junctions);
    return s.bound;
}

static double scout_within(const km_scouting *order, double longest, km_walk *best) {
    const km_network *network = order->network;
    km_aim aim = order->aim;
    double frames = frames_for(network, aim);
    frames = aim.frame_weight > 0 ? frames : fmin(3 * frames + FREE_FRAMES, longest);
    frames = fmax(frames, best->totals.frames) + SPARE_FRAMES;
    if (frames * network->node_count > MOST_CELLS) {
        return 0;
    }
    for (;;) {
        double bound = scout_up_to(order, frames, best);
        double beyond = aim.frame_weight * (frames - aim.frames);
        if (aim.frame_weight == 0 || beyond >= bound || frames >= longest ||
            km_allowance_is_spent(order->allowance)) {
            return fmin(bound, beyond);
        }
        // A walk that is later than the table is long may still be the best, if it is nearer the distance.
        double enough = aim.frames + km_aim_cost(aim, best->totals) / aim.frame_weight + 1;
        frames = fmin(fmin(enough, 2 * frames), longest);
    }
}

// A part of a long walk, with `share` of the aim.
static km_walk scout_part(const km_scouting *whole, uint32_t from, uint32_t to, km_aim aim, double share,
                          double longest) {
    aim.frames *= share;
    aim.metres *= share;
    km_walk walk;
    km_network_cheapest(whole->network, from, to, (km_aim){0}, &walk);
    scout_within(&(km_scouting){whole->network, from, to, aim, whole->allowance, whole->promising}, longest,
                 &walk);
    return walk;
}

static uint32_t busiest_node(const km_network *network, uint32_t start, const km_walk *walk) {
    uint32_t *visits = KM_NEW(uint32_t, network->node_count), busiest = start;
    for (uint32_t i = 0; i < km_walk_length(walk); i++) {
        uint32_t node = network->arcs[km_walk_arc(walk, i)].to;
        busiest = ++visits[node] > visits[busiest] ? node : busiest;
    }
    free(visits);
    return busiest;
}

// Too long for a timetable: a way to some busy node, a round trip from there that is repeated, and a way to
// the end that makes up for the rest. No round is longer than a third of a table, so that neither is what is
// left.
static void scout_far(const km_scouting *order, double longest, km_walk *best) {
    const km_network *network = order->network;
    double share = longest / 3 / frames_for(network, order->aim);
    km_walk sample = scout_part(order, order->from, order->to, order->aim, 2 * share, longest);
    uint32_t hub = busiest_node(network, order->from, &sample);
    km_walk walk = scout_part(order, order->from, hub, order->aim, share, longest);
    km_walk round = scout_part(order, hub, hub, order->aim, share, longest);
    while (km_walk_length(&round) > 0 &&
           frames_for(network, km_aim_less(order->aim, walk.totals)) > longest &&
           km_aim_cost(order->aim, km_totals_add(walk.totals, round.totals, 1)) <
               km_aim_cost(order->aim, walk.totals)) {
        km_walk_extend(&walk, network, &round);
    }
    km_aim rest = km_aim_less(order->aim, walk.totals);
    km_walk end =
        scout_part(order, hub, order->to, rest, fmin(longest / frames_for(network, rest), 1), longest);
    km_walk_extend(&walk, network, &end);
    consider(order, walk, best);
    km_walk_free(&sample);
    km_walk_free(&round);
    km_walk_free(&end);
}

double km_scout(const km_scouting *scouting, km_walk *best) {
    double longest = fmax(USUAL_CELLS / scouting->network->node_count, SHORTEST_HORIZON);
    if (frames_for(scouting->network, scouting->aim) <= longest) {
        return scout_within(scouting, longest, best);
    }
    scout_far(scouting, longest, best);
    return 0;
}
