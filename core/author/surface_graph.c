#include "author/surface_graph.h"

#include "author/bridges.h"
#include "author/cut.h"
#include "author/jolts.h"
#include "author/resemblance.h"
#include "base/notify.h"
#include "base/parallel.h"

static const float STILL_PACE = 0.06f; // Body heights a second, RMS over the surface.
// Jolts are judged from a sample of the vertices, and before limbs are corrected, so there is a margin. It
// falls away with the gap, in body heights, or the take that jolts most could not even loop on to itself.
static const float JOLT_MARGIN = 0.15f, GAP_FOR_WHOLE_MARGIN = 0.01f, ROUNDING = 5e-4f;

typedef struct studio {
    const km_stock *stock;
    km_draft *drafts;
    km_take_record *records;
    km_footage *footage;
    km_resemblance *resemblance;
    km_jolt_gauge gauge;
    float most_jolt;
} studio;

static bool is_still(const km_body *body, const km_reel *reel, uint32_t pose) {
    if (reel->poses.frame_count < 2) {
        return true;
    }
    km_table sketch = km_body_sketch(body, &(km_frames){.frame_count = 2,
                                                        .vertex_count = reel->poses.vertex_count,
                                                        .positions = km_frame(&reel->poses, pose)});
    float change = sqrtf(km_row_distance_squared(km_row(sketch, 0), km_row(sketch, 1), KM_SKETCH_SIZE));
    free(sketch.values);
    return hypotf(change, hypotf(reel->strides[pose].x, reel->strides[pose].z)) * body->fps <
           STILL_PACE * body->height;
}

static void draft_take(void *context, size_t index) {
    const studio *s = context;
    const km_body *body = s->stock->body;
    const km_take *take = &s->stock->takes[index];
    km_closure closure = km_find_closure(take);
    uint32_t frames = take->frames.frame_count, poses = frames + (closure == KM_CLOSURE_WRAPS);
    km_draft *draft = &s->drafts[index];
    *draft = (km_draft){
        {.phase_count = poses, .entry_count = 1, .node_count = 1, .simplex_count = 1, .corner_count = 1},
        .nodes = KM_NEW(km_draft_node, 1),
        .cells = KM_NEW(km_cell, 1),
        .is_take = true};
    memcpy(draft->motion.name, take->clip->name, sizeof draft->motion.name);
    km_reel *reel = &draft->nodes->reel;
    *reel = km_cut_whole(body, take, poses);
    km_find_contacts(body, &s->stock->feet, reel);
    uint32_t flags = (is_still(body, reel, 0) ? KM_TAKE_STARTS_STILL : 0) |
                     (is_still(body, reel, KM_MAX(poses, 2) - 2) ? KM_TAKE_ENDS_STILL : 0) |
                     (closure != KM_CLOSURE_NONE ? KM_TAKE_CLOSES : 0);
    s->records[index] = (km_take_record){take->clip->first_frame, frames, flags};
    s->footage[index] = (km_footage){poses, reel->strides, flags};
}

static void compare(const void *context, uint32_t a, uint32_t b, km_table gaps, km_table turns) {
    (void)turns;
    km_resemblance_compare(((const studio *)context)->resemblance, a, b, gaps);
}

static bool is_smooth(const void *context, const km_bridge *bridge) {
    const studio *s = context;
    float margin = JOLT_MARGIN * fminf(bridge->gap / (GAP_FOR_WHOLE_MARGIN * s->stock->body->height), 1);
    return km_jolt_of_bridge(&s->gauge, bridge, margin) <= (1 + ROUNDING) * s->most_jolt;
}

km_surface_graph km_surface_graph_create(const km_source *source, const km_stock *stock, km_draft *drafts) {
    uint32_t count = source->clip_count, *frame_counts = KM_NEW(uint32_t, count);
    for (uint32_t c = 0; c < count; c++) {
        frame_counts[c] = source->clips[c].frames.frame_count;
    }
    bool is_wanted = km_graph_is_wanted(source, frame_counts, stock->progress);
    free(frame_counts);
    if (!is_wanted) {
        return (km_surface_graph){0};
    }
    km_notify(stock->progress, KM_NOTICE_STEP, "Joining the clips into a surface motion graph");
    studio s = {stock, drafts, KM_NEW(km_take_record, count), KM_NEW(km_footage, count)};
    km_parallel_for(count, draft_take, &s);
    s.resemblance = km_resemblance_create(source, stock->body, drafts);
    s.gauge = km_jolt_gauge_create(source, stock->body, drafts, s.footage);
    s.most_jolt = km_jolt_of_takes(&s.gauge);
    km_archive archive = {s.footage, count,   stock->body->fps, stock->body->height,
                          true,      compare, is_smooth,        &s};
    km_surface_graph graph = {count, s.records, km_bridges_find(&archive, source, stock->progress)};
    km_resemblance_free(s.resemblance);
    km_jolt_gauge_free(&s.gauge);
    free(s.footage);
    return graph;
}

void km_surface_graph_free(km_surface_graph *graph) {
    free(graph->takes);
    km_buffer_free(&graph->bridges);
    *graph = (km_surface_graph){0};
}
