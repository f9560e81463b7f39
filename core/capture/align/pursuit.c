#include "capture/align/pursuit.h"

#include "base/fail.h"
#include "base/meter.h"
#include "capture/align/blache.h"
#include "capture/align/finish.h"
#include "capture/align/follow.h"

// A rigid move between frames that are alike but not adjacent.
typedef struct leap {
    km_vec3 from, to;
    float yaw;
} leap;

static leap leap_to(const km_trail *trail, const km_overview *overview, uint32_t frame) {
    km_leg leg = trail->route.legs[frame];
    uint32_t from = leg.from == KM_NO_FRAME ? trail->loose->frame_count : leg.from;
    return (leap){overview->glances[from].centre, overview->glances[frame].centre, leg.yaw};
}

static void take_leap(leap l, const km_vec3 *points, uint32_t count, km_vec3 *moved) {
    km_yaw yaw = km_yaw_of(l.yaw);
    for (uint32_t i = 0; i < count; i++) {
        moved[i] = km_add(l.to, km_turn(yaw, km_subtract(points[i], l.from)));
    }
}

// `points` are those of the frame that the leg comes from.
static km_status pose_by_patches(const km_trail *trail, const km_quarry *quarry, uint32_t frame,
                                 km_vec3 *points, km_error *error) {
    uint32_t count = trail->stencil.surface.vertex_count, from = trail->route.legs[frame].from;
    km_vec3 *last = km_duplicate(points, count, sizeof *points), *other = km_trail_room(trail, 1);
    km_lead lead = {last};
    km_status status = KM_OK;
    if (!km_are_adjacent(trail->loose, from, frame)) {
        // A person's histogram is much the same from behind.
        leap l = leap_to(trail, quarry->overview, frame);
        take_leap(l, points, count, last);
        take_leap((leap){l.from, l.to, l.yaw + KM_PI}, points, count, other);
        lead.reverse = other;
    } else if (km_trail_adjoins(trail, from, 2 * from - frame) &&
               trail->route.legs[2 * from - frame].depth < trail->route.legs[frame].depth) {
        status = km_trail_read(trail, KM_STAGE_POSED, 2 * from - frame, other, error);
        lead.before = other;
    }
    km_scan scan = {0};
    status = status == KM_OK ? km_scan_read(trail->loose, trail->journal, frame, &scan, error) : status;
    if (status == KM_OK) {
        km_follow(&trail->stencil, &scan, lead, points);
    }
    km_scan_free(&scan);
    free(last);
    free(other);
    return status;
}

static km_status pose_by_flow(const km_trail *trail, const km_quarry *quarry, uint32_t frame, km_vec3 *points,
                              km_error *error) {
    const km_loose *loose = trail->loose;
    uint32_t from = trail->route.legs[frame].from;
    bool with_colour = loose->has_colour && from != KM_NO_FRAME;
    km_loose_frame before = {0}, after;
    KM_TRY(km_loose_read(loose, frame, with_colour, &after, error));
    km_status status = from == KM_NO_FRAME ? KM_OK : km_loose_read(loose, from, with_colour, &before, error);
    if (status == KM_OK) {
        km_loose_frame source = from == KM_NO_FRAME ? (km_loose_frame){*quarry->mesh} : before;
        km_vec3 *moved = km_duplicate(source.mesh.positions, source.mesh.vertex_count, sizeof *moved);
        if (!km_are_adjacent(loose, from, frame)) {
            leap l = leap_to(trail, quarry->overview, frame);
            take_leap(l, moved, source.mesh.vertex_count, moved);
            take_leap(l, points, trail->stencil.surface.vertex_count, points);
        }
        source.mesh.positions = moved;
        km_blache_step(&trail->stencil, &source, &after, trail->options.flow, points);
        free(moved);
        km_loose_frame_free(&before);
    }
    km_loose_frame_free(&after);
    return status;
}

static km_status pose(const km_trail *trail, const void *context, uint32_t frame, km_vec3 *points,
                      km_error *error) {
    const km_quarry *quarry = context;
    uint32_t from = trail->route.legs[frame].from;
    if (from == KM_NO_FRAME) {
        memcpy(points, trail->stencil.surface.rest, trail->stencil.surface.vertex_count * sizeof *points);
    } else {
        KM_TRY(km_trail_read(trail, KM_STAGE_POSED, from, points, error));
    }
    if (frame == quarry->home) {
        return KM_OK;
    }
    return (trail->options.method == KM_METHOD_BLACHE ? pose_by_flow : pose_by_patches)(trail, quarry, frame,
                                                                                        points, error);
}

static km_status dye_at_root(km_trail *trail, km_error *error) {
    km_scan scan;
    KM_TRY(km_scan_read(trail->loose, trail->journal, trail->route.frames[0], &scan, error));
    km_vec3 *points = km_trail_room(trail, 1);
    km_status status = km_trail_read(trail, KM_STAGE_POSED, trail->route.frames[0], points, error);
    if (status == KM_OK) {
        km_stencil_dye(&trail->stencil, points, &scan);
    }
    free(points);
    km_scan_free(&scan);
    return status;
}

// Frames of one depth need only those above them, so they are posed together.
static km_status pose_all(km_trail *trail, const km_quarry *quarry, km_error *error) {
    const km_tracking_route *route = &trail->route;
    km_meter meter;
    km_meter_start(&meter, trail->loose->progress, "Tracking frames", route->count);
    for (uint32_t first = 0, end = 0; first < route->count; first = end) {
        while (end < route->count &&
               route->legs[route->frames[end]].depth == route->legs[route->frames[first]].depth) {
            end++;
        }
        KM_TRY(km_trail_pass(trail, (km_pass){KM_STAGE_POSED, pose, quarry, &meter}, route->frames + first,
                             end - first, error));
        KM_TRY(first == 0 ? dye_at_root(trail, error) : KM_OK);
    }
    return KM_OK;
}

km_status km_pursue(km_trail *trail, km_quarry quarry, km_error *error) {
    trail->stencil = km_stencil_create(quarry.mesh, trail->loose->height);
    trail->route = km_tracking_route_plan(trail->loose, quarry.overview, trail->options.order, quarry.chosen,
                                          quarry.home);
    KM_TRY(pose_all(trail, &quarry, error));
    return trail->options.method == KM_METHOD_BLACHE ? KM_OK : km_finish(trail, error);
}

km_status km_pursue_everywhere(const km_loose *loose, km_journal *journal, const km_mesh *mesh, uint32_t home,
                               km_trail *trail, km_error *error) {
    *trail = (km_trail){loose, journal, km_align_defaults()};
    km_overview overview;
    KM_TRY(km_overview_take(loose, journal, home == KM_NO_FRAME ? mesh : NULL, &overview, error));
    bool *chosen = memset(KM_NEW(bool, loose->frame_count), true, loose->frame_count);
    km_status status = km_pursue(trail, (km_quarry){&overview, mesh, home, chosen}, error);
    free(chosen);
    km_overview_free(&overview);
    return status;
}

km_status km_trail_positions(void *trail, uint32_t frame, km_vec3 *positions, km_error *error) {
    const km_trail *t = trail;
    km_vec3 *points = km_trail_room(t, 1);
    km_status status = km_trail_read(
        t, t->options.method == KM_METHOD_BLACHE ? KM_STAGE_POSED : KM_STAGE_STEADY, frame, points, error);
    for (uint32_t v = 0; v < t->stencil.vertex_count; v++) {
        positions[v] = points[t->stencil.vertex_points[v]];
    }
    free(points);
    return status;
}

void km_trail_free(km_trail *trail) {
    km_stencil_free(&trail->stencil);
    km_tracking_route_free(&trail->route);
}
