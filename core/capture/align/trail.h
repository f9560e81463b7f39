// One template on its way through the frames, and the records of its points that the stages leave.
#ifndef KM_ALIGN_TRAIL_H
#define KM_ALIGN_TRAIL_H

#include "capture/align/route.h"
#include "capture/align/stencil.h"

// Owns its stencil and its route.
typedef struct km_trail {
    const km_loose *loose;
    km_journal *journal;
    km_align_options options;
    uint32_t number; // Keeps its records apart from other templates'.
    km_stencil stencil;
    km_tracking_route route;
} km_trail;

typedef enum km_stage {
    KM_STAGE_POSED,   // By patches, or by Blache's method.
    KM_STAGE_SEAM,    // Not points: how far each is from where the frame before would have put it.
    KM_STAGE_SETTLED, // On the surface.
    KM_STAGE_STEADY,  // The result.
} km_stage;

// Makes a frame's points, into zeroed memory. Is called on many threads.
typedef km_status km_point_maker(const km_trail *trail, const void *context, uint32_t frame, km_vec3 *points,
                                 km_error *error);

typedef struct km_pass {
    km_stage stage;
    km_point_maker *make;
    const void *context;
    struct km_meter *meter;
} km_pass;

// Makes the records that these frames do not have yet, on every core.
km_status km_trail_pass(const km_trail *trail, km_pass pass, const uint32_t *frames, uint32_t count,
                        km_error *error);

// Thread-safe.
km_status km_trail_read(const km_trail *trail, km_stage stage, uint32_t frame, km_vec3 *points,
                        km_error *error);

// Whether `other` is on the route, and next to `frame` in its clip.
bool km_trail_adjoins(const km_trail *trail, uint32_t frame, uint32_t other);

// Room for the points of `frames` frames. Released with free().
static inline km_vec3 *km_trail_room(const km_trail *trail, size_t frames) {
    return KM_NEW(km_vec3, frames * trail->stencil.surface.vertex_count);
}

static inline uint32_t km_trail_record(const km_trail *trail, uint32_t frame) {
    return trail->number * trail->loose->frame_count + frame;
}

#endif
