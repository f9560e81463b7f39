#include "author/hybrid.h"

#include "base/parallel.h"

// Only midpoints and centres are tried. The worst place lies a little off them, so they must do better.
static const float MARGIN = 0.88f;
// Where the error is quadratic, a cell's centre is at most 1.5 times as far off as its worst edge's midpoint.
static const float CENTRE_RISK = 1.5f;
// Where two clips hold a triangle half a turn apart, their blend has a step that no halving removes.
static const float SHORTEST_EDGE = 0.04f; // The most that any clip's weight changes along it.

// An even blend of some nodes: an edge's midpoint, or a cell's centre.
typedef struct trial {
    uint32_t count;
    uint32_t nodes[KM_MAX_CORNERS]; // Rising.
    float error;
} trial;

typedef struct refinery {
    const km_stock *stock;
    km_draft *draft;
    km_buffer trials;
    size_t first_untried;
    uint32_t first_unbaked;
    km_table errors; // [phase][untried trial]
} refinery;

// The clips at one phase, taken apart when first needed.
typedef struct palette {
    uint32_t phase;
    km_shape shapes[KM_MAX_MOTION_CLIPS];
} palette;

static void add_pose(const km_draft_node *node, uint32_t phase, float weight, km_vec3 *positions) {
    const km_vec3 *pose = km_frame(&node->reel.poses, phase);
    for (uint32_t p = 0; p < node->reel.poses.vertex_count; p++) {
        positions[p] = km_add_scaled(positions[p], pose[p], weight);
    }
}

static void blend_exactly(const refinery *r, palette *clips, const float *clip_weights, km_vec3 *positions) {
    const km_body *body = r->stock->body;
    const km_shape *shapes[KM_MAX_MOTION_CLIPS];
    float weights[KM_MAX_MOTION_CLIPS];
    uint32_t count = 0;
    memset(positions, 0, body->surface.vertex_count * sizeof *positions);
    for (uint32_t c = 0; c < r->draft->clip_count; c++) {
        const km_draft_node *clip = &r->draft->nodes[c];
        if (clip_weights[c] > 0) {
            if (!clips->shapes[c].facets) {
                clips->shapes[c] = km_shape_of(body->blender, km_frame(&clip->reel.poses, clips->phase));
            }
            add_pose(clip, clips->phase, clip_weights[c], positions);
            shapes[count] = &clips->shapes[c];
            weights[count++] = clip_weights[c];
        }
    }
    km_shape shape = km_shape_blend(body->blender, shapes, weights, count);
    km_shape_solve(body->blender, &shape, positions);
    km_shape_free(&shape);
}

static void palette_free(palette *clips) {
    for (int c = 0; c < KM_MAX_MOTION_CLIPS; c++) {
        km_shape_free(&clips->shapes[c]);
    }
}

static trial *trial_at(const refinery *r, size_t index) {
    return (trial *)r->trials.bytes + index;
}

static size_t trial_count(const refinery *r) {
    return r->trials.size / sizeof(trial);
}

static void weights_of(const km_draft *draft, const trial *t, float *clip_weights) {
    for (uint32_t c = 0; c < draft->clip_count; c++) {
        clip_weights[c] = 0;
        for (uint32_t i = 0; i < t->count; i++) {
            clip_weights[c] += draft->nodes[t->nodes[i]].clip_weights[c] / (float)t->count;
        }
    }
}

static void try_phase(void *context, size_t phase) {
    const refinery *r = context;
    uint32_t points = r->stock->body->surface.vertex_count;
    km_vec3 *misses = KM_NEW(km_vec3, points);
    palette clips = {.phase = (uint32_t)phase};
    for (uint32_t i = 0; i < r->errors.columns; i++) {
        const trial *t = trial_at(r, r->first_untried + i);
        float clip_weights[KM_MAX_MOTION_CLIPS], worst = 0;
        weights_of(r->draft, t, clip_weights);
        blend_exactly(r, &clips, clip_weights, misses);
        for (uint32_t k = 0; k < t->count; k++) {
            add_pose(&r->draft->nodes[t->nodes[k]], clips.phase, -1 / (float)t->count, misses);
        }
        for (uint32_t p = 0; p < points; p++) {
            worst = KM_MAX(worst, km_dot(misses[p], misses[p]));
        }
        km_row(r->errors, clips.phase)[i] = sqrtf(worst);
    }
    palette_free(&clips);
    free(misses);
}

static void run_trials(refinery *r) {
    r->errors = km_table_create(r->draft->motion.phase_count, (uint32_t)(trial_count(r) - r->first_untried));
    km_parallel_for(r->errors.rows, try_phase, r);
    for (size_t i = 0; i < (size_t)r->errors.rows * r->errors.columns; i++) {
        trial *t = trial_at(r, r->first_untried + i % r->errors.columns);
        t->error = fmaxf(t->error, r->errors.values[i]);
    }
    r->first_untried = trial_count(r);
    free(r->errors.values);
}

// The trial of these nodes. If there is none yet, it is added, with no error until trials are next run.
static trial trial_of(refinery *r, const uint32_t *nodes, uint32_t count) {
    trial wanted = {.count = count};
    for (uint32_t i = 0; i < count; i++) {
        uint32_t rank = 0;
        for (uint32_t k = 0; k < count; k++) {
            rank += nodes[k] < nodes[i];
        }
        wanted.nodes[rank] = nodes[i];
    }
    for (size_t i = 0; i < trial_count(r); i++) {
        if (memcmp(trial_at(r, i)->nodes, wanted.nodes, sizeof wanted.nodes) == 0) {
            return *trial_at(r, i);
        }
    }
    km_buffer_append(&r->trials, &wanted, sizeof wanted);
    return wanted;
}

static bool is_long_enough(const km_draft *draft, const trial *edge) {
    const float *a = draft->nodes[edge->nodes[0]].clip_weights,
                *b = draft->nodes[edge->nodes[1]].clip_weights;
    bool enough = false;
    for (uint32_t c = 0; c < draft->clip_count; c++) {
        enough |= fabsf(a[c] - b[c]) > SHORTEST_EDGE;
    }
    return enough;
}

// The cell's worst edge, with the worst error known in the cell. Asks for any trials that are missing.
static trial judge_cell(refinery *r, km_cell cell, float limit) {
    uint32_t corners = r->draft->motion.corner_count;
    trial worst = {0};
    for (uint32_t a = 0; a < corners; a++) {
        for (uint32_t b = a + 1; b < corners; b++) {
            trial edge = trial_of(r, (uint32_t[]){cell.corners[a], cell.corners[b]}, 2);
            worst = edge.error > worst.error ? edge : worst;
        }
    }
    if (corners > 2 && worst.error <= limit && worst.error * CENTRE_RISK > limit) {
        worst.error = fmaxf(worst.error, trial_of(r, cell.corners, corners).error);
    }
    return worst;
}

static int worse_first(const void *left, const void *right) {
    const trial *a = left, *b = right;
    return a->error != b->error ? (a->error < b->error) - (a->error > b->error)
                                : memcmp(a->nodes, b->nodes, sizeof a->nodes);
}

// The verdict on every cell, the worst first.
static trial *judge_cells(refinery *r, float limit) {
    uint32_t count = r->draft->motion.simplex_count;
    trial *verdicts = KM_NEW(trial, count);
    do {
        run_trials(r);
        for (uint32_t i = 0; i < count; i++) {
            verdicts[i] = judge_cell(r, r->draft->cells[i], limit);
        }
    } while (r->first_untried < trial_count(r));
    qsort(verdicts, count, sizeof *verdicts, worse_first);
    return verdicts;
}

// Halves every cell on the edge, so that they still meet. The new node has no reel yet.
static void split(km_draft *draft, const trial *edge) {
    km_motion *motion = &draft->motion;
    uint32_t before = motion->simplex_count;
    for (uint32_t i = 0; i < before; i++) {
        uint32_t at[2] = {KM_NONE, KM_NONE};
        for (uint32_t k = 0; k < 2 * motion->corner_count; k++) {
            at[k % 2] = draft->cells[i].corners[k / 2] == edge->nodes[k % 2] ? k / 2 : at[k % 2];
        }
        if (at[0] != KM_NONE && at[1] != KM_NONE) {
            draft->cells = km_reallocate(draft->cells, motion->simplex_count + 1, sizeof *draft->cells);
            km_cell *half = &draft->cells[motion->simplex_count++];
            *half = draft->cells[i];
            draft->cells[i].corners[at[0]] = half->corners[at[1]] = motion->node_count;
        }
    }
    if (motion->simplex_count > before) {
        draft->nodes = km_reallocate(draft->nodes, motion->node_count + 1, sizeof *draft->nodes);
        draft->nodes[motion->node_count] = (km_draft_node){0};
        weights_of(draft, edge, draft->nodes[motion->node_count++].clip_weights);
    }
}

static void bake_phase(void *context, size_t phase) {
    const refinery *r = context;
    palette clips = {.phase = (uint32_t)phase};
    for (uint32_t n = r->first_unbaked; n < r->draft->motion.node_count; n++) {
        km_draft_node *node = &r->draft->nodes[n];
        blend_exactly(r, &clips, node->clip_weights, km_frame(&node->reel.poses, phase));
        for (uint32_t c = 0; c < r->draft->clip_count; c++) {
            node->reel.strides[phase] = km_stride_add(
                node->reel.strides[phase], r->draft->nodes[c].reel.strides[phase], node->clip_weights[c]);
        }
    }
    palette_free(&clips);
}

static void bake(refinery *r) {
    const km_motion *motion = &r->draft->motion;
    for (uint32_t n = r->first_unbaked; n < motion->node_count; n++) {
        r->draft->nodes[n].reel = km_reel_create(km_motion_loops(motion), motion->phase_count,
                                                 r->stock->body->surface.vertex_count);
    }
    km_parallel_for(motion->phase_count, bake_phase, r);
    for (; r->first_unbaked < motion->node_count; r->first_unbaked++) {
        km_draft_settle(r->stock, r->draft, &r->draft->nodes[r->first_unbaked]);
    }
}

void km_hybrid_refine(const km_stock *stock, km_draft *draft, float tolerance, uint32_t most_nodes) {
    km_motion *motion = &draft->motion;
    refinery r = {stock, draft, .first_unbaked = motion->node_count};
    uint64_t node_limit = (uint64_t)motion->node_count + most_nodes;
    float limit = MARGIN * tolerance;
    for (bool grew = true; grew;) {
        uint32_t cell_count = motion->simplex_count;
        trial *verdicts = judge_cells(&r, limit);
        motion->blend_error = verdicts[0].error;
        // The worst go first, a round at a time, so that a budget is spent where it does most good.
        float bar = fmaxf(limit, verdicts[0].error / 2);
        for (uint32_t i = 0; i < cell_count && motion->node_count < node_limit; i++) {
            bool is_due = verdicts[i].error > (motion->node_count > r.first_unbaked ? bar : limit);
            if (is_due && is_long_enough(draft, &verdicts[i])) {
                split(draft, &verdicts[i]);
            }
        }
        grew = motion->node_count > r.first_unbaked;
        bake(&r);
        free(verdicts);
    }
    km_buffer_free(&r.trials);
}
