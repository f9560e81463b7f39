#include "geometry/nearest.h"

#include "base/memory.h"

enum { LEAF_SIZE = 4, MAX_DEPTH = 64 };

typedef struct facet {
    km_vec3 corner, first_edge, second_edge, normal;
    uint32_t number;
} facet;

// A leaf holds the facets from `first`. Any other node has no count, and its children are `first` and the
// node after that.
typedef struct node {
    km_vec3 low, high;
    uint32_t first, count;
} node;

struct km_nearest {
    uint32_t node_count;
    node *nodes;
    facet *facets;
};

typedef struct item {
    float centre[3];
    uint32_t number;
} item;

static km_vec3 lower(km_vec3 a, km_vec3 b) {
    return (km_vec3){KM_MIN(a.x, b.x), KM_MIN(a.y, b.y), KM_MIN(a.z, b.z)};
}

static km_vec3 higher(km_vec3 a, km_vec3 b) {
    return (km_vec3){KM_MAX(a.x, b.x), KM_MAX(a.y, b.y), KM_MAX(a.z, b.z)};
}

static int longest_axis(const item *items, uint32_t count) {
    km_vec3 low = {INFINITY, INFINITY, INFINITY}, high = km_scale(low, -1);
    for (uint32_t i = 0; i < count; i++) {
        km_vec3 centre = {items[i].centre[0], items[i].centre[1], items[i].centre[2]};
        low = lower(low, centre);
        high = higher(high, centre);
    }
    km_vec3 size = km_subtract(high, low);
    return size.x >= size.y && size.x >= size.z ? 0 : size.y >= size.z ? 1 : 2;
}

// Puts the lesser half first (Hoare 1961).
static void split_at_median(item *items, uint32_t count, int axis) {
    int64_t middle = count / 2;
    for (int64_t left = 0, right = (int64_t)count - 1; left < right;) {
        float pivot = items[middle].centre[axis];
        int64_t i = left, j = right;
        while (i <= j) {
            for (; items[i].centre[axis] < pivot; i++) {
            }
            for (; pivot < items[j].centre[axis]; j--) {
            }
            if (i <= j) {
                item swapped = items[i];
                items[i++] = items[j];
                items[j--] = swapped;
            }
        }
        left = j < middle ? i : left;
        right = middle < i ? j : right;
    }
}

static void divide(km_nearest *tree, item *items) {
    for (node *n = tree->nodes; n != tree->nodes + tree->node_count; n++) {
        if (n->count > LEAF_SIZE) {
            uint32_t first = n->first, half = n->count / 2;
            split_at_median(items + first, n->count, longest_axis(items + first, n->count));
            tree->nodes[tree->node_count] = (node){.first = first, .count = half};
            tree->nodes[tree->node_count + 1] = (node){.first = first + half, .count = n->count - half};
            *n = (node){.first = tree->node_count};
            tree->node_count += 2;
        }
    }
}

static void fit_boxes(km_nearest *tree, const km_vec3 *positions, const uint32_t *triangles) {
    for (uint32_t i = tree->node_count; i-- > 0;) {
        node *n = &tree->nodes[i];
        if (n->count == 0) {
            n->low = lower(tree->nodes[n->first].low, tree->nodes[n->first + 1].low);
            n->high = higher(tree->nodes[n->first].high, tree->nodes[n->first + 1].high);
            continue;
        }
        n->low = n->high = tree->facets[n->first].corner;
        for (size_t k = 1; k < 3 * (size_t)n->count; k++) {
            km_vec3 corner = positions[triangles[3 * (size_t)tree->facets[n->first + k / 3].number + k % 3]];
            n->low = lower(n->low, corner);
            n->high = higher(n->high, corner);
        }
    }
}

km_nearest *km_nearest_create(const km_vec3 *positions, const uint32_t *triangles, uint32_t triangle_count) {
    km_nearest *tree = KM_NEW(km_nearest, 1);
    *tree = (km_nearest){triangle_count > 0, KM_NEW(node, (size_t)triangle_count + 1),
                         KM_NEW(facet, triangle_count)};
    item *items = KM_NEW(item, triangle_count);
    for (uint32_t t = 0; t < triangle_count; t++) {
        const uint32_t *corners = triangles + 3 * (size_t)t;
        km_vec3 sum = km_add(km_add(positions[corners[0]], positions[corners[1]]), positions[corners[2]]);
        items[t] = (item){{sum.x, sum.y, sum.z}, t};
    }
    tree->nodes->count = triangle_count;
    divide(tree, items);
    for (uint32_t i = 0; i < triangle_count; i++) {
        const uint32_t *corners = triangles + 3 * (size_t)items[i].number;
        km_vec3 a = positions[corners[0]];
        km_vec3 ab = km_subtract(positions[corners[1]], a), ac = km_subtract(positions[corners[2]], a);
        tree->facets[i] = (facet){a, ab, ac, km_normalize(km_cross(ab, ac)), items[i].number};
    }
    free(items);
    fit_boxes(tree, positions, triangles);
    return tree;
}

void km_nearest_free(km_nearest *nearest) {
    if (nearest) {
        free(nearest->nodes);
        free(nearest->facets);
        free(nearest);
    }
}

// A place in a facet's plane, as shares of its two edges.
typedef struct shares {
    float u, v;
} shares;

static km_vec3 place_of(const facet *f, shares at) {
    return km_add_scaled(km_add_scaled(f->corner, f->first_edge, at.u), f->second_edge, at.v);
}

static km_surface_point point_of(const facet *f, shares at, float distance) {
    return (km_surface_point){place_of(f, at), f->number, {1 - at.u - at.v, at.u, at.v}, distance};
}

static float share_along(km_vec3 edge, km_vec3 offset) {
    float length_squared = km_dot(edge, edge);
    return length_squared > 0 ? km_clamp(km_dot(edge, offset) / length_squared, 0, 1) : 0;
}

// The foot of the perpendicular if that is inside, and else the nearest place on an edge.
static shares nearest_in_facet(const facet *f, km_vec3 point) {
    km_vec3 offset = km_subtract(point, f->corner);
    float area = km_dot(km_cross(f->first_edge, f->second_edge), f->normal);
    float u = km_dot(km_cross(offset, f->second_edge), f->normal);
    float v = km_dot(km_cross(f->first_edge, offset), f->normal);
    if (area > 0 && u >= 0 && v >= 0 && u + v <= area) {
        return (shares){u / area, v / area};
    }
    float across =
        share_along(km_subtract(f->second_edge, f->first_edge), km_subtract(offset, f->first_edge));
    shares edges[] = {{share_along(f->first_edge, offset), 0},
                      {0, share_along(f->second_edge, offset)},
                      {1 - across, across}};
    shares best = edges[0];
    float least = INFINITY;
    for (int k = 0; k < 3; k++) {
        float distance = km_distance_squared(place_of(f, edges[k]), point);
        best = distance < least ? edges[k] : best;
        least = KM_MIN(distance, least);
    }
    return best;
}

// What a walk down the tree has still to visit, each with the least that it could offer.
typedef struct agenda {
    uint32_t count;
    struct {
        const node *node;
        float bound;
    } entries[MAX_DEPTH];
} agenda;

static void put_off(agenda *a, const node *n, float bound) {
    a->entries[a->count].node = n;
    a->entries[a->count++].bound = bound;
}

static void put_off_children(agenda *a, const node *children, float first_bound, float second_bound) {
    bool second_is_nearer = second_bound < first_bound;
    put_off(a, children + !second_is_nearer, KM_MAX(first_bound, second_bound));
    put_off(a, children + second_is_nearer, KM_MIN(first_bound, second_bound));
}

static const node *next_within(agenda *a, float limit) {
    while (a->count > 0) {
        if (a->entries[--a->count].bound <= limit) {
            return a->entries[a->count].node;
        }
    }
    return NULL;
}

static void begin(agenda *a, const km_nearest *tree) {
    a->count = 0;
    if (tree->node_count > 0) {
        put_off(a, tree->nodes, 0);
    }
}

static float box_distance_squared(const node *n, km_vec3 point) {
    return km_distance_squared(point, lower(higher(point, n->low), n->high));
}

bool km_nearest_facing(const km_nearest *nearest, km_vec3 point, km_vec3 normal, float least_cosine,
                       float reach, km_surface_point *found) {
    float least = reach * reach;
    const facet *best = NULL;
    shares best_at = {0};
    agenda a;
    begin(&a, nearest);
    for (const node *n; (n = next_within(&a, least));) {
        if (n->count == 0) {
            const node *children = nearest->nodes + n->first;
            put_off_children(&a, children, box_distance_squared(children, point),
                             box_distance_squared(children + 1, point));
        }
        for (uint32_t i = 0; i < n->count; i++) {
            const facet *f = &nearest->facets[n->first + i];
            float height = km_dot(km_subtract(point, f->corner), f->normal);
            if (height * height > least || km_dot(f->normal, normal) < least_cosine) {
                continue;
            }
            shares at = nearest_in_facet(f, point);
            float distance = km_distance_squared(place_of(f, at), point);
            if (distance <= least) {
                least = distance;
                best = f;
                best_at = at;
            }
        }
    }
    if (best) {
        *found = point_of(best, best_at, sqrtf(least));
    }
    return best != NULL;
}

bool km_nearest_point(const km_nearest *nearest, km_vec3 point, float reach, km_surface_point *found) {
    return km_nearest_facing(nearest, point, (km_vec3){0}, -1, reach, found);
}

static km_vec3 times(km_vec3 a, km_vec3 b) {
    return (km_vec3){a.x * b.x, a.y * b.y, a.z * b.z};
}

static void put_off_if_met(agenda *a, const node *n, km_vec3 origin, km_vec3 slowness) {
    static const float ROUNDING = 1.00001f;
    km_vec3 to_low = times(km_subtract(n->low, origin), slowness);
    km_vec3 to_high = times(km_subtract(n->high, origin), slowness);
    km_vec3 in = lower(to_low, to_high), out = higher(to_low, to_high);
    float entry = KM_MAX(KM_MAX(in.x, in.y), KM_MAX(in.z, 0));
    if (entry <= KM_MIN(KM_MIN(out.x, out.y), out.z) * ROUNDING) {
        put_off(a, n, entry);
    }
}

// Möller and Trumbore 1997. The margin keeps a ray from slipping between two facets.
static bool meets_facet(const facet *f, km_vec3 origin, km_vec3 direction, shares *at, float *distance) {
    static const float MARGIN = 1e-4f;
    km_vec3 across = km_cross(direction, f->second_edge), offset = km_subtract(origin, f->corner);
    km_vec3 other = km_cross(offset, f->first_edge);
    float determinant = km_dot(f->first_edge, across);
    if (determinant == 0) {
        return false;
    }
    *at = (shares){km_dot(offset, across) / determinant, km_dot(direction, other) / determinant};
    *distance = km_dot(f->second_edge, other) / determinant;
    return at->u >= -MARGIN && at->v >= -MARGIN && at->u + at->v <= 1 + MARGIN && *distance >= 0;
}

static float inverse_of(float value) {
    return fabsf(value) > 1e-20f ? 1 / value : 1e20f;
}

bool km_nearest_along(const km_nearest *nearest, km_vec3 origin, km_vec3 direction, float reach,
                      km_surface_point *found) {
    km_vec3 slowness = {inverse_of(direction.x), inverse_of(direction.y), inverse_of(direction.z)};
    bool is_met = false;
    agenda a;
    begin(&a, nearest);
    for (const node *n; (n = next_within(&a, reach));) {
        for (uint32_t k = 0; n->count == 0 && k < 2; k++) {
            put_off_if_met(&a, nearest->nodes + n->first + k, origin, slowness);
        }
        for (uint32_t i = 0; i < n->count; i++) {
            const facet *f = &nearest->facets[n->first + i];
            shares at;
            float distance;
            if (meets_facet(f, origin, direction, &at, &distance) && distance <= reach) {
                *found = point_of(f, at, distance);
                reach = distance;
                is_met = true;
            }
        }
    }
    return is_met;
}
