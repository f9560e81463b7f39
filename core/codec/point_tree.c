#include "codec/point_tree.h"

#include "base/memory.h"

#include <float.h>
#include <stdbool.h>

enum { LEAF_SIZE = 16, LANES = 8 };

#define UNRANKED UINT32_MAX
#define RANKED_GAP (-1.0f) // Below any squared distance, so a ranked point is never chosen again.

typedef struct entry {
    uint32_t point;
    uint32_t rank;
    float gap; // Squared distance to the nearest ranked point.
    float key; // What the entry was last sorted by.
} entry;

// The children of node n are 2n + 1 and 2n + 2.
typedef struct node {
    km_track low, high;
    uint32_t first, end; // Of its entries.
    uint32_t least_rank;
    uint32_t farthest; // The entry with the widest gap.
} node;

struct km_point_tree {
    const km_track *tracks;
    entry *entries;
    node *nodes;
};

static bool is_leaf(const node *box) {
    return box->end - box->first <= LEAF_SIZE;
}

// Squared. Separate sums let the compiler use vectors without reordering any addition.
static float distance_to_box(const km_track *track, const km_track *low, const km_track *high) {
    float sums[LANES] = {0};
    for (int i = 0; i < KM_TRACK_SIZE; i += LANES) {
#pragma GCC unroll 1
        for (int lane = 0; lane < LANES; lane++) {
            float value = track->at[i + lane];
            float above = KM_MAX(value, low->at[i + lane]);
            float outside = value - KM_MIN(above, high->at[i + lane]);
            sums[lane] += outside * outside;
        }
    }
    return ((sums[0] + sums[4]) + (sums[1] + sums[5])) + ((sums[2] + sums[6]) + (sums[3] + sums[7]));
}

static float distance_to_entry(const km_point_tree *tree, const km_track *track, const entry *other) {
    return distance_to_box(track, &tree->tracks[other->point], &tree->tracks[other->point]);
}

static float distance_to_node(const km_point_tree *tree, const km_track *track, uint32_t number) {
    return distance_to_box(track, &tree->nodes[number].low, &tree->nodes[number].high);
}

static int compare_keys(const void *left, const void *right) {
    const entry *a = left, *b = right;
    if (a->key != b->key) {
        return a->key < b->key ? -1 : 1;
    }
    return a->point < b->point ? -1 : 1;
}

static int widest_axis(const node *box) {
    int widest = 0;
    for (int axis = 1; axis < KM_TRACK_SIZE; axis++) {
        if (box->high.at[axis] - box->low.at[axis] > box->high.at[widest] - box->low.at[widest]) {
            widest = axis;
        }
    }
    return widest;
}

static void build(km_point_tree *tree, uint32_t number, uint32_t first, uint32_t end) {
    const km_track *any = &tree->tracks[tree->entries[first].point];
    node *box = &tree->nodes[number];
    *box = (node){*any, *any, first, end, UNRANKED, first};
    for (uint32_t i = first; i < end; i++) {
        const km_track *track = &tree->tracks[tree->entries[i].point];
        for (int axis = 0; axis < KM_TRACK_SIZE; axis++) {
            box->low.at[axis] = KM_MIN(box->low.at[axis], track->at[axis]);
            box->high.at[axis] = KM_MAX(box->high.at[axis], track->at[axis]);
        }
    }
    if (is_leaf(box)) {
        return;
    }
    int axis = widest_axis(box);
    for (uint32_t i = first; i < end; i++) {
        tree->entries[i].key = tree->tracks[tree->entries[i].point].at[axis];
    }
    qsort(tree->entries + first, end - first, sizeof(entry), compare_keys);
    uint32_t middle = first + (end - first) / 2;
    build(tree, 2 * number + 1, first, middle);
    build(tree, 2 * number + 2, middle, end);
}

static uint32_t wider_gap(const km_point_tree *tree, uint32_t a, uint32_t b) {
    return tree->entries[b].gap > tree->entries[a].gap ? b : a;
}

// Narrows the gaps under a node, now that the entry `chosen` has a rank.
static void narrow_gaps(km_point_tree *tree, uint32_t number, uint32_t chosen) {
    node *box = &tree->nodes[number];
    const km_track *track = &tree->tracks[tree->entries[chosen].point];
    if (chosen >= box->first && chosen < box->end) {
        box->least_rank = KM_MIN(box->least_rank, tree->entries[chosen].rank);
    } else if (distance_to_node(tree, track, number) >= tree->entries[box->farthest].gap) {
        return;
    }
    if (is_leaf(box)) {
        box->farthest = box->first;
        for (uint32_t i = box->first; i < box->end; i++) {
            entry *other = &tree->entries[i];
            float distance = other->rank == UNRANKED ? distance_to_entry(tree, track, other) : RANKED_GAP;
            other->gap = KM_MIN(other->gap, distance);
            box->farthest = wider_gap(tree, box->farthest, i);
        }
        return;
    }
    narrow_gaps(tree, 2 * number + 1, chosen);
    narrow_gaps(tree, 2 * number + 2, chosen);
    box->farthest =
        wider_gap(tree, tree->nodes[2 * number + 1].farthest, tree->nodes[2 * number + 2].farthest);
}

km_point_tree *km_point_tree_create(const km_track *tracks, uint32_t count, uint32_t *order) {
    size_t leaf_count = 1;
    while (leaf_count * LEAF_SIZE < count) {
        leaf_count *= 2;
    }
    km_point_tree *tree = KM_NEW(km_point_tree, 1);
    *tree = (km_point_tree){tracks, KM_NEW(entry, count), KM_NEW(node, 2 * leaf_count - 1)};
    for (uint32_t point = 0; point < count; point++) {
        tree->entries[point] = (entry){.point = point, .rank = UNRANKED, .gap = FLT_MAX};
    }
    build(tree, 0, 0, count);
    for (uint32_t rank = 0; rank < count; rank++) {
        uint32_t chosen = tree->nodes[0].farthest;
        tree->entries[chosen].rank = rank;
        order[rank] = tree->entries[chosen].point;
        narrow_gaps(tree, 0, chosen);
    }
    return tree;
}

void km_point_tree_free(km_point_tree *tree) {
    free(tree->entries);
    free(tree->nodes);
    free(tree);
}

typedef struct search {
    const km_track *track;
    uint32_t rank_limit, wanted, found;
    uint32_t *ranks;
    float distances[KM_MAX_NEAREST];
} search;

static bool is_near_enough(const search *best, float distance) {
    return best->found < best->wanted || distance < best->distances[best->found - 1];
}

static void offer(search *best, uint32_t rank, float distance) {
    if (!is_near_enough(best, distance)) {
        return;
    }
    best->found = KM_MIN(best->found + 1, best->wanted);
    uint32_t place = best->found - 1;
    for (; place > 0 && best->distances[place - 1] > distance; place--) {
        best->distances[place] = best->distances[place - 1];
        best->ranks[place] = best->ranks[place - 1];
    }
    best->distances[place] = distance;
    best->ranks[place] = rank;
}

static void visit(const km_point_tree *tree, uint32_t number, search *best) {
    const node *box = &tree->nodes[number];
    if (box->least_rank >= best->rank_limit) {
        return;
    }
    if (is_leaf(box)) {
        for (const entry *other = &tree->entries[box->first]; other < &tree->entries[box->end]; other++) {
            if (other->rank < best->rank_limit) {
                offer(best, other->rank, distance_to_entry(tree, best->track, other));
            }
        }
        return;
    }
    uint32_t left = 2 * number + 1;
    float distances[2] = {distance_to_node(tree, best->track, left),
                          distance_to_node(tree, best->track, left + 1)};
    uint32_t nearer = distances[1] < distances[0];
    for (uint32_t turn = 0; turn < 2; turn++) {
        if (is_near_enough(best, distances[nearer ^ turn])) {
            visit(tree, left + (nearer ^ turn), best);
        }
    }
}

uint32_t km_point_tree_nearest(const km_point_tree *tree, const km_track *track, uint32_t rank_limit,
                               uint32_t wanted, uint32_t *ranks) {
    search best = {.track = track, .rank_limit = rank_limit, .wanted = wanted, .ranks = ranks};
    if (wanted > 0) {
        visit(tree, 0, &best);
    }
    return best.found;
}
