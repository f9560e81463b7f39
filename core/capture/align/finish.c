#include "capture/align/finish.h"

#include "base/fail.h"
#include "base/meter.h"
#include "capture/align/seams.h"
#include "geometry/nearest.h"

enum { SWEEPS = 12, ROUGH_ROUNDS = 2, EXACT_ROUNDS = 2, JITTER_SWEEPS = 4 };
static const float ROUGH_REACH = 0.03f, EXACT_REACH = 0.008f;
// How strongly a point's offset follows its neighbours', against a sure match.
static const float ROUGH_SMOOTHNESS = 3, EXACT_SMOOTHNESS = 1;
static const float MOST_JITTER = 0.002f; // A quarter of a voxel, in most reconstructions.

// Where the surface asks each point to go, and how sure it is.
typedef struct wishes {
    km_vec3 *offsets;
    float *weights;
} wishes;

static void grant(const km_surface *surface, wishes w, float smoothness, km_vec3 *points) {
    km_vec3 *moves = KM_NEW(km_vec3, surface->vertex_count);
    for (int sweep = 0; sweep < SWEEPS; sweep++) {
        for (uint32_t p = 0; p < surface->vertex_count; p++) {
            moves[p] = km_mix(km_mean_around(surface, moves, p), w.offsets[p],
                              w.weights[p] / (w.weights[p] + smoothness));
        }
    }
    for (uint32_t p = 0; p < surface->vertex_count; p++) {
        points[p] = km_add(points[p], moves[p]);
    }
    free(moves);
}

// Towards the plane of a spot that faces the same way. A point that is hidden finds none, and follows the
// rest.
static void wish_for_spots(const km_stencil *stencil, const km_scan *scan, const km_vec3 *points, wishes w) {
    km_vec3 *normals = km_stencil_normals(stencil, points);
    float spacing = KM_SPOT_SPACING * stencil->height;
    for (uint32_t p = 0; p < stencil->surface.vertex_count; p++) {
        uint32_t found = km_finder_best(scan->finder, &(km_spot){points[p], normals[p]},
                                        (km_taste){spacing, 0}, ROUGH_REACH * stencil->height);
        w.weights[p] = 0;
        if (found != KM_NO_SPOT) {
            const km_spot *spot = &scan->spots[found];
            km_vec3 offset = km_subtract(spot->position, points[p]);
            w.offsets[p] = km_scale(spot->normal, km_dot(offset, spot->normal));
            float aside = km_distance_squared(offset, w.offsets[p]) / (spacing * spacing);
            w.weights[p] = fmaxf(km_dot(spot->normal, normals[p]), 0) / (1 + aside * aside);
        }
    }
    free(normals);
}

// Keeps the weights that the spots gave.
static void wish_for_triangles(const km_stencil *stencil, const km_nearest *triangles, const km_vec3 *points,
                               wishes w) {
    for (uint32_t p = 0; p < stencil->surface.vertex_count; p++) {
        km_surface_point at = {points[p]};
        km_nearest_point(triangles, points[p], EXACT_REACH * stencil->height, &at);
        w.offsets[p] = km_subtract(at.position, points[p]);
    }
}

static void settle_on(const km_stencil *stencil, const km_scan *scan, const km_mesh *mesh, km_vec3 *points) {
    wishes w = {KM_NEW(km_vec3, stencil->surface.vertex_count), KM_NEW(float, stencil->surface.vertex_count)};
    km_nearest *triangles = km_nearest_create(mesh->positions, mesh->triangles, mesh->triangle_count);
    for (int round = 0; round < ROUGH_ROUNDS; round++) {
        wish_for_spots(stencil, scan, points, w);
        grant(&stencil->surface, w, ROUGH_SMOOTHNESS, points);
    }
    for (int round = 0; round < EXACT_ROUNDS; round++) {
        wish_for_triangles(stencil, triangles, points, w);
        grant(&stencil->surface, w, EXACT_SMOOTHNESS, points);
    }
    km_nearest_free(triangles);
    free(w.offsets);
    free(w.weights);
}

static km_status settle(const km_trail *trail, const void *context, uint32_t frame, km_vec3 *points,
                        km_error *error) {
    (void)context;
    KM_TRY(km_trail_read(trail, KM_STAGE_POSED, frame, points, error));
    KM_TRY(km_seams_close(trail, frame, points, error));
    km_loose_frame read;
    KM_TRY(km_loose_read(trail->loose, frame, false, &read, error));
    km_scan scan;
    km_status status = km_scan_read(trail->loose, trail->journal, frame, &scan, error);
    if (status == KM_OK) {
        settle_on(&trail->stencil, &scan, &read.mesh, points);
        km_scan_free(&scan);
    }
    km_loose_frame_free(&read);
    return status;
}

static km_vec3 at_most(km_vec3 vector, float limit) {
    return km_scale(vector, limit / sqrtf(limit * limit + km_dot(vector, vector)));
}

// `pulls` would take each point to the mean of three frames. Part of that is real acceleration, so a point
// obeys only a little, and only where it slides along the surface or differs from the points round it.
static void damp_jitter(const km_stencil *stencil, const km_vec3 *pulls, km_vec3 *points) {
    const km_surface *surface = &stencil->surface;
    km_vec3 *shared = km_duplicate(pulls, surface->vertex_count, sizeof *pulls),
            *normals = km_stencil_normals(stencil, points);
    for (int sweep = 0; sweep < JITTER_SWEEPS; sweep++) {
        for (uint32_t p = 0; p < surface->vertex_count; p++) {
            shared[p] = km_mean_around(surface, shared, p);
        }
    }
    float limit = MOST_JITTER * stencil->height;
    for (uint32_t p = 0; p < surface->vertex_count; p++) {
        km_vec3 slide = km_add_scaled(shared[p], normals[p], -km_dot(shared[p], normals[p]));
        points[p] = km_add(points[p],
                           km_add(at_most(slide, limit), at_most(km_subtract(pulls[p], shared[p]), limit)));
    }
    free(shared);
    free(normals);
}

static km_status steady(const km_trail *trail, const void *context, uint32_t frame, km_vec3 *points,
                        km_error *error) {
    (void)context;
    KM_TRY(km_trail_read(trail, KM_STAGE_SETTLED, frame, points, error));
    if (!km_trail_adjoins(trail, frame, frame - 1) || !km_trail_adjoins(trail, frame, frame + 1)) {
        return KM_OK;
    }
    km_vec3 *pulls = km_trail_room(trail, 1), *after = km_trail_room(trail, 1);
    km_status status = km_trail_read(trail, KM_STAGE_SETTLED, frame - 1, pulls, error);
    status = status == KM_OK ? km_trail_read(trail, KM_STAGE_SETTLED, frame + 1, after, error) : status;
    for (uint32_t p = 0; p < trail->stencil.surface.vertex_count; p++) {
        pulls[p] = km_scale(km_add_scaled(km_add(pulls[p], after[p]), points[p], -2), 1 / 3.0f);
    }
    damp_jitter(&trail->stencil, pulls, points);
    free(pulls);
    free(after);
    return status;
}

km_status km_finish(const km_trail *trail, km_error *error) {
    const km_tracking_route *route = &trail->route;
    KM_TRY(km_seams_measure(trail, error));
    km_meter meter;
    km_meter_start(&meter, trail->loose->progress, "Fitting the surface", route->count);
    KM_TRY(km_trail_pass(trail, (km_pass){KM_STAGE_SETTLED, settle, NULL, &meter}, route->frames,
                         route->count, error));
    return km_trail_pass(trail, (km_pass){KM_STAGE_STEADY, steady}, route->frames, route->count, error);
}
