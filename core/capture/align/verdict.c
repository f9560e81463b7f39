#include "capture/align/verdict.h"

#include "base/fail.h"
#include "base/meter.h"
#include "base/parallel.h"
#include "capture/align/pursuit.h"
#include "geometry/box.h"
#include "geometry/nearest.h"
#include "geometry/normals.h"

enum { MOST_SAMPLES = 4000 };
static const char RECORD[] = "verdict";

typedef struct judging {
    km_trail *trail;
    const km_mesh *mesh;
    km_verdict *verdicts;
    km_meter meter;
} judging;

// From the centres of one mesh's triangles. Those that are astray but inside `solid` are hidden.
static km_verdict one_way(const km_mesh *from, const km_mesh *to, const km_voxels *solid, float height) {
    static const float CENTRE[] = {1 / 3.0f, 1 / 3.0f, 1 / 3.0f};
    km_nearest *surface = km_nearest_create(to->positions, to->triangles, to->triangle_count);
    km_verdict sum = {0};
    float total = 1e-30f;
    for (size_t t = 0; t < from->triangle_count; t += (from->triangle_count / MOST_SAMPLES) | 1) {
        const uint32_t *corners = from->triangles + 3 * t;
        km_vec3 centre = km_interpolate(from->positions, corners, CENTRE);
        km_vec3 across = km_area_vector(from->positions, corners);
        km_vec3 step = km_scale(km_normalize(across), solid->side);
        km_surface_point at = {0};
        km_nearest_point(surface, centre, INFINITY, &at);
        if (at.distance > solid->side && km_is_inside(solid, km_add(centre, step)) &&
            km_is_inside(solid, km_subtract(centre, step))) {
            continue;
        }
        float area = km_length(across);
        sum = (km_verdict){sum.mean + area * at.distance, fmaxf(sum.worst, at.distance),
                           .astray = sum.astray + (at.distance > KM_ASTRAY_DISTANCE * height ? area : 0)};
        total += area;
    }
    km_nearest_free(surface);
    return (km_verdict){sum.mean / total, sum.worst, .astray = sum.astray / total};
}

static km_verdict both_ways(const km_mesh *fitted, const km_mesh *captured, float height) {
    km_voxels solid = km_solid_voxels(captured, height);
    km_verdict out = one_way(fitted, captured, &solid, height),
               back = one_way(captured, fitted, &solid, height);
    km_voxels_free(&solid);
    km_box box = km_box_around(captured->positions, captured->vertex_count);
    return (km_verdict){(out.mean + back.mean) / 2, fmaxf(out.worst, back.worst),
                        km_distance(box.low, box.high), fmaxf(out.astray, back.astray)};
}

static km_status measure(const judging *j, uint32_t frame, km_verdict *verdict, km_error *error) {
    km_loose_frame read;
    KM_TRY(km_loose_read(j->trail->loose, frame, false, &read, error));
    km_mesh fitted = *j->mesh;
    fitted.positions = KM_NEW(km_vec3, fitted.vertex_count);
    km_status status = km_trail_positions(j->trail, frame, fitted.positions, error);
    if (status == KM_OK) {
        *verdict = both_ways(&fitted, &read.mesh, j->trail->loose->height);
    }
    free(fitted.positions);
    km_loose_frame_free(&read);
    return status;
}

static km_status judge_frame(void *context, size_t index, km_error *error) {
    judging *j = context;
    uint32_t frame = j->trail->route.frames[index], record = km_trail_record(j->trail, frame);
    km_verdict *verdict = &j->verdicts[frame];
    if (km_journal_read(j->trail->journal, RECORD, record, verdict, sizeof *verdict, NULL) != KM_OK) {
        KM_TRY(measure(j, frame, verdict, error));
        KM_TRY(km_journal_put(j->trail->journal, RECORD, record, verdict, sizeof *verdict, error));
    }
    km_meter_tick(&j->meter);
    return KM_OK;
}

km_status km_judge(km_trail *trail, const km_mesh *mesh, km_verdict *verdicts, km_error *error) {
    judging j = {trail, mesh, verdicts};
    km_meter_start(&j.meter, trail->loose->progress, "Measuring the fit", trail->route.count);
    return km_parallel_try(trail->route.count, judge_frame, &j, error);
}
