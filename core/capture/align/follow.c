#include "capture/align/follow.h"

#include "capture/align/features.h"

// The coarse fit bends the last frame's shape, which is already near. The others bend the template's own, so
// that errors do not add up from frame to frame.
static const km_fit FITS[KM_GRAIN_COUNT] = {
    {KM_GRAIN_COARSE, .steps = 8, .stride = 4, .first_reach = 0.08f, .last_reach = 0.03f, .stretch = 1,
     .bend = 0.2f},
    {KM_GRAIN_MEDIUM, .steps = 6, .stride = 2, .first_reach = 0.04f, .last_reach = 0.015f, .stretch = 0.25f,
     .bend = 0.45f},
    {KM_GRAIN_FINE, .steps = 5, .stride = 1, .first_reach = 0.015f, .last_reach = 0.01f, .stretch = 0.15f,
     .bend = 0.25f},
};

static const float MOMENTUM = 0.8f;      // Less than all, so that a twist which nothing shows dies away.
static const float EXPLAINED = 0.02f;    // A spot is explained by one that is less unlike than this.
static const float GOOD_ENOUGH = 0.004f; // The share of a scan that may go unexplained: half a hand.
static const float HIDDEN_WEIGHT = 0.5f; // Template that is unexplained may only be hidden.
static const float STRAIN_WEIGHT = 0.5f;

typedef struct attempt {
    km_vec3 *points;
    float misfit, unexplained;
} attempt;

static attempt compare(const km_spot *spots, uint32_t count, const km_scan *other, km_taste taste,
                       float reach) {
    float misfit = 0, unexplained = 0, area = 1e-30f;
    for (const km_spot *spot = spots; spot != spots + count; spot++) {
        uint32_t found = km_finder_best(other->finder, spot, taste, reach);
        if (found == KM_NO_SPOT) {
            unexplained += spot->area;
        } else {
            misfit += spot->area * km_unlikeness_squared(spot, &other->spots[found], taste) / (reach * reach);
        }
        area += spot->area;
    }
    return (attempt){NULL, (misfit + unexplained) / area, unexplained / area};
}

static float strain_of(const km_stencil *stencil, const km_vec3 *points) {
    const km_patches *patches = &stencil->patches[KM_GRAIN_FINE];
    const km_vec3 *rest = stencil->surface.rest;
    float sum = 0;
    for (const km_border *b = patches->borders; b != patches->borders + patches->border_count; b++) {
        uint32_t from = patches->centres[b->patches[0]], to = patches->centres[b->patches[1]];
        sum += fabsf(km_distance(points[from], points[to]) - km_distance(rest[from], rest[to]));
    }
    return sum / (patches->spacing * (float)KM_MAX(patches->border_count, 1));
}

static attempt judge(const km_stencil *stencil, const km_scan *scan, km_vec3 *points) {
    km_scan posed = {stencil->probe_count, km_stencil_probes(stencil, points)};
    posed.finder = km_finder_create(posed.spots, posed.count);
    float reach = EXPLAINED * stencil->height;
    km_taste taste = {reach / 2, stencil->has_colour && scan->shadings ? reach : 0};
    attempt a = compare(scan->spots, scan->count, &posed, taste, reach);
    a.misfit += HIDDEN_WEIGHT * compare(posed.spots, posed.count, scan, taste, reach).misfit +
                STRAIN_WEIGHT * strain_of(stencil, points);
    a.points = points;
    km_scan_free(&posed);
    return a;
}

static attempt fit_from(const km_stencil *stencil, const km_scan *scan, const km_vec3 *start, km_fit coarse) {
    km_vec3 *points = km_duplicate(start, stencil->surface.vertex_count, sizeof *start);
    km_fit_to_scan(stencil, scan, &coarse, points);
    for (int grain = KM_GRAIN_MEDIUM; grain < KM_GRAIN_COUNT; grain++) {
        km_fit fit = FITS[grain];
        fit.shape = stencil->surface.rest;
        km_fit_to_scan(stencil, scan, &fit, points);
    }
    return judge(stencil, scan, points);
}

static attempt try_closest_points(const km_stencil *stencil, const km_scan *scan, const km_vec3 *last,
                                  const km_vec3 *start) {
    km_fit coarse = FITS[KM_GRAIN_COARSE];
    coarse.shape = last;
    return fit_from(stencil, scan, start, coarse);
}

static attempt try_features(const km_stencil *stencil, const km_scan *scan, const km_vec3 *start) {
    km_fit coarse = FITS[KM_GRAIN_COARSE];
    km_landmark *landmarks = km_match_features(stencil, start, scan, &coarse.landmark_count);
    coarse.landmarks = landmarks;
    coarse.shape = start;
    attempt a = fit_from(stencil, scan, start, coarse);
    free(landmarks);
    return a;
}

static void keep_better(attempt *best, attempt other) {
    bool is_better = other.misfit < best->misfit;
    free(is_better ? best->points : other.points);
    *best = is_better ? other : *best;
}

void km_follow(const km_stencil *stencil, const km_scan *scan, km_lead lead, km_vec3 *points) {
    uint32_t count = stencil->surface.vertex_count;
    for (uint32_t p = 0; p < count; p++) {
        points[p] = lead.before ? km_mix(lead.last[p], lead.before[p], -MOMENTUM) : lead.last[p];
    }
    attempt best = try_closest_points(stencil, scan, lead.last, points);
    if (lead.reverse) {
        keep_better(&best, try_closest_points(stencil, scan, lead.reverse, lead.reverse));
    }
    if (best.unexplained > GOOD_ENOUGH) {
        keep_better(&best, try_features(stencil, scan, lead.last));
        if (lead.reverse) {
            keep_better(&best, try_features(stencil, scan, lead.reverse));
        }
    }
    if (best.unexplained > GOOD_ENOUGH) {
        keep_better(&best, try_features(stencil, scan, best.points));
    }
    memcpy(points, best.points, count * sizeof *points);
    free(best.points);
}
