#include "geometry/ties.h"

#include "base/memory.h"
#include "base/parallel.h"

// As a share of the body's size: wider than the gap at a coarse joint, narrower than a limb is long.
static const float TIE_REACH = 0.05f;
// Two pieces are tied only near their closest spot, which is where a joint pivots.
static const float TIE_SPREAD = 1.5f;
enum { TIES_PER_PAIR = 12, TRIAL_FRAMES = 32 };

typedef struct by_height {
    float y;
    uint32_t vertex;
} by_height;

typedef struct candidate {
    uint64_t pair; // Of pieces.
    km_tie tie;
} candidate;

typedef struct search {
    const km_surface *surface;
    const uint32_t *pieces;
    const km_vec3 **frames;
    size_t frame_count;
    by_height *order;
    candidate *candidates;
} search;

static int compare_heights(const void *left, const void *right) {
    const by_height *a = left, *b = right;
    return a->y != b->y ? (a->y < b->y ? -1 : 1) : (a->vertex > b->vertex) - (a->vertex < b->vertex);
}

static int compare_candidates(const void *left, const void *right) {
    const candidate *a = left, *b = right;
    if (a->pair != b->pair) {
        return a->pair < b->pair ? -1 : 1;
    }
    if (a->tie.distance != b->tie.distance) {
        return a->tie.distance < b->tie.distance ? -1 : 1;
    }
    return (a->tie.from > b->tie.from) - (a->tie.from < b->tie.from);
}

// Gives up as soon as the answer is known to reach `limit`.
static float furthest_apart(const search *s, uint32_t a, uint32_t b, size_t frame_step, float limit) {
    float worst = 0;
    for (size_t f = 0; f < s->frame_count && worst < limit * limit; f += frame_step) {
        worst = fmaxf(worst, km_distance_squared(s->frames[f][a], s->frames[f][b]));
    }
    return sqrtf(worst);
}

static void find_partner(void *context, size_t rank) {
    const search *s = context;
    uint32_t vertex = s->order[rank].vertex;
    km_tie best = {vertex, vertex, TIE_REACH * s->surface->size};
    size_t frame_step = 1 + s->frame_count / TRIAL_FRAMES;
    for (int direction = -1; direction <= 1; direction += 2) {
        for (size_t i = rank + direction; i < s->surface->vertex_count; i += direction) {
            uint32_t other = s->order[i].vertex;
            if (fabsf(s->order[i].y - s->order[rank].y) >= best.distance) {
                break;
            }
            if (s->pieces[other] != s->pieces[vertex]) {
                float distance = furthest_apart(s, vertex, other, frame_step, best.distance);
                best = distance < best.distance ? (km_tie){vertex, other, distance} : best;
            }
        }
    }
    best.distance = best.to == vertex ? INFINITY : furthest_apart(s, vertex, best.to, 1, INFINITY);
    uint64_t a = s->pieces[vertex], b = s->pieces[best.to];
    s->candidates[rank] = (candidate){KM_MIN(a, b) << 32 | KM_MAX(a, b), best};
}

void km_ties_find(km_surface *surface, const uint32_t *pieces, const km_frames *runs, uint32_t run_count) {
    uint32_t count = surface->vertex_count;
    search s = {surface, pieces, .order = KM_NEW(by_height, count), .candidates = KM_NEW(candidate, count)};
    for (uint32_t r = 0; r < run_count; r++) {
        s.frames = km_reallocate(s.frames, s.frame_count + runs[r].frame_count, sizeof *s.frames);
        for (uint32_t f = 0; f < runs[r].frame_count; f++) {
            s.frames[s.frame_count++] = km_frame(&runs[r], f);
        }
    }
    for (uint32_t v = 0; v < count; v++) {
        s.order[v] = (by_height){surface->rest[v].y, v};
    }
    qsort(s.order, count, sizeof *s.order, compare_heights);
    km_parallel_for(count, find_partner, &s);
    qsort(s.candidates, count, sizeof *s.candidates, compare_candidates);

    surface->ties = KM_NEW(km_tie, count);
    for (uint32_t i = 0, closest = 0; i < count; i++) {
        closest = s.candidates[i].pair == s.candidates[closest].pair ? closest : i;
        float limit = fminf(TIE_SPREAD * s.candidates[closest].tie.distance, TIE_REACH * surface->size);
        if (i - closest < TIES_PER_PAIR && s.candidates[i].tie.distance <= limit) {
            surface->ties[surface->tie_count++] = s.candidates[i].tie;
        }
    }
    free(s.frames);
    free(s.order);
    free(s.candidates);
}
