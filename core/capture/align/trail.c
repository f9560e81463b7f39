#include "capture/align/trail.h"

#include "base/meter.h"
#include "base/parallel.h"

static const char *const RECORDS[] = {"posed", "seam", "settled", "steady"};

typedef struct passing {
    const km_trail *trail;
    km_pass pass;
    const uint32_t *frames;
} passing;

static size_t record_size(const km_trail *trail) {
    return trail->stencil.surface.vertex_count * sizeof(km_vec3);
}

static km_status pass_frame(void *context, size_t index, km_error *error) {
    const passing *p = context;
    const char *kind = RECORDS[p->pass.stage];
    uint32_t record = km_trail_record(p->trail, p->frames[index]);
    km_status status = KM_OK;
    if (!km_journal_get(p->trail->journal, kind, record, NULL)) {
        km_vec3 *points = km_trail_room(p->trail, 1);
        status = p->pass.make(p->trail, p->pass.context, p->frames[index], points, error);
        if (status == KM_OK) {
            status = km_journal_put(p->trail->journal, kind, record, points, record_size(p->trail), error);
        }
        free(points);
    }
    if (p->pass.meter) {
        km_meter_tick(p->pass.meter);
    }
    return status;
}

// A frame that is alone keeps the cores for its own loops.
km_status km_trail_pass(const km_trail *trail, km_pass pass, const uint32_t *frames, uint32_t count,
                        km_error *error) {
    passing p = {trail, pass, frames};
    return count == 1 ? pass_frame(&p, 0, error) : km_parallel_try(count, pass_frame, &p, error);
}

km_status km_trail_read(const km_trail *trail, km_stage stage, uint32_t frame, km_vec3 *points,
                        km_error *error) {
    return km_journal_read(trail->journal, RECORDS[stage], km_trail_record(trail, frame), points,
                           record_size(trail), error);
}

bool km_trail_adjoins(const km_trail *trail, uint32_t frame, uint32_t other) {
    return km_are_adjacent(trail->loose, frame, other) && trail->route.legs[other].depth > 0;
}
