#include "author/draft.h"

#include "author/cut.h"
#include "author/warp.h"
#include "base/notify.h"
#include "base/parallel.h"

static const float STEERED_TURN = 90;    // Degrees a second, each way, where the clips span no turn.
static const float LEAST_SPREAD = 0.01f; // Body heights, or those a second. Clips closer than this are alike.
static const float ENTRY_SECONDS = 8;    // Bounds the search for a transition.
// A motion that plays once is entered before it has got this far, in body heights, so that it is seen whole.
static const float ENTRY_MOVEMENT = 0.02f;

static const float CALM_PACE = 0.06f; // Body heights a second, RMS over the surface.

typedef struct cutting {
    const km_stock *stock;
    const km_source_motion *source;
    km_draft *draft;
    km_reel *reels;
    km_excerpt *spans;
} cutting;

static void cut_clip(void *context, size_t index) {
    const cutting *job = context;
    const km_body *body = job->stock->body;
    const km_take *take = &job->stock->takes[job->source->clips[index]];
    bool loops = job->source->loops;
    km_excerpt span =
        loops ? km_find_cycle(body, take, job->source->parameter_count > 0) : km_find_action(body, take);
    job->spans[index] = span;
    job->reels[index] = km_cut(body, take, span, loops);
    km_find_contacts(body, &job->stock->feet, &job->reels[index]);

    km_clip_use *use = &job->draft->uses[index];
    *use = (km_clip_use){.node = (uint32_t)index,
                         .first_frame = take->clip->first_frame + span.first,
                         .last_frame = take->clip->first_frame + span.last,
                         .seam = span.seam};
    memcpy(use->name, take->clip->name, sizeof use->name);
}

static void add_clips(const km_stock *stock, const km_source_motion *source, km_draft *draft) {
    km_reel reels[KM_MAX_MOTION_CLIPS] = {0};
    km_excerpt spans[KM_MAX_MOTION_CLIPS] = {0};
    km_parallel_for(draft->clip_count, cut_clip, &(cutting){stock, source, draft, reels, spans});
    if (draft->clip_count > 1) {
        km_warp_together(stock->body, &stock->feet, reels, draft->clip_count);
    }
    draft->motion.phase_count = reels[0].poses.frame_count;
    draft->motion.node_count = draft->clip_count;
    draft->nodes = KM_NEW(km_draft_node, draft->clip_count);
    for (uint32_t c = 0; c < draft->clip_count; c++) {
        if (spans[c].forced) {
            km_notify(stock->progress, KM_NOTICE_WARNING,
                      "%s has no cycle, so all of it loops, over a gap of %.0f mm. If it should play once, "
                      "list it in a motion without \"loop\".",
                      draft->uses[c].name, spans[c].seam * 1000);
        }
        draft->nodes[c].reel = reels[c];
        draft->nodes[c].clip_weights[c] = 1;
        km_draft_settle(stock, draft, &draft->nodes[c]);
    }
}

void km_draft_settle(const km_stock *stock, const km_draft *draft, km_draft_node *node) {
    km_plant(stock->body, &stock->feet, &node->reel);
    for (uint32_t a = 0; a < draft->motion.axis_count; a++) {
        node->parameters[a] = km_reel_measure(stock->body, &node->reel, draft->motion.axes[a].kind,
                                              stock->body->vertex_points[draft->motion.vertex]);
    }
}

static void find_ranges(km_draft *draft) {
    for (uint32_t a = 0; a < draft->motion.axis_count; a++) {
        km_dimension *axis = &draft->motion.axes[a];
        axis->minimum = axis->maximum = draft->nodes[0].parameters[a];
        for (uint32_t n = 1; n < draft->motion.node_count; n++) {
            axis->minimum = fminf(axis->minimum, draft->nodes[n].parameters[a]);
            axis->maximum = fmaxf(axis->maximum, draft->nodes[n].parameters[a]);
        }
    }
}

// Each range becomes 1. But x, y and z share a scale, so that the nearest reach is the nearest in metres.
static void find_scales(const km_stock *stock, km_motion *motion) {
    float widest_reach = 0;
    for (const km_dimension *axis = motion->axes; axis != motion->axes + motion->axis_count; axis++) {
        widest_reach =
            axis->kind >= KM_PARAMETER_X ? fmaxf(widest_reach, axis->maximum - axis->minimum) : widest_reach;
    }
    for (km_dimension *axis = motion->axes; axis != motion->axes + motion->axis_count; axis++) {
        float range = axis->kind >= KM_PARAMETER_X ? widest_reach : axis->maximum - axis->minimum;
        bool turns = axis->kind == KM_PARAMETER_TURN;
        axis->scale =
            range > (turns ? KM_DELIBERATE_TURN : LEAST_SPREAD * stock->body->height) ? 1 / range : 0;
        if (axis->scale == 0 && !turns) {
            km_notify(stock->progress, KM_NOTICE_WARNING,
                      "the clips of %s hardly differ in %s, so it cannot be changed. Add a clip that does.",
                      motion->name, km_parameter_name(axis->kind));
        }
    }
}

static void triangulate(const km_stock *stock, km_draft *draft) {
    km_vec3 points[KM_MAX_MOTION_CLIPS];
    for (uint32_t c = 0; c < draft->clip_count; c++) {
        const float *values = draft->nodes[c].parameters;
        const km_dimension *axes = draft->motion.axes;
        points[c] =
            (km_vec3){values[0] * axes[0].scale, values[1] * axes[1].scale, values[2] * axes[2].scale};
    }
    km_triangulation cells = km_delaunay(points, draft->clip_count);
    draft->cells = cells.cells;
    draft->motion.simplex_count = cells.cell_count;
    draft->motion.corner_count = cells.corner_count;

    bool used[KM_MAX_MOTION_CLIPS] = {0};
    for (size_t i = 0; i < (size_t)cells.cell_count * cells.corner_count; i++) {
        used[cells.cells[i / cells.corner_count].corners[i % cells.corner_count]] = true;
    }
    for (uint32_t c = 0; c < draft->clip_count; c++) {
        if (!used[c]) {
            km_notify(stock->progress, KM_NOTICE_WARNING,
                      "%s has the same parameters as another clip of %s, and is never played",
                      draft->uses[c].name, draft->motion.name);
        }
    }
}

km_draft km_draft_create(const km_stock *stock, const km_source_motion *motion) {
    km_draft draft = {.clip_count = motion->clip_count};
    memcpy(draft.motion.name, motion->name, sizeof motion->name);
    draft.motion.flags = motion->loops ? KM_MOTION_LOOPS : 0;
    draft.motion.axis_count = motion->parameter_count;
    for (uint32_t a = 0; a < motion->parameter_count; a++) {
        draft.motion.axes[a].kind = motion->parameters[a];
        if (motion->parameters[a] >= KM_PARAMETER_X) {
            draft.motion.vertex = motion->vertex;
        }
    }
    add_clips(stock, motion, &draft);
    find_ranges(&draft);
    find_scales(stock, &draft.motion);
    triangulate(stock, &draft);
    return draft;
}

void km_draft_free(km_draft *draft) {
    for (uint32_t n = 0; n < draft->motion.node_count; n++) {
        km_reel_free(&draft->nodes[n].reel);
    }
    free(draft->nodes);
    free(draft->cells);
    *draft = (km_draft){0};
}

// Whatever goes somewhere can be steered, whether or not its manifest thought of that.
static void add_turn_axis(const km_stock *stock, km_draft *draft) {
    km_motion *motion = &draft->motion;
    if (km_motion_axis(motion, KM_PARAMETER_TURN) == KM_NONE) {
        for (km_draft_node *node = draft->nodes; node != draft->nodes + motion->node_count; node++) {
            node->parameters[motion->axis_count] =
                km_reel_measure(stock->body, &node->reel, KM_PARAMETER_TURN, 0);
        }
        motion->axes[motion->axis_count++] = (km_dimension){.kind = KM_PARAMETER_TURN};
    }
}

// Blends of reaches bend away from a straight line, so the middle of the ranges may lie outside the space.
static const km_draft_node *middle_node(const km_draft *draft) {
    const km_draft_node *best = draft->nodes;
    float least = INFINITY;
    for (const km_draft_node *node = draft->nodes; node != draft->nodes + draft->motion.node_count; node++) {
        float distance = 0;
        for (uint32_t a = 0; a < draft->motion.axis_count; a++) {
            km_dimension axis = draft->motion.axes[a];
            distance =
                hypotf(distance, (node->parameters[a] - (axis.minimum + axis.maximum) / 2) * axis.scale);
        }
        best = distance < least ? node : best;
        least = fminf(least, distance);
    }
    return best;
}

// The middle of the space, but a gait starts as its first clip does, going straight if it can.
static void choose_initial(const km_draft *draft, uint32_t a, km_dimension *axis) {
    float first = draft->nodes[0].parameters[a];
    axis->initial = km_motion_loops(&draft->motion) ? first
                    : draft->motion.axis_count > 1  ? middle_node(draft)->parameters[a]
                                                    : (axis->minimum + axis->maximum) / 2;
    if (axis->kind != KM_PARAMETER_TURN) {
        return;
    }
    if (axis->scale == 0) {
        axis->minimum = fminf(axis->minimum, -STEERED_TURN);
        axis->maximum = fmaxf(axis->maximum, STEERED_TURN);
    }
    if (axis->scale > 0 || fabsf(first) < KM_DELIBERATE_TURN) {
        axis->initial = km_clamp(0, axis->minimum, axis->maximum);
    }
}

static uint32_t entry_count(const km_body *body, const km_reel *reel) {
    km_table sketch = km_body_sketch(body, &reel->poses);
    km_stride way = reel->strides[0];
    uint32_t count = 1;
    for (; count < sketch.rows && way.seconds < ENTRY_SECONDS; count++) {
        float change = sqrtf(km_row_distance_squared(sketch.values, km_row(sketch, count), KM_SKETCH_SIZE));
        if (!reel->loops && change + hypotf(way.x, way.z) > ENTRY_MOVEMENT * body->height) {
            break;
        }
        way = km_stride_then(way, reel->strides[count]);
    }
    free(sketch.values);
    return count;
}

static bool is_calm(const km_body *body, const km_reel *reel) {
    km_table sketch = km_body_sketch(body, &reel->poses);
    float length = 0;
    for (uint32_t i = 1; i < sketch.rows; i++) {
        length += sqrtf(km_row_distance_squared(km_row(sketch, i - 1), km_row(sketch, i), KM_SKETCH_SIZE));
    }
    free(sketch.values);
    return length < CALM_PACE * body->height * km_reel_total(reel).seconds;
}

void km_draft_finish(const km_stock *stock, km_draft *draft) {
    km_motion *motion = &draft->motion;
    motion->entry_count = motion->phase_count;
    km_stride travel = {0};
    for (uint32_t c = 0; c < draft->clip_count; c++) {
        const km_reel *reel = &draft->nodes[c].reel;
        uint32_t entries = entry_count(stock->body, reel);
        motion->entry_count = KM_MIN(motion->entry_count, entries);
        if (reel->loops && km_reel_travels(stock->body, reel)) {
            motion->flags |= KM_MOTION_TRAVELS;
            add_turn_axis(stock, draft);
            travel = km_stride_add(travel, km_reel_total(reel), 1);
        }
    }
    motion->course = atan2f(travel.x, travel.z);
    if (motion->flags == KM_MOTION_LOOPS && is_calm(stock->body, &draft->nodes->reel)) {
        motion->flags |= KM_MOTION_CALM;
    }
    find_ranges(draft);
    for (uint32_t a = 0; a < motion->axis_count; a++) {
        choose_initial(draft, a, &motion->axes[a]);
    }
}
