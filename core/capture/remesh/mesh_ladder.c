#include "capture/remesh/mesh_ladder.h"

#include "base/memory.h"
#include "geometry/fans.h"
#include "geometry/normals.h"

#include <assert.h>
#include <stdbool.h>

#define TRIED_SHARE 0.4f    // Of the vertices, the cheapest first, in one batch.
#define LENGTH_WEIGHT 0.02f // Beside the error of shape. It keeps triangles even where the surface is flat.
#define CREASE_PENALTY 20   // For each triangle that a collapse turns over on the surface.
#define FOLD_PENALTY 20     // For each that it turns over on the sphere.
enum { TETRAHEDRON = 4, EASY_VALENCE = 9 };

// The squared distance from a set of planes, weighted by area (Garland and Heckbert 1997).
typedef struct quadric {
    double terms[10];
    double area;
} quadric;

typedef struct collapse {
    float cost;
    uint32_t vertex, parent;
} collapse;

// What the collapses of a batch have done to a vertex.
enum { UNTOUCHED, BESIDE, ENLARGED };

typedef struct descent {
    const km_vec3 *positions, *wishes;
    uint32_t source_count;
    km_mesh_rung now; // On the mesh's own numbers.
    km_fans fans;
    quadric *quadrics;
    uint32_t *parents; // Itself, for a vertex that is still there.
    uint32_t *order;   // Filled from the end as vertices go.
} descent;

static km_vec3 normal_of(const km_vec3 *positions, uint32_t a, uint32_t b, uint32_t c) {
    return km_area_vector(positions, (uint32_t[]){a, b, c});
}

static void add_quadric(quadric *sum, const quadric *q) {
    for (size_t i = 0; i < KM_COUNT_OF(q->terms); i++) {
        sum->terms[i] += q->terms[i];
    }
    sum->area += q->area;
}

static quadric *quadrics_of(const km_mesh *mesh) {
    quadric *quadrics = KM_NEW(quadric, mesh->vertex_count);
    for (const uint32_t *t = mesh->triangles; t < mesh->triangles + 3 * mesh->triangle_count; t += 3) {
        km_vec3 normal = km_area_vector(mesh->positions, t), n = km_normalize(normal);
        km_vec3 p = mesh->positions[t[0]];
        double plane[] = {n.x, n.y, n.z, -((double)n.x * p.x + (double)n.y * p.y + (double)n.z * p.z)};
        quadric q = {.area = km_length(normal)};
        for (int i = 0, term = 0; i < 4; i++) {
            for (int j = i; j < 4; j++) {
                q.terms[term++] = (i == j ? 1 : 2) * q.area * plane[i] * plane[j];
            }
        }
        for (int k = 0; k < 3; k++) {
            add_quadric(&quadrics[t[k]], &q);
        }
    }
    return quadrics;
}

static float plain_cost(const descent *d, uint32_t vertex, uint32_t parent) {
    const quadric *q = &d->quadrics[vertex];
    const double *t = q->terms, x = d->positions[parent].x, y = d->positions[parent].y,
                 z = d->positions[parent].z;
    double error = x * (t[0] * x + t[1] * y + t[2] * z + t[3]) + y * (t[4] * y + t[5] * z + t[6]) +
                   z * (t[7] * z + t[8]) + t[9];
    return (float)(fabs(error) +
                   LENGTH_WEIGHT * q->area * km_distance_squared(d->positions[vertex], d->positions[parent]));
}

static bool is_folded(const descent *d, uint32_t a, uint32_t b, uint32_t c) {
    return d->wishes && km_dot(d->wishes[a], normal_of(d->wishes, a, b, c)) <= 0;
}

// At least 1.
static float penalty(const descent *d, uint32_t vertex, uint32_t parent) {
    const uint32_t *first = d->fans.first;
    int valence = (int)(first[vertex + 1] - first[vertex] + first[parent + 1] - first[parent]) - 4;
    float sum = (float)(1 + KM_MAX(valence - EASY_VALENCE, 0));
    for (uint32_t i = first[vertex]; i < first[vertex + 1]; i++) {
        uint32_t b = d->fans.blades[i].next, c = d->fans.blades[i].previous;
        if (b != parent && c != parent) {
            km_vec3 before = normal_of(d->positions, vertex, b, c),
                    after = normal_of(d->positions, parent, b, c);
            sum += km_dot(before, after) <= 0 ? CREASE_PENALTY : 0;
            sum += is_folded(d, parent, b, c) ? FOLD_PENALTY : 0;
        }
    }
    return sum;
}

// The surface stays a manifold if the ends of the edge share only the two neighbours beside it.
static bool can_collapse(const descent *d, uint32_t vertex, uint32_t parent) {
    uint32_t shared = 0;
    for (uint32_t i = d->fans.first[vertex]; i < d->fans.first[vertex + 1]; i++) {
        shared += km_fans_edge(&d->fans, parent, d->fans.blades[i].next) != KM_NO_CORNER;
    }
    return shared == 2;
}

// Its parent is the vertex itself if there is none.
static collapse best_collapse(const descent *d, uint32_t vertex) {
    collapse best = {INFINITY, vertex, vertex};
    for (uint32_t i = d->fans.first[vertex]; i < d->fans.first[vertex + 1]; i++) {
        uint32_t parent = d->fans.blades[i].next;
        float cost = plain_cost(d, vertex, parent);
        cost *= cost < best.cost ? penalty(d, vertex, parent) : 1;
        if ((cost < best.cost || best.parent == vertex) && can_collapse(d, vertex, parent)) {
            best = (collapse){cost, vertex, parent};
        }
    }
    return best;
}

static int by_cost(const void *left, const void *right) {
    const collapse *a = left, *b = right;
    return a->cost != b->cost ? (a->cost > b->cost) - (a->cost < b->cost)
                              : (a->vertex > b->vertex) - (a->vertex < b->vertex);
}

// Two collapses of a batch must not be neighbours, nor make the same new edge.
static bool is_independent(const descent *d, const uint8_t *marks, collapse c) {
    bool is_beside_a_parent = false;
    for (uint32_t i = d->fans.first[c.vertex]; i < d->fans.first[c.vertex + 1]; i++) {
        is_beside_a_parent |= marks[d->fans.blades[i].next] == ENLARGED;
    }
    return marks[c.vertex] == UNTOUCHED && (marks[c.parent] == UNTOUCHED || !is_beside_a_parent);
}

static void make_collapse(descent *d, uint8_t *marks, collapse c) {
    for (uint32_t i = d->fans.first[c.vertex]; i < d->fans.first[c.vertex + 1]; i++) {
        uint8_t *mark = &marks[d->fans.blades[i].next];
        *mark = KM_MAX(*mark, BESIDE);
    }
    marks[c.parent] = ENLARGED;
    add_quadric(&d->quadrics[c.parent], &d->quadrics[c.vertex]);
    d->parents[c.vertex] = c.parent;
    d->order[--d->now.vertex_count] = c.vertex;
}

static void join_triangles(descent *d) {
    uint32_t *triangles = d->now.triangles, kept = 0;
    for (const uint32_t *t = triangles; t < triangles + 3 * d->now.triangle_count; t += 3) {
        uint32_t joined[] = {d->parents[t[0]], d->parents[t[1]], d->parents[t[2]]};
        if (joined[0] != joined[1] && joined[1] != joined[2] && joined[2] != joined[0]) {
            memcpy(triangles + 3 * kept++, joined, sizeof joined);
        }
    }
    d->now.triangle_count = kept;
}

// Every triangulated sphere but the tetrahedron has an edge that can collapse (Steinitz 1922).
static void step_down(descent *d) {
    d->fans = km_fans_create(d->now.triangles, d->now.triangle_count, d->source_count);
    collapse *collapses = KM_NEW(collapse, d->now.vertex_count);
    uint32_t count = 0;
    for (uint32_t v = 0; v < d->source_count; v++) {
        if (d->parents[v] == v) {
            collapses[count] = best_collapse(d, v);
            count += collapses[count].parent != v;
        }
    }
    assert(count > 0);
    qsort(collapses, count, sizeof *collapses, by_cost);
    uint8_t *marks = KM_NEW(uint8_t, d->source_count);
    for (uint32_t i = 0; (float)i < TRIED_SHARE * (float)count && d->now.vertex_count > TETRAHEDRON; i++) {
        if (is_independent(d, marks, collapses[i])) {
            make_collapse(d, marks, collapses[i]);
        }
    }
    join_triangles(d);
    free(marks);
    free(collapses);
    km_fans_free(&d->fans);
}

// Takes the rungs, which come fine to coarse and on the mesh's numbers.
static km_mesh_ladder turn_over(descent *d, km_mesh_rung *rungs, uint32_t rung_count) {
    uint32_t count = rungs[0].vertex_count, *numbers = KM_NEW(uint32_t, d->source_count);
    km_mesh_ladder ladder = {rung_count, KM_NEW(km_mesh_rung, rung_count), d->order, KM_NEW(uint32_t, count),
                             KM_NEW(km_vec3, count)};
    for (uint32_t v = 0, left = 0; v < d->source_count; v++) {
        if (d->parents[v] == v) {
            d->order[left++] = v;
        }
    }
    for (uint32_t v = 0; v < count; v++) {
        numbers[d->order[v]] = v;
        ladder.parents[v] = numbers[d->parents[d->order[v]]];
        ladder.positions[v] = d->positions[d->order[v]];
    }
    for (uint32_t r = 0; r < rung_count; r++) {
        km_mesh_rung rung = ladder.rungs[r] = rungs[rung_count - 1 - r];
        for (uint32_t c = 0; c < 3 * rung.triangle_count; c++) {
            rung.triangles[c] = numbers[rung.triangles[c]];
        }
    }
    free(numbers);
    free(rungs);
    return ladder;
}

static km_mesh_rung copy_of(km_mesh_rung rung) {
    rung.triangles = km_duplicate(rung.triangles, rung.triangle_count, 3 * sizeof(uint32_t));
    return rung;
}

km_mesh_ladder km_mesh_ladder_create(const km_mesh *mesh, const km_vec3 *wishes, uint32_t most_vertices) {
    descent d = {
        .positions = mesh->positions,
        .wishes = wishes,
        .source_count = mesh->vertex_count,
        .now = copy_of((km_mesh_rung){mesh->vertex_count, mesh->triangle_count, mesh->triangles}),
        .quadrics = quadrics_of(mesh),
        .parents = KM_NEW(uint32_t, mesh->vertex_count),
        .order = KM_NEW(uint32_t, mesh->vertex_count),
    };
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        d.parents[v] = v;
    }
    km_buffer rungs = {0};
    for (; d.now.vertex_count > TETRAHEDRON; step_down(&d)) {
        if (d.now.vertex_count <= most_vertices) {
            *(km_mesh_rung *)km_buffer_grow(&rungs, sizeof(km_mesh_rung)) = copy_of(d.now);
        }
    }
    *(km_mesh_rung *)km_buffer_grow(&rungs, sizeof(km_mesh_rung)) = d.now;
    km_mesh_ladder ladder =
        turn_over(&d, (km_mesh_rung *)rungs.bytes, (uint32_t)(rungs.size / sizeof(km_mesh_rung)));
    free(d.parents);
    free(d.quadrics);
    return ladder;
}

void km_mesh_ladder_free(km_mesh_ladder *ladder) {
    for (uint32_t r = 0; r < ladder->rung_count; r++) {
        free(ladder->rungs[r].triangles);
    }
    free(ladder->rungs);
    free(ladder->sources);
    free(ladder->parents);
    free(ladder->positions);
    *ladder = (km_mesh_ladder){0};
}
