#include "author/routes.h"

#include "base/memory.h"
#include "base/notify.h"

static uint32_t via_motion(const km_source *source, km_routes *routes, uint32_t clip) {
    uint32_t index = 0;
    while (index < routes->via_count && routes->via_clips[index] != clip) {
        index++;
    }
    routes->via_clips[index] = clip;
    routes->via_count = KM_MAX(routes->via_count, index + 1);
    return source->motion_count + index;
}

// A motion may always start again, unless a rule names it on both sides.
static km_route direct_route(const km_source *source, km_routes *routes, uint32_t from, uint32_t to) {
    for (uint32_t i = source->rule_count; i-- > 0;) {
        const km_source_rule *rule = &source->rules[i];
        bool leaves = rule->from == from || (rule->from == KM_ANY_MOTION && from != to);
        bool enters = rule->to == to || (rule->to == KM_ANY_MOTION && from != to);
        if (leaves && enters) {
            bool passes = rule->allow && rule->via != KM_NO_CLIP;
            return (km_route){rule->allow ? to : KM_NONE,
                              passes ? via_motion(source, routes, rule->via) : KM_NONE};
        }
    }
    return (km_route){to, KM_NONE};
}

// Breadth first. Of ways as short, one through loops wins, since a motion that plays once must be seen out.
static void extend_routes(const km_source *source, const km_route *direct, uint32_t from, km_route *row) {
    uint32_t count = source->motion_count, queue[KM_MAX_MOTIONS] = {from}, queued = 1;
    for (uint32_t head = 0; head < queued; head++) {
        for (uint32_t i = 0; i < 2 * count; i++) {
            uint32_t at = queue[head], to = i < count ? i : i - count;
            km_route step = direct[at * count + to];
            if (source->motions[to].loops == (i < count) && to != from && step.next == to &&
                row[to].next == KM_NONE) {
                row[to] = at == from ? step : row[at];
                queue[queued++] = to;
            }
        }
    }
    row[from] = direct[from * count + from];
}

static void warn_of_dead_ends(const km_source *source, const km_route *table, const km_progress *progress) {
    uint32_t count = source->motion_count;
    for (uint32_t m = 0; m < count; m++) {
        const char *name = source->motions[m].name, *start = source->motions[source->start].name;
        if (m != source->start && table[source->start * count + m].next == KM_NONE) {
            km_notify(progress, KM_NOTICE_WARNING, "no allowed transitions lead from %s to %s", start, name);
        } else if (m != source->start && table[m * count + source->start].next == KM_NONE) {
            km_notify(progress, KM_NOTICE_WARNING, "no allowed transitions lead from %s back to %s", name,
                      start);
        }
    }
}

km_routes km_routes_create(const km_source *source, const km_progress *progress) {
    size_t count = source->motion_count;
    km_routes routes = {KM_NEW(km_route, count * count), 0, KM_NEW(uint32_t, source->rule_count + 1)};
    km_route *direct = KM_NEW(km_route, count * count);
    for (size_t i = 0; i < count * count; i++) {
        direct[i] = direct_route(source, &routes, (uint32_t)(i / count), (uint32_t)(i % count));
        routes.table[i] = (km_route){KM_NONE, KM_NONE};
    }
    for (uint32_t from = 0; from < count; from++) {
        extend_routes(source, direct, from, routes.table + from * count);
    }
    warn_of_dead_ends(source, routes.table, progress);
    free(direct);
    return routes;
}

void km_routes_free(km_routes *routes) {
    free(routes->table);
    free(routes->via_clips);
    *routes = (km_routes){0};
}
