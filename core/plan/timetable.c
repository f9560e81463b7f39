#include "plan/timetable.h"

#include "base/cpu.h"

#include <math.h>

// Frames are worked on in blocks of this many. Each row has a block of nothing before and after.
enum { BLOCK = 8 };
static const float NO_WALK = 1e30f; // Finite, so that differences are too.

typedef float lanes __attribute__((vector_size(BLOCK * sizeof(float)), aligned(sizeof(float))));
typedef int32_t flags __attribute__((vector_size(BLOCK * sizeof(int32_t))));

// Macros, since a function could not pass these the same way with AVX2 and without.
#define CHOOSE(which, a, b) ((lanes)(((flags)(a) & (which)) | ((flags)(b) & ~(which))))
#define MAGNITUDE(a) ((lanes)((flags)(a)&INT32_MAX))
#define LANE_NUMBERS ((lanes){0, 1, 2, 3, 4, 5, 6, 7})

km_timetable km_timetable_create(const km_network *network, uint32_t least_horizon) {
    uint32_t horizon = (least_horizon + BLOCK - 1) / BLOCK * BLOCK;
    size_t stride = (horizon + 2 * BLOCK) | BLOCK; // An odd number of blocks spreads the rows over the cache.
    return (km_timetable){network, horizon, stride, KM_NEW(float, stride * network->node_count),
                          KM_NEW(float, stride * network->node_count)};
}

void km_timetable_free(km_timetable *table) {
    free(table->values);
    free(table->metres);
    *table = (km_timetable){0};
}

static ptrdiff_t cell(const km_timetable *table, uint32_t node, int64_t frame) {
    return (ptrdiff_t)(node * table->stride) + BLOCK + frame;
}

static float lateness(km_aim aim, uint32_t frame) {
    return (float)(aim.frame_weight * fabs(frame - aim.frames));
}

// An arc as the sweep needs it: where it reads and writes, at frame 0.
typedef struct step {
    ptrdiff_t source, target;
    uint32_t frames;
    float value, metres;
    bool feeds_back; // It reads this block, and writes a node that has been passed.
} step;

// In the order of the nodes that they write. A clip's arcs lead to higher nodes, so one sweep is nearly
// always enough.
static step *lay_steps(const km_timetable *table) {
    const km_network *network = table->network;
    step *steps = KM_NEW(step, network->arc_count);
    for (uint32_t i = 0; i < network->arc_count; i++) {
        bool backward = table->is_backward;
        const km_arc *arc = &network->arcs[backward ? network->arc_count - 1 - i : network->incoming[i]];
        steps[i] = (step){backward ? cell(table, arc->to, arc->frames)
                                   : cell(table, arc->from, -(int64_t)arc->frames),
                          cell(table, backward ? arc->from : arc->to, 0),
                          arc->frames,
                          arc->cost + table->price * arc->metres,
                          arc->metres,
                          arc->frames < BLOCK && arc->from >= arc->to};
    }
    return steps;
}

// Returns whether anything got better. `reach` is the most frames that an arc can span and stay in the table.
KM_CLONED_FOR_AVX2 static bool sweep(const step *steps, size_t count, float *values, float *metres,
                                     uint32_t reach) {
    flags changed = {0};
    for (const step *s = steps; s != steps + count; s++) {
        if (s->frames <= reach) {
            lanes *best = (lanes *)(values + s->target), *best_metres = (lanes *)(metres + s->target);
            lanes offer = *(const lanes *)(values + s->source) + s->value;
            flags better = offer < *best;
            *best = CHOOSE(better, offer, *best);
            *best_metres = CHOOSE(better, *(const lanes *)(metres + s->source) + s->metres, *best_metres);
            changed |= better;
        }
    }
    int32_t any = 0;
    for (size_t lane = 0; lane < sizeof changed / sizeof any; lane++) {
        any |= changed[lane];
    }
    return any != 0;
}

KM_CLONED_FOR_AVX2 static void clear(km_timetable *table) {
    for (size_t i = 0; i < table->stride * table->network->node_count; i += BLOCK) {
        *(lanes *)(table->values + i) = (lanes){0} + NO_WALK;
    }
    for (uint32_t frame = 0; frame < (table->is_backward ? table->horizon : 1); frame++) {
        table->values[cell(table, table->anchor, frame)] =
            table->is_backward ? lateness(table->aim, frame) : 0;
        table->metres[cell(table, table->anchor, frame)] = 0;
    }
}

void km_timetable_fill(km_timetable *table, bool backward, uint32_t anchor, km_aim aim, float price) {
    table->is_backward = backward;
    table->anchor = anchor;
    table->aim = aim;
    table->price = price;
    clear(table);
    size_t count = table->network->arc_count, short_count = 0;
    step *steps = lay_steps(table), *short_steps = KM_NEW(step, count);
    bool feeds_back = false;
    for (size_t i = 0; i < count; i++) {
        short_steps[short_count] = steps[i];
        short_count += steps[i].frames < BLOCK;
        feeds_back |= steps[i].feeds_back;
    }
    for (uint32_t done = 0; done < table->horizon; done += BLOCK) {
        uint32_t first = backward ? table->horizon - BLOCK - done : done;
        bool changed = sweep(steps, count, table->values + first, table->metres + first, done + BLOCK - 1);
        while (changed && feeds_back) {
            changed =
                sweep(short_steps, short_count, table->values + first, table->metres + first, BLOCK - 1);
        }
    }
    free(steps);
    free(short_steps);
}

km_junction km_timetable_best(const km_timetable *table, uint32_t node) {
    km_junction best = {node, 0, INFINITY};
    for (uint32_t frame = 0; frame < (table->is_backward ? 1 : table->horizon); frame++) {
        float cost =
            table->values[cell(table, node, frame)] + (table->is_backward ? 0 : lateness(table->aim, frame));
        best = cost < best.cost && cost < NO_WALK / 2 ? (km_junction){node, frame, cost} : best;
    }
    return best;
}

// No cell says which arc gave it its value, so it is the one that accounts for it best. UINT32_MAX is the
// walk's end.
static uint32_t arc_behind(const km_timetable *table, uint32_t node, uint32_t frame) {
    const km_network *network = table->network;
    bool backward = table->is_backward;
    float value = table->values[cell(table, node, frame)], metres = table->metres[cell(table, node, frame)];
    bool can_end = node == table->anchor && (backward || frame == 0);
    float least = can_end ? fabsf(value - (backward ? lateness(table->aim, frame) : 0)) + metres : INFINITY;
    uint32_t best = UINT32_MAX;
    const uint32_t *first = backward ? network->first_out : network->first_in;
    for (uint32_t i = first[node]; i < first[node + 1]; i++) {
        uint32_t a = backward ? i : network->incoming[i];
        const km_arc *arc = &network->arcs[a];
        if (backward ? frame + arc->frames < table->horizon : arc->frames <= frame) {
            ptrdiff_t source = backward ? cell(table, arc->to, frame + arc->frames)
                                        : cell(table, arc->from, frame - arc->frames);
            float miss = fabsf(table->values[source] + (arc->cost + table->price * arc->metres) - value) +
                         fabsf(table->metres[source] + arc->metres - metres);
            best = miss < least ? a : best;
            least = fminf(least, miss);
        }
    }
    return best;
}

void km_timetable_trace(const km_timetable *table, km_junction junction, km_walk *walk) {
    km_walk part = {0};
    for (uint32_t a; (a = arc_behind(table, junction.node, junction.frame)) != UINT32_MAX;) {
        const km_arc *arc = &table->network->arcs[a];
        km_walk_add(&part, table->network, a);
        junction.node = table->is_backward ? arc->to : arc->from;
        junction.frame = table->is_backward ? junction.frame + arc->frames : junction.frame - arc->frames;
    }
    if (!table->is_backward) {
        km_walk_reverse(&part);
    }
    km_walk_extend(walk, table->network, &part);
    km_walk_free(&part);
}

KM_CLONED_FOR_AVX2 static km_junction meet_at(const km_timetable *forward, const km_timetable *backward,
                                              uint32_t node) {
    float target = (float)forward->aim.metres, weight = (float)forward->aim.metre_weight;
    lanes least = (lanes){0} + NO_WALK / 2, frames = {0};
    for (uint32_t frame = 0; frame < forward->horizon; frame += BLOCK) {
        ptrdiff_t at = cell(forward, node, frame);
        lanes before = *(const lanes *)(forward->metres + at),
              after = *(const lanes *)(backward->metres + at);
        lanes cost = (*(const lanes *)(forward->values + at) - forward->price * before) +
                     (*(const lanes *)(backward->values + at) - backward->price * after) +
                     weight * MAGNITUDE(before + after - target);
        flags better = cost < least;
        least = CHOOSE(better, cost, least);
        frames = CHOOSE(better, LANE_NUMBERS + (float)frame, frames);
    }
    km_junction best = {node, 0, INFINITY};
    for (int i = 0; i < BLOCK; i++) {
        best = least[i] < fminf(best.cost, NO_WALK / 2) ? (km_junction){node, (uint32_t)frames[i], least[i]}
                                                        : best;
    }
    return best;
}

void km_timetables_meet(const km_timetable *forward, const km_timetable *backward, km_junction *junctions) {
    for (uint32_t node = 0; node < forward->network->node_count; node++) {
        junctions[node] = meet_at(forward, backward, node);
    }
}
