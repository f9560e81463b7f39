#include "drive/inbetween.h"

enum { MOST_TERMS = 2 * (2 * KM_MOST_HALF_WINDOW + 1), SLOTS = MOST_TERMS };
static const float LEAST_WEIGHT = 1e-3f;

// A still that has been taken apart. Most serve for several frames running.
typedef struct slot {
    uint32_t still;
    km_shape shape; // Empty if the slot is free.
    km_vec3 *points;
    float weight; // In this frame.
} slot;

struct km_inbetweener {
    const km_anatomy *anatomy;
    const km_blender *blender;
    slot slots[SLOTS];
};

typedef struct terms {
    uint32_t count, stills[MOST_TERMS];
    float weights[MOST_TERMS], sum;
} terms;

km_inbetweener *km_inbetweener_create(const km_anatomy *anatomy, const km_blender *blender) {
    km_inbetweener *inbetweener = KM_NEW(km_inbetweener, 1);
    *inbetweener = (km_inbetweener){anatomy, blender};
    return inbetweener;
}

void km_inbetweener_free(km_inbetweener *inbetweener) {
    for (slot *s = inbetweener->slots; s != inbetweener->slots + SLOTS; s++) {
        km_shape_free(&s->shape);
        free(s->points);
    }
    free(inbetweener);
}

static void add_term(terms *t, uint32_t still, float weight) {
    uint32_t i = 0;
    while (i < t->count && t->stills[i] != still) {
        i++;
    }
    if (weight > LEAST_WEIGHT) {
        t->count += i == t->count;
        t->stills[i] = still;
        t->weights[i] += weight;
        t->sum += weight;
    }
}

// `offset` is from `still`, and may lead past the take's end.
static void add_moment(const km_anatomy *anatomy, uint32_t still, float offset, float weight, terms *t) {
    uint32_t take = km_anatomy_take_of(anatomy, still), first = anatomy->take_starts[take];
    float last = (float)(anatomy->take_starts[take + 1] - first - 1), pose = (float)(still - first) + offset;
    bool closes = anatomy->character->data.takes[take].flags & KM_TAKE_CLOSES && last > 0;
    pose = km_clamp(closes ? pose - last * floorf(pose / last) : pose, 0, last);
    add_term(t, first + (uint32_t)floorf(pose), weight * (1 - (pose - floorf(pose))));
    add_term(t, first + (uint32_t)ceilf(pose), weight * (pose - floorf(pose)));
}

static terms find_terms(const km_anatomy *anatomy, const km_still_match *path, int before, int after,
                        int half_window) {
    terms t = {0};
    float weight = 0, offset = 0;
    for (int start = -before, i = start; i <= after; i++) {
        float share = (float)(half_window + 1 - abs(i));
        weight += share;
        offset += share * (float)((int)(path[i].still - path[start].still) - i);
        if (i == after || path[i + 1].is_linked) {
            add_moment(anatomy, path[start].still, offset / weight, weight, &t);
            start = i + 1;
            weight = offset = 0;
        }
    }
    return t;
}

static void fill_slots(km_inbetweener *inbetweener, terms *t) {
    slot *slots = inbetweener->slots;
    for (slot *s = slots; s != slots + SLOTS; s++) {
        s->weight = 0;
        for (uint32_t i = 0; i < t->count && s->shape.facets; i++) {
            s->weight += t->stills[i] == s->still ? t->weights[i] / t->sum : 0;
            t->weights[i] = t->stills[i] == s->still ? 0 : t->weights[i];
        }
        if (s->weight == 0) {
            km_shape_free(&s->shape);
        }
    }
    for (uint32_t i = 0; i < t->count; i++) {
        for (slot *s = slots; t->weights[i] > 0; s++) {
            if (!s->shape.facets) {
                s->points = s->points ? s->points
                                      : KM_NEW(km_vec3, inbetweener->anatomy->character->info.point_count);
                km_anatomy_still(inbetweener->anatomy, t->stills[i], s->points);
                *s = (slot){t->stills[i], km_shape_of(inbetweener->blender, s->points), s->points,
                            t->weights[i] / t->sum};
                t->weights[i] = 0;
            }
        }
    }
}

void km_inbetween(km_inbetweener *inbetweener, const km_still_match *path, int before, int after,
                  int half_window, km_vec3 *points) {
    terms t = find_terms(inbetweener->anatomy, path, before, after, half_window);
    fill_slots(inbetweener, &t);
    const km_shape *shapes[SLOTS];
    float weights[SLOTS];
    uint32_t count = 0, point_count = inbetweener->anatomy->character->info.point_count;
    memset(points, 0, point_count * sizeof *points);
    for (const slot *s = inbetweener->slots; s != inbetweener->slots + SLOTS; s++) {
        if (s->weight > 0) {
            shapes[count] = &s->shape;
            weights[count++] = s->weight;
            for (uint32_t p = 0; p < point_count; p++) {
                points[p] = km_add_scaled(points[p], s->points[p], s->weight);
            }
        }
    }
    if (count > 1) {
        km_shape shape = km_shape_blend(inbetweener->blender, shapes, weights, count);
        km_shape_solve(inbetweener->blender, &shape, points);
        km_shape_free(&shape);
    }
}
