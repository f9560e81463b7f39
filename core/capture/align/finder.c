#include "capture/align/finder.h"

#include "geometry/box.h"
#include <stdbool.h>

enum { LEAF_SIZE = 12, MAX_DEPTH = 48 };

typedef struct entry {
    km_spot spot;
    uint32_t number;
} entry;

typedef struct cell {
    km_box box;
    uint32_t first, count;
    uint32_t children; // The first of two, or 0 in a leaf.
    uint32_t depth;
} cell;

struct km_finder {
    entry *entries;
    cell *cells;
};

static km_box box_of(const entry *entries, uint32_t count) {
    km_vec3 low = {INFINITY, INFINITY, INFINITY}, high = km_scale(low, -1);
    for (uint32_t i = 0; i < count; i++) {
        km_vec3 p = entries[i].spot.position;
        low = (km_vec3){KM_MIN(p.x, low.x), KM_MIN(p.y, low.y), KM_MIN(p.z, low.z)};
        high = (km_vec3){KM_MAX(p.x, high.x), KM_MAX(p.y, high.y), KM_MAX(p.z, high.z)};
    }
    return (km_box){low, high};
}

// Cuts the box's longest side in half, and returns how many lie in the lower part.
static uint32_t partition(entry *entries, uint32_t count, km_box box) {
    km_vec3 size = km_subtract(box.high, box.low);
    km_vec3 axis = size.x >= size.y && size.x >= size.z ? (km_vec3){1, 0, 0}
                   : size.y >= size.z                   ? (km_vec3){0, 1, 0}
                                                        : (km_vec3){0, 0, 1};
    float middle = km_dot(km_mix(box.low, box.high, 0.5f), axis);
    uint32_t lower = 0;
    for (uint32_t i = 0; i < count; i++) {
        if (km_dot(entries[i].spot.position, axis) < middle) {
            entry moved = entries[i];
            entries[i] = entries[lower];
            entries[lower++] = moved;
        }
    }
    return lower;
}

km_finder *km_finder_create(const km_spot *spots, uint32_t count) {
    km_finder *finder = KM_NEW(km_finder, 1);
    *finder = (km_finder){KM_NEW(entry, count), km_reallocate(NULL, 2 * (size_t)count + 1, sizeof(cell))};
    for (uint32_t i = 0; i < count; i++) {
        finder->entries[i] = (entry){spots[i], i};
    }
    finder->cells[0] = (cell){.count = count};
    for (uint32_t i = 0, cell_count = 1; i < cell_count; i++) {
        cell *c = &finder->cells[i];
        c->box = box_of(finder->entries + c->first, c->count);
        bool is_leaf = c->count <= LEAF_SIZE || c->depth + 1 == MAX_DEPTH;
        uint32_t lower = is_leaf ? 0 : partition(finder->entries + c->first, c->count, c->box);
        if (lower > 0 && lower < c->count) {
            c->children = cell_count;
            finder->cells[cell_count++] = (cell){.first = c->first, .count = lower, .depth = c->depth + 1};
            finder->cells[cell_count++] =
                (cell){.first = c->first + lower, .count = c->count - lower, .depth = c->depth + 1};
        }
    }
    return finder;
}

void km_finder_free(km_finder *finder) {
    if (finder) {
        free(finder->entries);
        free(finder->cells);
        free(finder);
    }
}

static inline float gap_squared(const cell *c, km_vec3 p) {
    km_vec3 low = c->box.low, high = c->box.high;
    km_vec3 raised = {KM_MAX(p.x, low.x), KM_MAX(p.y, low.y), KM_MAX(p.z, low.z)};
    return km_distance_squared(
        p, (km_vec3){KM_MIN(raised.x, high.x), KM_MIN(raised.y, high.y), KM_MIN(raised.z, high.z)});
}

// Visits the leaves round a place, the nearer child first.
typedef struct walk {
    const cell *cells;
    km_vec3 place;
    uint32_t count, waiting[MAX_DEPTH + 1];
    float gaps[MAX_DEPTH + 1];
} walk;

static void begin(walk *w, const km_finder *finder, km_vec3 place) {
    w->cells = finder->cells;
    w->place = place;
    w->count = 1;
    w->waiting[0] = 0;
    w->gaps[0] = 0;
}

static inline const cell *next_leaf(walk *w, float limit_squared) {
    while (w->count > 0) {
        const cell *c = &w->cells[w->waiting[--w->count]];
        if (w->gaps[w->count] > limit_squared) {
            continue;
        }
        if (!c->children) {
            return c;
        }
        float first = gap_squared(&w->cells[c->children], w->place);
        float second = gap_squared(&w->cells[c->children + 1], w->place);
        w->waiting[w->count] = c->children + (first <= second);
        w->gaps[w->count++] = KM_MAX(first, second);
        w->waiting[w->count] = c->children + !(first <= second);
        w->gaps[w->count++] = KM_MIN(first, second);
    }
    return NULL;
}

uint32_t km_finder_best(const km_finder *finder, const km_spot *like, km_taste taste, float reach) {
    float least = reach * reach;
    uint32_t best = KM_NO_SPOT;
    walk w;
    begin(&w, finder, like->position);
    for (const cell *c; (c = next_leaf(&w, least));) {
        for (const entry *e = finder->entries + c->first, *end = e + c->count; e != end; e++) {
            float unlikeness = km_unlikeness_squared(like, &e->spot, taste);
            best = unlikeness < least ? e->number : best;
            least = KM_MIN(unlikeness, least);
        }
    }
    return best;
}

const uint32_t *km_finder_within(const km_finder *finder, km_vec3 place, float radius, km_buffer *room,
                                 uint32_t *count) {
    size_t size = (finder->cells->count + (size_t)1) * sizeof(uint32_t);
    if (room->size < size) {
        km_buffer_grow(room, size - room->size);
    }
    uint32_t *found = (uint32_t *)room->bytes, total = 0;
    walk w;
    begin(&w, finder, place);
    for (const cell *c; (c = next_leaf(&w, radius * radius));) {
        for (const entry *e = finder->entries + c->first, *end = e + c->count; e != end; e++) {
            found[total] = e->number;
            total += km_distance_squared(place, e->spot.position) <= radius * radius;
        }
    }
    *count = total;
    return found;
}

uint32_t km_finder_ranked(const km_finder *finder, uint32_t rank) {
    return finder->entries[rank].number;
}
