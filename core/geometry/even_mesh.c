#include "geometry/even_mesh.h"

#include "base/memory.h"
#include "geometry/nearest.h"

#include <assert.h>

enum { MAX_VALENCE = 24, MOST_MERGED_VALENCE = 11, POLISHING_ROUNDS = 4 };
#define NONE UINT32_MAX
static const float SHARE_PER_PASS = 0.3f; // Of the edges, the shortest, that a pass tries to collapse.
static const float LEAST_COSINE = 0.2f;   // Between a triangle's normals before and after a change.
static const float CURVE_WEIGHT = 1.5f;   // Edges on curves count as longer, so hands and faces keep more.

// A vertex's neighbours, counter-clockwise. It has none once it is gone.
typedef struct ring {
    uint32_t count, at[MAX_VALENCE];
} ring;

typedef struct net {
    uint32_t size, living;
    km_vec3 *positions;
    ring *rings;
} net;

static uint32_t index_in(const ring *r, uint32_t vertex) {
    for (uint32_t i = 0; i < r->count; i++) {
        if (r->at[i] == vertex) {
            return i;
        }
    }
    return NONE;
}

static uint32_t after(const ring *r, uint32_t vertex) {
    return r->at[(index_in(r, vertex) + 1) % r->count];
}

static void remove_from(ring *r, uint32_t vertex) {
    uint32_t i = index_in(r, vertex);
    memmove(r->at + i, r->at + i + 1, (--r->count - i) * sizeof *r->at);
}

static void insert_after(ring *r, uint32_t known, uint32_t vertex) {
    uint32_t i = index_in(r, known) + 1;
    memmove(r->at + i + 1, r->at + i, (r->count++ - i) * sizeof *r->at);
    r->at[i] = vertex;
}

static net net_of(const km_mesh *mesh) {
    net n = {mesh->vertex_count, 0, mesh->positions, KM_NEW(ring, mesh->vertex_count)};
    ring *successors = KM_NEW(ring, n.size);
    for (size_t i = 0; i < 3 * (size_t)mesh->triangle_count; i++) {
        const uint32_t *corners = mesh->triangles + i / 3 * 3;
        ring *r = &n.rings[mesh->triangles[i]];
        assert(r->count < MAX_VALENCE);
        successors[mesh->triangles[i]].at[r->count] = corners[(i + 2) % 3];
        r->at[r->count++] = corners[(i + 1) % 3];
    }
    for (uint32_t v = 0; v < n.size; v++) {
        ring unordered = n.rings[v];
        for (uint32_t i = 1; i < unordered.count; i++) {
            n.rings[v].at[i] = successors[v].at[index_in(&unordered, n.rings[v].at[i - 1])];
        }
        n.living += unordered.count > 0;
    }
    free(successors);
    return n;
}

static km_vec3 across(const net *n, km_vec3 apex, uint32_t first, uint32_t second) {
    return km_cross(km_subtract(n->positions[first], apex), km_subtract(n->positions[second], apex));
}

static km_vec3 normal_at(const net *n, uint32_t vertex) {
    const ring *r = &n->rings[vertex];
    km_vec3 sum = {0};
    for (uint32_t i = 0; i < r->count; i++) {
        sum = km_add(sum, across(n, n->positions[vertex], r->at[i], r->at[(i + 1) % r->count]));
    }
    return km_normalize(sum);
}

// Whether moving a vertex would turn over one of its triangles, other than those that it shares with
// `partner`.
static bool would_fold(const net *n, uint32_t vertex, km_vec3 place, uint32_t partner) {
    const ring *r = &n->rings[vertex];
    for (uint32_t i = 0; i < r->count; i++) {
        uint32_t first = r->at[i], second = r->at[(i + 1) % r->count];
        km_vec3 was = across(n, n->positions[vertex], first, second), is = across(n, place, first, second);
        if (first != partner && second != partner &&
            km_dot(was, is) < LEAST_COSINE * km_length(was) * km_length(is)) {
            return true;
        }
    }
    return false;
}

// Only the two opposite vertices may be neighbours of both ends, or the surface would pinch.
static bool can_collapse(const net *n, uint32_t kept, uint32_t lost, km_vec3 place) {
    const ring *a = &n->rings[kept], *b = &n->rings[lost];
    uint32_t shared = 0;
    for (uint32_t i = 0; i < a->count; i++) {
        shared += index_in(b, a->at[i]) != NONE;
    }
    return shared == 2 && a->count + b->count - 4 <= MOST_MERGED_VALENCE &&
           n->rings[after(a, lost)].count > 3 && n->rings[after(b, kept)].count > 3 &&
           !would_fold(n, kept, place, lost) && !would_fold(n, lost, place, kept);
}

static void collapse(net *n, uint32_t kept, uint32_t lost, km_vec3 place) {
    ring *a = &n->rings[kept], *b = &n->rings[lost];
    uint32_t left = after(a, lost), right = after(b, kept), previous = right;
    remove_from(a, lost);
    for (uint32_t v = after(b, right); v != left; previous = v, v = after(b, v)) {
        insert_after(a, previous, v);
        n->rings[v].at[index_in(&n->rings[v], lost)] = kept;
    }
    remove_from(&n->rings[left], lost);
    remove_from(&n->rings[right], lost);
    b->count = 0;
    n->positions[kept] = place;
    n->living--;
}

typedef struct edge {
    float length;
    uint32_t from, to;
} edge;

static int compare_edges(const void *left, const void *right) {
    const edge *a = left, *b = right;
    if (a->length != b->length) {
        return a->length < b->length ? -1 : 1;
    }
    return a->from != b->from ? (a->from < b->from ? -1 : 1) : (a->to > b->to) - (a->to < b->to);
}

static km_buffer edges_by_length(const net *n) {
    km_vec3 *normals = KM_NEW(km_vec3, n->size);
    km_buffer edges = {0};
    for (uint32_t v = 0; v < n->size; v++) {
        normals[v] = normal_at(n, v);
        for (uint32_t i = 0; i < n->rings[v].count; i++) {
            uint32_t w = n->rings[v].at[i];
            if (w < v) {
                float curve = 1 + CURVE_WEIGHT * (1 - km_dot(normals[v], normals[w]));
                km_buffer_append(&edges, &(edge){curve * km_distance(n->positions[v], n->positions[w]), w, v},
                                 sizeof(edge));
            }
        }
    }
    assert(edges.bytes); // There are more vertices than the budget.
    qsort(edges.bytes, edges.size / sizeof(edge), sizeof(edge), compare_edges);
    free(normals);
    return edges;
}

// Returns whether any edge could be collapsed.
static bool collapse_short_edges(net *n, uint32_t budget) {
    km_buffer list = edges_by_length(n);
    const edge *edges = (const edge *)list.bytes;
    size_t count = list.size / sizeof(edge), tried = (size_t)(SHARE_PER_PASS * (float)count);
    bool *touched = KM_NEW(bool, n->size);
    uint32_t before = n->living;
    for (size_t i = 0; i < count && (i < tried || n->living == before) && n->living > budget; i++) {
        uint32_t from = edges[i].from, to = edges[i].to;
        km_vec3 middle = km_mix(n->positions[from], n->positions[to], 0.5f);
        if (!touched[from] && !touched[to] && can_collapse(n, from, to, middle)) {
            collapse(n, from, to, middle);
            touched[from] = touched[to] = true;
        }
    }
    free(touched);
    km_buffer_free(&list);
    return n->living < before;
}

// Flips the edge if that brings the four vertices nearer to six neighbours each.
static void flip_if_better(net *n, uint32_t a, uint32_t b) {
    ring *rings = n->rings;
    uint32_t left = after(&rings[a], b), right = after(&rings[b], a);
    if (rings[a].count + rings[b].count <= rings[left].count + rings[right].count + 2 ||
        rings[a].count <= 3 || rings[b].count <= 3 ||
        KM_MAX(rings[left].count, rings[right].count) >= MOST_MERGED_VALENCE ||
        index_in(&rings[left], right) != NONE) {
        return;
    }
    km_vec3 first = km_normalize(across(n, n->positions[a], right, left));
    km_vec3 second = km_normalize(across(n, n->positions[b], left, right));
    if (km_dot(first, second) > 0.5f) {
        remove_from(&rings[a], b);
        remove_from(&rings[b], a);
        insert_after(&rings[left], a, right);
        insert_after(&rings[right], b, left);
    }
}

// Evens the valences, and slides each vertex along the surface towards the middle of its neighbours.
static void polish(net *n, const km_nearest *surface) {
    for (uint32_t v = 0; v < n->size; v++) {
        const ring *r = &n->rings[v];
        for (uint32_t i = 0; i < r->count; i++) {
            flip_if_better(n, v, r->at[i]);
        }
        km_vec3 pull = {0}, normal = normal_at(n, v);
        for (uint32_t i = 0; i < r->count; i++) {
            pull = km_add_scaled(pull, km_subtract(n->positions[r->at[i]], n->positions[v]),
                                 0.5f / (float)r->count);
        }
        km_surface_point at = {km_add(n->positions[v], km_add_scaled(pull, normal, -km_dot(pull, normal)))};
        if (r->count > 0 && (!surface || km_nearest_facing(surface, at.position, normal, 0, INFINITY, &at))) {
            n->positions[v] = at.position;
        }
    }
}

static void write_back(const net *n, km_mesh *mesh) {
    uint32_t *numbers = KM_NEW(uint32_t, n->size);
    mesh->vertex_count = mesh->triangle_count = 0;
    for (uint32_t v = 0; v < n->size; v++) {
        const ring *r = &n->rings[v];
        numbers[v] = mesh->vertex_count;
        mesh->positions[mesh->vertex_count] = n->positions[v];
        mesh->vertex_count += r->count > 0;
        for (uint32_t i = 0; i < r->count; i++) {
            uint32_t corners[] = {v, r->at[i], r->at[(i + 1) % r->count]};
            for (size_t k = 0; corners[1] < v && corners[2] < v && k < 3; k++) {
                mesh->triangles[3 * (size_t)mesh->triangle_count + k] = numbers[corners[k]];
            }
            mesh->triangle_count += corners[1] < v && corners[2] < v;
        }
    }
    free(numbers);
}

void km_even_out(km_mesh *mesh, uint32_t vertex_budget) {
    km_nearest *surface = km_nearest_create(mesh->positions, mesh->triangles, mesh->triangle_count);
    net n = net_of(mesh);
    while (n.living > vertex_budget && collapse_short_edges(&n, vertex_budget)) {
        polish(&n, NULL);
    }
    for (int round = 0; round < POLISHING_ROUNDS; round++) {
        polish(&n, surface);
    }
    write_back(&n, mesh);
    free(n.rings);
    km_nearest_free(surface);
}
