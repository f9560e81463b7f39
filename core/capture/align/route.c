#include "capture/align/route.h"

// A step in time is worth more than its likeness says: it has a velocity to go on, and leaves no seam.
static const float STEP_DISCOUNT = 0.6f;
static const float LAST_RESORT = 1e6f; // A leap from the root, for a run of frames that has no key.

bool km_are_adjacent(const km_loose *loose, uint32_t a, uint32_t b) {
    uint32_t later = KM_MAX(a, b);
    return later < loose->frame_count && later - KM_MIN(a, b) == 1 &&
           km_loose_clip_of(loose, later)->first != later;
}

typedef struct planning {
    const km_loose *loose;
    const km_overview *overview;
    km_align_order order;
    km_leg *legs;
    float *costs; // Of the best leg so far to each frame.
} planning;

static void offer(const planning *p, uint32_t from, uint32_t to, float cost, float yaw) {
    if (p->legs[to].depth == 0 && cost < p->costs[to]) {
        p->costs[to] = cost;
        p->legs[to] = (km_leg){from, 0, yaw};
    }
}

static void offer_legs_from(const planning *p, uint32_t from) {
    const km_overview *o = p->overview;
    uint32_t stride = o->key_stride;
    for (uint32_t to = from - 1; to != from + 3; to += 2) {
        if (km_are_adjacent(p->loose, from, to)) {
            uint32_t key = KM_MIN(from, to) / stride;
            float distance =
                o->distances[km_overview_cell(o, key, KM_MIN(key + 1, o->key_count - 1))] / (float)stride;
            offer(p, from, to, p->order == KM_ORDER_TREE ? STEP_DISCOUNT * distance : -1, 0);
        }
    }
    for (uint32_t key = 0; from % stride == 0 && key < o->key_count; key++) {
        size_t cell = km_overview_cell(o, key, from / stride);
        offer(p, from, key * stride, o->distances[cell], o->yaws[cell]);
    }
}

static uint32_t nearest_to_guest(const km_overview *o, float *yaw) {
    uint32_t best = 0;
    for (uint32_t key = 1; key < o->key_count; key++) {
        best = o->distances[km_overview_cell(o, key, o->key_count)] <
                       o->distances[km_overview_cell(o, best, o->key_count)]
                   ? key
                   : best;
    }
    *yaw = o->yaws[km_overview_cell(o, best, o->key_count)];
    return best * o->key_stride;
}

static void list_by_depth(km_tracking_route *route, uint32_t frame_count) {
    uint32_t *starts = KM_NEW(uint32_t, frame_count + 2);
    for (uint32_t f = 0; f < frame_count; f++) {
        starts[route->legs[f].depth + 1] += route->legs[f].depth > 0;
    }
    for (uint32_t depth = 1; depth <= frame_count; depth++) {
        starts[depth + 1] += starts[depth];
    }
    for (uint32_t f = 0; f < frame_count; f++) {
        if (route->legs[f].depth > 0) {
            route->frames[starts[route->legs[f].depth]++] = f;
            route->count++;
        } else {
            route->legs[f].from = KM_NO_FRAME;
        }
    }
    free(starts);
}

// Prim's algorithm.
km_tracking_route km_tracking_route_plan(const km_loose *loose, const km_overview *overview,
                                         km_align_order order, const bool *chosen, uint32_t root) {
    uint32_t count = loose->frame_count;
    planning p = {loose, overview, order, KM_NEW(km_leg, count), KM_NEW(float, count)};
    float yaw = 0;
    root = root == KM_NO_FRAME ? nearest_to_guest(overview, &yaw) : root;
    for (uint32_t f = 0; f < count; f++) {
        p.legs[f].from = root;
        p.costs[f] = LAST_RESORT;
    }
    p.legs[root] = (km_leg){KM_NO_FRAME, 0, yaw};
    for (uint32_t next = root; next != KM_NO_FRAME;) {
        p.legs[next].depth = next == root ? 1 : p.legs[p.legs[next].from].depth + 1;
        offer_legs_from(&p, next);
        next = KM_NO_FRAME;
        for (uint32_t f = 0; f < count; f++) {
            next = chosen[f] && p.legs[f].depth == 0 && (next == KM_NO_FRAME || p.costs[f] < p.costs[next])
                       ? f
                       : next;
        }
    }
    km_tracking_route route = {p.legs, 0, KM_NEW(uint32_t, count)};
    list_by_depth(&route, count);
    free(p.costs);
    return route;
}

void km_tracking_route_free(km_tracking_route *route) {
    free(route->legs);
    free(route->frames);
    *route = (km_tracking_route){0};
}
