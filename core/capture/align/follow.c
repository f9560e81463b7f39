#include "capture/align/follow.h"

#include "capture/align/features.h"

#define ASTRAY 0.02f

typedef struct attempt {
    km_vec3 *points;
    float misfit, astray;
} attempt;

static void judge_spots(const km_spot *spots, uint32_t count, uint32_t stride, const km_spot *others,
                        const km_finder *finder, km_taste taste, float reach, float share, attempt *a) {
    float misfit = 0, astray = 0, area = 1e-30f;
    for (uint32_t i = 0; i < count; i += stride) {
        uint32_t other = km_finder_best(finder, &spots[i], taste, reach);
        misfit +=
            spots[i].area * (other == KM_NO_SPOT
                                 ? 1
                                 : km_unlikeness_squared(&spots[i], &others[other], taste) / (reach * reach));
        astray += other == KM_NO_SPOT ? spots[i].area : 0;
        area += spots[i].area;
    }
    a->misfit += share * misfit / area;
    a->astray += share * astray / area;
}

static float strain_of(const km_stencil *stencil, const km_vec3 *points) {
    const km_patches *patches = &stencil->patches[KM_GRAIN_FINE];
    float sum = 0;
    for (const km_border *b = patches->borders; b != patches->borders + patches->border_count; b++) {
        uint32_t from = patches->centres[b->patches[0]], to = patches->centres[b->patches[1]];
        sum += fabsf(km_distance(points[from], points[to]) -
                     km_distance(stencil->surface.rest[from], stencil->surface.rest[to]));
    }
    return sum / (patches->spacing * (float)KM_MAX(patches->border_count, 1));
}

// Surface that no part of the template explains counts for more than template that may only be hidden.
static void judge(const km_stencil *stencil, const km_scan *scan, attempt *a) {
    km_spot *probes = km_stencil_probes(stencil, a->points);
    km_finder *finder = km_finder_create(probes, stencil->probe_count);
    float reach = ASTRAY * stencil->height;
    km_taste taste = {reach / 2, stencil->has_colour && scan->shadings ? reach : 0};
    judge_spots(scan->spots, scan->count, 2, probes, finder, taste, reach, 1, a);
    attempt own = {0};
    judge_spots(probes, stencil->probe_count, 1, scan->spots, scan->finder, taste, reach, 0.5f, &own);
    a->misfit += own.misfit + 0.5f * strain_of(stencil, a->points);
    km_finder_free(finder);
    free(probes);
}

static attempt try_from(const km_stencil *stencil, const km_scan *scan, const km_vec3 *shape,
                        const km_vec3 *start, bool with_features) {
    attempt a = {km_duplicate(start, stencil->surface.vertex_count, sizeof *start)};
    km_fit coarse = {KM_GRAIN_COARSE, 8, 4, 0.08f, 0.03f, 2, 0.2f, shape};
    km_landmark *landmarks =
        with_features ? km_match_features(stencil, start, scan, &coarse.landmark_count) : NULL;
    coarse.landmarks = landmarks;
    km_fit medium = {KM_GRAIN_MEDIUM, 6, 2, 0.04f, 0.015f, 1, 0.1f, stencil->surface.rest};
    km_fit fine = {KM_GRAIN_FINE, 4, 1, 0.015f, 0.01f, 0.5f, 0.05f, stencil->surface.rest};
    km_fit_to_scan(stencil, scan, &coarse, a.points);
    km_fit_to_scan(stencil, scan, &medium, a.points);
    km_fit_to_scan(stencil, scan, &fine, a.points);
    judge(stencil, scan, &a);
    free(landmarks);
    return a;
}

static void keep_better(attempt *best, attempt other) {
    bool is_better = other.misfit < best->misfit;
    free(is_better ? best->points : other.points);
    *best = is_better ? other : *best;
}

float km_follow(const km_stencil *stencil, const km_scan *scan, km_lead lead, km_vec3 *points) {
    uint32_t count = stencil->surface.vertex_count;
    for (uint32_t p = 0; p < count; p++) {
        points[p] = lead.before ? km_mix(lead.last[p], lead.before[p], -0.8f) : lead.last[p];
    }
    attempt best = try_from(stencil, scan, lead.last, points, false);
    if (lead.reverse) {
        keep_better(&best, try_from(stencil, scan, lead.reverse, lead.reverse, false));
    }
    if (best.astray > 0.004f) {
        keep_better(&best, try_from(stencil, scan, lead.last, lead.last, true));
    }
    if (best.astray > 0.004f) {
        keep_better(&best, try_from(stencil, scan, best.points, best.points, true));
    }
    memcpy(points, best.points, count * sizeof *points);
    free(best.points);
    return best.astray;
}
