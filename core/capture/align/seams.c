#include "capture/align/seams.h"

#include "base/fail.h"
#include "base/meter.h"
#include "base/rotation.h"
#include "capture/align/follow.h"

enum { FRAMES_EACH_SIDE = 5 };
static const float MOST_SLIP =
    0.03f; // More is a failure of one branch, which should not spread to the other.

// A seam is known by the frame after it.
static bool is_seam(const km_trail *trail, uint32_t frame) {
    const km_leg *legs = trail->route.legs;
    return km_trail_adjoins(trail, frame, frame - 1) && legs[frame].from != frame - 1 &&
           legs[frame - 1].from != frame;
}

// Slips are kept in axes that turn with the surface. Y is the normal.
static km_matrix axes_at(const km_surface *surface, const km_vec3 *points, const km_vec3 *normals,
                         uint32_t point) {
    uint32_t first = surface->first_neighbour[point];
    uint32_t neighbour = first < surface->first_neighbour[point + 1] ? surface->neighbours[first] : point;
    return km_frame_of(km_subtract(points[neighbour], points[point]), normals[point]);
}

static void find_slips(const km_stencil *stencil, const km_vec3 *own, km_vec3 *crossed) {
    km_vec3 *normals = km_stencil_normals(stencil, own);
    for (uint32_t p = 0; p < stencil->surface.vertex_count; p++) {
        km_vec3 slip = km_subtract(own[p], crossed[p]);
        float excess = km_length(slip) / (MOST_SLIP * stencil->height);
        slip = km_apply_transposed(axes_at(&stencil->surface, own, normals, p), slip);
        crossed[p] = km_scale((km_vec3){slip.x, 0, slip.z}, 1 / fmaxf(1, excess * excess));
    }
    free(normals);
}

static km_status measure_seam(const km_trail *trail, const void *context, uint32_t frame, km_vec3 *slips,
                              km_error *error) {
    (void)context;
    size_t count = trail->stencil.surface.vertex_count;
    uint32_t known = km_trail_adjoins(trail, frame - 1, frame - 2) ? 3 : 2;
    km_scan scan;
    KM_TRY(km_scan_read(trail->loose, trail->journal, frame, &scan, error));
    km_vec3 *history = km_trail_room(trail, known);
    km_status status = KM_OK;
    for (uint32_t back = 0; status == KM_OK && back < known; back++) {
        status = km_trail_read(trail, KM_STAGE_POSED, frame - back, history + back * count, error);
    }
    if (status == KM_OK) {
        km_follow(&trail->stencil, &scan, (km_lead){history + count, known == 3 ? history + 2 * count : NULL},
                  slips);
        find_slips(&trail->stencil, history, slips);
    }
    free(history);
    km_scan_free(&scan);
    return status;
}

km_status km_seams_measure(const km_trail *trail, km_error *error) {
    uint32_t *seams = KM_NEW(uint32_t, trail->route.count), count = 0;
    for (uint32_t i = 0; i < trail->route.count; i++) {
        seams[count] = trail->route.frames[i];
        count += is_seam(trail, seams[count]);
    }
    km_meter meter;
    if (count > 0) {
        km_meter_start(&meter, trail->loose->progress, "Joining branches", count);
    }
    km_status status =
        km_trail_pass(trail, (km_pass){KM_STAGE_SEAM, measure_seam, NULL, &meter}, seams, count, error);
    free(seams);
    return status;
}

// Adds the shares of the seams that lie one way in time from the frame.
static km_status gather_slips(const km_trail *trail, uint32_t frame, int way, km_vec3 *sums,
                              km_error *error) {
    km_vec3 *slips = km_trail_room(trail, 1);
    km_status status = KM_OK;
    for (int k = 0; status == KM_OK && k < FRAMES_EACH_SIDE && km_trail_adjoins(trail, frame, frame + way);
         k++, frame += way) {
        uint32_t later = KM_MAX(frame, frame + way);
        if (is_seam(trail, later)) {
            float share = (float)way * (1 - ((float)k + 0.5f) / FRAMES_EACH_SIDE) / 2;
            status = km_trail_read(trail, KM_STAGE_SEAM, later, slips, error);
            for (uint32_t p = 0; p < trail->stencil.surface.vertex_count; p++) {
                sums[p] = km_add_scaled(sums[p], slips[p], share);
            }
        }
    }
    free(slips);
    return status;
}

km_status km_seams_close(const km_trail *trail, uint32_t frame, km_vec3 *points, km_error *error) {
    const km_surface *surface = &trail->stencil.surface;
    km_vec3 *moves = km_trail_room(trail, 1), *normals = km_stencil_normals(&trail->stencil, points);
    km_status status = gather_slips(trail, frame, -1, moves, error);
    status = status == KM_OK ? gather_slips(trail, frame, 1, moves, error) : status;
    for (uint32_t p = 0; p < surface->vertex_count; p++) {
        moves[p] = km_apply(axes_at(surface, points, normals, p), moves[p]);
    }
    for (uint32_t p = 0; p < surface->vertex_count; p++) {
        points[p] = km_add(points[p], km_mean_around(surface, moves, p));
    }
    free(moves);
    free(normals);
    return status;
}
